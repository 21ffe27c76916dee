"""The features of a GIS file as areas, lines and points, in metres in the `map` frame."""

import math
from collections.abc import Iterator, Sequence
from itertools import groupby
from pathlib import Path
from typing import NamedTuple

import numpy as np
import shapely

from lomoro.errors import InputError
from lomoro.model.airspace.circles import circle_polygon
from lomoro.model.airspace.outlines import polygons
from lomoro.refusal import quoted
from lomoro.scenario.earth import Array, MapFrame
from lomoro.scenario.maps.crs import CoordinateSystem
from lomoro.scenario.maps.drawing import Box, Drawing, Feature, MapError, Request, Shape, Tags
from lomoro.scenario.maps.formats.choice import read_drawing
from lomoro.scenario.maps.map_file import GisFile
from lomoro.scenario.maps.projection import plain_metres
from lomoro.scenario.maps.zone_tags import buffer_of, name_of, radius_of
from lomoro.scenario.schema import Origin

_WINDOW = 3.0  # degrees of latitude round the origin, beyond which nothing matters to a site
_LONGEST_EDGE = 0.02  # degrees; a longer one that is straight in them bends on the site
_NEARLY_CLOSED = 0.1  # of a path's length: the gap between its ends that a hand may leave
_ON_THE_EDGE = 0.05  # metres within which a wall stands on the outline of its roof


class Place(NamedTuple):
    """One feature of the file."""

    name: str
    label: str
    """How a message calls it."""
    enclosed: shapely.Geometry
    """All that its outlines enclose, which may be nothing."""
    loose: Sequence[shapely.Geometry]
    """Its points and open lines outside that."""
    radius: float
    """Metres round the loose parts that belong to it, or 0."""
    crossed: bool
    """Whether an outline crossed itself."""
    tags: Tags

    def area(self, inside: bool = False) -> shapely.Geometry:
        """A circle becomes a polygon that holds it, or one `inside` it."""
        parts = [self.enclosed, *self.loose]
        if self.radius:
            parts[1:] = [circle_polygon(each, self.radius, inside) for each in self.loose]
        if (buffer := buffer_of(self.tags)) and not inside:
            parts[0] = circle_polygon(self.enclosed, buffer, inside)
        return shapely.union_all(parts) if self.loose else parts[0]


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
    rings = [ring for each in drawing.features for ring in (each.points, *each.holes)]
    if not any(rings):
        raise MapError(". ".join(["has no areas; draw polygons", *drawing.notes]))
    system = CoordinateSystem(drawing.crs, request.crs)
    frame = system.frame_about(origin)
    points = system.to_degrees(np.array([point for ring in rings for point in ring]))
    converted = iter(np.split(points, np.cumsum([len(ring) for ring in rings])))
    places = []
    for number, features in enumerate(_whole_features(drawing), start=1):
        tags = features[0].tags
        label = quoted(name_of(tags)) if name_of(tags) else f"feature {number}"
        own = [[next(converted) for _ in range(1 + len(each.holes))] for each in features]
        if frame:
            own = [[_on_the_origins_side(ring, frame.origin) for ring in part] for part in own]
        corners = np.vstack([part[0] for part in own])
        if len(corners) and frame and not _meets(_window(frame.origin), corners):
            drawing.dropped["shapes in other regions"] += 1
            continue
        try:
            radius = radius_of(tags)
        except ValueError as error:
            raise MapError(f"{label}: {error}") from None
        if len(corners) and request.bbox and not radius and not _meets(request.bbox, corners):
            drawing.dropped["shapes outside `bbox`"] += 1
            continue
        drawn = [_shape(each.shape, part) for each, part in zip(features, own, strict=True)]
        shapes = [_in_metres(shape, frame, system.is_geographic) for shape, _ in drawn]
        if len(corners) and shapely.is_empty(shapes).all():
            drawing.dropped["shapes in other regions"] += 1
            continue
        crossed = any(crosses for _, crosses in drawn)
        places.append(Place(name_of(tags), label, *_joined(shapes), radius, crossed, tags))
    if not places:
        raise MapError(_nothing_here(points[0], origin if frame else None, request))
    return places


