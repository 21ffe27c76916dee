"""Zones that are given as a circle, which become polygons."""

import math
from collections.abc import Mapping
from typing import Any

import shapely
from pydantic import Field

from lomoro.model.parameters import Metres, Parameters, Position

_ROUNDNESS = 0.05  # metres by which a polygon may differ from its circle, up to a radius of 600 m
_FEWEST_CORNERS, _MOST_CORNERS = 16, 256


class Circle(Parameters):
    """A circle, in place of `polygon`. Loading a scenario turns it into one."""

    position: Position
    """Its centre."""
    radius: Metres[float] = Field(ge=0.1, le=1e6)
    """In metres."""


def circle_polygon(centre: shapely.Geometry, radius: float, inside: bool) -> shapely.Polygon:
    """Return a polygon that holds the circle, or one that lies `inside` it."""
    corners = math.pi * math.sqrt(radius / (2 * _ROUNDNESS))
    quarter = math.ceil(min(max(corners, _FEWEST_CORNERS), _MOST_CORNERS) / 4)
    stretch = 1.0 if inside else 1 / math.cos(math.pi / (4 * quarter))
    return centre.buffer(radius * stretch, quad_segs=quarter)


def with_polygon(zone: Any, context: object, inside: bool) -> Any:
    """Return a zone's keys, with a `polygon` in place of any `position` and `radius`."""
    if not isinstance(zone, Mapping) or not (keys := zone.keys() & Circle.model_fields):
        return zone
    if "polygon" in zone:
        raise ValueError("give either `polygon`, or `position` and `radius`")
    circle = Circle.model_validate({key: zone[key] for key in keys}, context=context)
    # Rounding the corners to millimetres must not move an edge to the wrong side.
    radius = circle.radius + (-0.001 if inside else 0.001)
    ring = circle_polygon(shapely.Point(circle.position), radius, inside).exterior.coords[:-1]
    polygon = [(round(x, 3), round(y, 3)) for x, y in ring]
    return {key: zone[key] for key in zone if key not in keys} | {"polygon": polygon}
