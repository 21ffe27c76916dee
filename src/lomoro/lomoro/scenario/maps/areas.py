"""The polygons, circles and points in a GIS file, in metres in the `map` frame."""

import math
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import shapely

from lomoro.errors import InputError
from lomoro.model.airspace.outlines import polygons
from lomoro.refusal import quoted, shortened
from lomoro.scenario.earth import MapFrame
from lomoro.scenario.limits import SITE_RADIUS
from lomoro.scenario.maps.crs import CoordinateSystem
from lomoro.scenario.maps.drawing import Box, Drawing, Feature, MapError, Request, Shape
from lomoro.scenario.maps.formats.choice import read_drawing
from lomoro.scenario.maps.map_file import GisFile
from lomoro.scenario.maps.projection import plain_metres
from lomoro.scenario.maps.tags import is_absent
from lomoro.scenario.parsing.text import number
from lomoro.scenario.schema import Origin

_WINDOW = 3.0  # degrees of latitude round the origin, beyond which nothing matters to a site
_LONGEST_EDGE = 0.02  # degrees; a longer one that is straight in them bends on the site
_ROUNDNESS = 0.25  # metres by which a circle's polygon may differ from it
_FEWEST_CORNERS, _MOST_CORNERS = 16, 256


class Place(NamedTuple):
    name: str
    shape: shapely.Geometry
    """A point, or a valid area."""
    radius: float
    """Of a circle round the point; otherwise 0."""
    crossed: bool
    """Whether its outline crossed itself. `shape` is then all that the outline encloses."""
    tags: Mapping[str, Any]

    @property
    def is_area(self) -> bool:
        return bool(self.radius) or not isinstance(self.shape, shapely.Point)

    def area(self, inside: bool = False) -> shapely.Geometry:
        """A circle becomes a polygon that holds it, or one `inside` it."""
        if not self.radius:
            return self.shape
        corners = math.pi * math.sqrt(self.radius / (2 * _ROUNDNESS))
        quarter = math.ceil(min(max(corners, _FEWEST_CORNERS), _MOST_CORNERS) / 4)
        stretch = 1.0 if inside else 1 / math.cos(math.pi / (4 * quarter))
        return self.shape.buffer(self.radius * stretch, quad_segs=quarter)


def read_places(
    path: Path, source: GisFile, origin: Origin | None
) -> tuple[list[Place], list[str]]:
    """Return what the file has in the region of `origin`, and notes on what was left out.

    Raises an `InputError` for a fault in the file, and a `FieldError` for one in `source`.
    """
    request = Request((Shape.AREA, Shape.POINT, Shape.LINE), source.layer, source.bbox, source.crs)
    try:
        drawing = read_drawing(path, request)
        return _places(drawing, request, origin), drawing.notes
    except MapError as error:
        raise InputError(f"{path}: {error}") from None


def _places(drawing: Drawing, request: Request, origin: Origin | None) -> list[Place]:
    features = [each for each in drawing.features if each.shape is not Shape.LINE or _closes(each)]
    drawing.dropped["lines that do not close"] = len(drawing.features) - len(features)
    if not features:
        raise MapError(". ".join(["has no areas; draw polygons", *drawing.notes]))
    system = CoordinateSystem(drawing.crs, request.crs)
    frame = system.frame_about(origin)
    rings = [ring for each in features for ring in (each.points, *each.holes)]
    points = np.array([point for ring in rings for point in ring]).reshape(-1, 2)
    points = system.to_degrees(points) if len(points) else points
    converted = iter(np.split(points, np.cumsum([len(ring) for ring in rings])))
    places = []
    for index, feature in enumerate(features, start=1):
        name, own = _name(feature), [next(converted) for _ in range(1 + len(feature.holes))]
        label = quoted(name) if name else f"shape {index}"
        if feature.shape is not Shape.POINT and len(set(feature.points)) < 3:
            raise MapError(f"{label} has fewer than three corners; draw it again")
        radius = _radius(feature, label)
        if request.bbox and not radius and not _meets(request.bbox, own[0]):
            continue
        own = [_on_the_origins_side(ring, frame.origin) for ring in own] if frame else own
        if frame and not _meets(_window(frame.origin), own[0]):
            drawing.dropped["shapes in other regions"] += 1
            continue
        is_point = feature.shape is Shape.POINT
        shape, crossed = (shapely.Point(own[0][0]), False) if is_point else _enclosed(own, label)
        shape = _in_metres(shape, frame, system.is_geographic)
        if shape.is_empty:
            drawing.dropped["shapes with no area in the map's region"] += 1
        else:
            places.append(Place(name, shape, radius, crossed, feature.tags))
    if not places:
        raise MapError(_nothing_here(points[0], origin if frame else None, request))
    return places


