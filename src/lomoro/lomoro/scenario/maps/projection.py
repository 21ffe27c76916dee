"""From a map file's own coordinates to metres east and north of the origin."""

import numpy as np
from pyproj import CRS, Transformer
from pyproj.exceptions import ProjError

from lomoro.scenario.earth import MapFrame
from lomoro.scenario.limits import COORDINATE, SITE_RADIUS
from lomoro.scenario.maps.drawing import MapError
from lomoro.scenario.maps.map_file import MapFile
from lomoro.scenario.refusal import FieldError, quoted
from lomoro.scenario.schema import Origin

LOCAL = "local"

_NAME_IT = f"set `crs` to its coordinate system, as in EPSG:27700, or to `{LOCAL}` for plain metres"


def to_site(
    points: np.ndarray, stated: str | None, source: MapFile
) -> tuple[np.ndarray, Origin | None]:
    """Return `points` in metres, and the origin. `stated` is the file's own coordinate system."""
    crs = str(source.crs or stated or "EPSG:4326")
    if crs.casefold() == LOCAL:
        if np.abs(points).max() > COORDINATE.most:
            raise MapError(f"is over the limit of {COORDINATE}")
        return points.round(3) + 0.0, source.origin
    degrees = _to_degrees(points, crs, chosen=source.crs is not None)
    frame = MapFrame.centred_on(degrees)
    metres = frame.to_metres(degrees)
    radius = np.hypot(*metres.T).max()
    if not radius <= SITE_RADIUS.most:
        raise MapError(
            f"reaches {radius / 1000:,.0f} km from its middle, over the limit of {SITE_RADIUS}; "
            f"cut out your site, or {_NAME_IT}"
        )
    if source.origin is None:
        return metres, frame.origin
    try:
        frame.place(source.origin.lat, source.origin.lon)
    except ValueError as error:
        raise FieldError(("origin",), str(error)) from None
    return MapFrame(source.origin).to_metres(degrees), source.origin


def _to_degrees(points: np.ndarray, name: str, chosen: bool) -> np.ndarray:
    try:
        crs = CRS.from_user_input(name)
        transformer = Transformer.from_crs(crs, "EPSG:4326", always_xy=True)
    except (ProjError, ValueError):
        reason = f"the coordinate system {quoted(name)} is unknown; {_NAME_IT}"
        raise (FieldError(("crs",), reason) if chosen else MapError(reason)) from None
    degrees = np.column_stack(transformer.transform(*points.T.tolist()))
    outside = ~(np.abs(degrees) <= (180, 90)).all(axis=1)
    if not outside.any():
        return degrees
    east, north = points[outside.argmax()]
    place = f"the point [{east:.10g}, {north:.10g}]"
    if crs.is_geographic and (np.abs(points) <= (90, 180)).all():
        raise MapError(
            f"{place} has latitude and longitude swapped; write the longitude first, "
            f"or, if these are metres, set `crs` to `{LOCAL}`"
        )
    raise MapError(f"{place} is not on the Earth in {crs.name}; {_NAME_IT}")
