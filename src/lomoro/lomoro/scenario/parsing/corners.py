"""The slips that people make when they paste the corners of a zone or a path."""

import math
from collections.abc import Sequence
from typing import Any

from lomoro.model.geometry import Point
from lomoro.scenario.parsing.text import number
from lomoro.scenario.schema import Origin

_DEGREES_ACROSS_SITE = 0.1


def refuse_pasted_corners(corners: Sequence[Any], origin: Origin | None) -> None:
    """Refuse corners that were copied from GeoJSON, or are degrees in the form of metres."""
    inner, depth = corners, 0
    while inner and _is_list(inner[0]) and inner[0] and _is_list(inner[0][0]):
        inner, depth = inner[0], depth + 1
    faults = ["has extra brackets; keep one pair round all the corners"] if depth else []
    if origin and (place := _as_degrees(inner, origin)):
        faults.append(
            f"[a, b] is read as metres; write each corner as {{lat: {place[0]}, lon: {place[1]}}}"
        )
    if faults:
        raise ValueError(". Also, ".join(faults))


def _is_list(value: Any) -> bool:
    return isinstance(value, list | tuple)


def _as_degrees(corners: Sequence[Any], origin: Origin) -> Point | None:
    """Return the first corner as (lat, lon), if all are pairs of the site's own degrees."""
    try:
        pairs = [(number(corner[0]), number(corner[1])) for corner in corners]
    except (ValueError, TypeError, LookupError):
        return None
    for places in (pairs, [pair[::-1] for pair in pairs]) if pairs else ():
        if all(math.dist(each, (origin.lat, origin.lon)) < _DEGREES_ACROSS_SITE for each in places):
            return places[0]
    return None