def _meets(box: Box, ring: np.ndarray) -> bool:
    return bool((ring.min(axis=0) <= box[2:]).all() and (ring.max(axis=0) >= box[:2]).all())


def _closes(line: Feature) -> bool:
    return len(line.points) > 3 and line.points[0] == line.points[-1]


def _name(feature: Feature) -> str:
    given = (feature.tags.get(key) for key in ("name", "id"))
    names = (each for each in given if isinstance(each, str | int | float) and not is_absent(each))
    name = next(names, "")
    return shortened(name.strip() if isinstance(name, str) else f"{name:.15g}")


def _radius(feature: Feature, label: str) -> float:
    given = feature.tags.get("radius")
    if feature.shape is not Shape.POINT or is_absent(given):
        return 0.0
    try:
        radius = number(given)
    except ValueError as error:
        raise MapError(f"{label}: its `radius` {error}") from None
    if not 0.01 <= radius <= SITE_RADIUS.most:
        raise MapError(f"{label}: its `radius` must be from 0.01 to {SITE_RADIUS.most:,} metres")
    return radius


def _enclosed(rings: Sequence[np.ndarray], label: str) -> tuple[shapely.Geometry, bool]:
    """Return the area, and whether an outline crosses itself or another."""
    outline, holes = (
        shapely.Polygon(rings[0]),
        [shapely.Polygon(r) for r in rings[1:] if len(r) > 3],
    )
    area = shapely.Polygon(outline.exterior, [hole.exterior for hole in holes])
    if area.is_valid:
        return area, False
    filled = shapely.polygonize(shapely.get_parts(shapely.unary_union(outline.exterior)))
    if filled.is_empty:
        raise MapError(f"{label} has no area, as its corners are in a line; draw it again")
    sound = shapely.unary_union([hole for hole in holes if hole.is_valid and outline.covers(hole)])
    return shapely.unary_union(filled).difference(sound), True


def _on_the_origins_side(ring: np.ndarray, origin: Origin) -> np.ndarray:
    """Across the date line, count longitudes on past 180 degrees."""
    if not len(ring) or np.ptp(ring[:, 1]) > 90:  # a mask over the whole world
        return ring
    longitudes = np.unwrap(ring[:, 0], period=360) if np.ptp(ring[:, 0]) > 180 else ring[:, 0]
    turns = np.round((origin.lon - longitudes.mean()) / 360)
    return np.column_stack([longitudes + 360 * turns, ring[:, 1]])


def _window(origin: Origin) -> Box:
    wide = min(_WINDOW / math.cos(math.radians(origin.lat)), 90.0)
    return origin.lon - wide, origin.lat - _WINDOW, origin.lon + wide, origin.lat + _WINDOW


def _in_metres(shape: shapely.Geometry, frame: MapFrame | None, bends: bool) -> shapely.Geometry:
    is_point = isinstance(shape, shapely.Point)
    if frame and not is_point:
        if not (window := shapely.box(*_window(frame.origin))).contains(shape):
            shape = shapely.MultiPolygon(polygons(shape.intersection(window)))
        shape = shapely.segmentize(shape, _LONGEST_EDGE) if bends else shape
    if not shape.is_empty:
        shape = shapely.transform(shape, frame.to_metres if frame else plain_metres)
    if is_point or (shape.is_valid and shape.area):
        return shape
    return shapely.MultiPolygon(polygons(shapely.make_valid(shape)))  # after rounding to a mm


def _nothing_here(first: np.ndarray, origin: Origin | None, request: Request) -> str:
    east, north = first
    where = f"its first corner is at {east:.6g} east, {north:.6g} north"
    if origin and _meets(_window(origin), np.array([(north, east)])):
        return f"has latitude and longitude swapped, as {where}; write the longitude first"
    if request.bbox:
        return f"has nothing in `bbox`; {where}"
    return f"has nothing in the map's region; {where}, so check the file and its `crs`"
