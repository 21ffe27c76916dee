"""From degrees to metres east and north of a map's origin."""

import numpy as np

from lomoro.refusal import FieldError
from lomoro.scenario.earth import MapFrame
from lomoro.scenario.limits import COORDINATE, SITE_RADIUS
from lomoro.scenario.maps.crs import NAME_IT
from lomoro.scenario.maps.drawing import MapError, Request
from lomoro.scenario.schema import Origin


def plain_metres(points: np.ndarray) -> np.ndarray:
    if np.abs(points).max() > COORDINATE.most:
        raise MapError(f"is over the limit of {COORDINATE}")
    return np.asarray(points.round(3) + 0.0)


def to_site(
    degrees: np.ndarray, origin: Origin | None, request: Request
) -> tuple[np.ndarray, Origin]:
    """Return `degrees` in metres, and the origin: the given one, or else their middle."""
    frame = MapFrame.centred_on(degrees)
    metres = frame.to_metres(degrees)
    radius = np.hypot(*metres.T).max()
    if not radius <= SITE_RADIUS.most:
        raise MapError(
            f"reaches {radius / 1000:,.0f} km from its middle, over the limit of {SITE_RADIUS}; "
            f"{request.narrowing}, or {NAME_IT}"
        )
    if origin is None:
        return metres, frame.origin
    try:
        frame.place(origin.lat, origin.lon)
    except ValueError as error:
        raise FieldError(("origin",), str(error)) from None
    return MapFrame(origin).to_metres(degrees), origin