def _whole_features(drawing: Drawing) -> Iterator[list[Feature]]:
    return (list(parts) for _, parts in groupby(drawing.features, lambda part: id(part.tags)))


def _meets(box: Box, ring: Array) -> bool:
    return bool((ring.min(axis=0) <= box[2:]).all() and (ring.max(axis=0) >= box[:2]).all())


def _shape(kind: Shape, rings: Sequence[Array]) -> tuple[shapely.Geometry, bool]:
    """Return a valid shape, and whether an outline crosses itself or another.

    A path that nearly closes is an area. A polygon with no area, such as a wall, is a line.
    """
    corners = rings[0]
    if len(np.unique(corners, axis=0)) < 2:
        return shapely.Point(*corners[:1]), False
    line = shapely.LineString(corners)
    is_open = math.dist(corners[0], corners[-1]) > _NEARLY_CLOSED * line.length
    if len(corners) < 3 or (kind is Shape.LINE and is_open):
        return line, False
    outline = shapely.Polygon(np.vstack([corners, corners[:1]]))
    holes = [shapely.Polygon(ring) for ring in rings[1:] if len(ring) > 3]
    area = shapely.Polygon(outline.exterior, [hole.exterior for hole in holes])
    if area.is_valid:
        return area, False
    filled = _within([outline.exterior])
    if filled.is_empty:
        return line, False
    sound = shapely.union_all([hole for hole in holes if hole.is_valid and filled.covers(hole)])
    return filled.difference(sound), True


def _joined(shapes: Sequence[shapely.Geometry]) -> tuple[shapely.Geometry, list[shapely.Geometry]]:
    """Return the area of a feature's parts, and the parts outside it. Walls enclose an area too."""
    enclosed = shapely.union_all([shapely.Polygon(), *(each for each in shapes if each.area)])
    loose = [each for each in shapes if not (each.area or each.is_empty)]

    def outside() -> list[shapely.Geometry]:
        return [each for each in loose if not enclosed.buffer(_ON_THE_EDGE).covers(each)]

    if not (walled := _within([each for each in outside() if each.length])).is_empty:
        enclosed = enclosed.union(walled)
    return enclosed, outside()


def _within(lines: Sequence[shapely.Geometry]) -> shapely.Geometry:
    pieces = shapely.get_parts(shapely.union_all(lines))
    return shapely.union_all(shapely.get_parts(shapely.polygonize(pieces)))


def _on_the_origins_side(ring: Array, origin: Origin) -> Array:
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
    is_area = shape.area > 0
    if frame:
        if not (window := shapely.box(*_window(frame.origin))).contains(shape):
            shape = shape.intersection(window)
        shape = shapely.segmentize(shape, _LONGEST_EDGE) if bends else shape
    if shape.is_empty:
        return shape
    shape = shapely.transform(shape, frame.to_metres if frame else plain_metres)
    if not is_area or (shape.is_valid and shape.geom_type.endswith("Polygon")):
        return shape
    # Rounding to millimetres can make an outline touch itself, or leave only a line of it.
    whole = shapely.make_valid(shape)
    return shapely.MultiPolygon(polygons(whole)) if whole.area else whole


def _nothing_here(first: Array, origin: Origin | None, request: Request) -> str:
    east, north = first
    where = f"its first corner is at {east:.6g} east, {north:.6g} north"
    if origin and _meets(_window(origin), np.array([(north, east)])):
        return f"has latitude and longitude swapped, as {where}; write the longitude first"
    if request.bbox:
        return f"has nothing in `bbox`; {where}"
    return f"has nothing in the map's region; {where}, so check the file and its `crs`"
