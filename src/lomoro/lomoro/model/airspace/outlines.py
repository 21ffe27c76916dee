"""Areas on the map: quick tests against them, and outlines with fewer corners."""

import threading
from collections.abc import Iterable, Sequence

import numpy as np
import shapely
from numpy.typing import NDArray

from lomoro.model.geometry import Point

# GEOS keeps scratch state in a prepared geometry, and missions in threads may share one.
_ONE_AT_A_TIME = threading.Lock()
_FEW_CORNERS = 12  # an outline with no more was drawn by hand, and is taken as it is
_LONG_OUTLINE, _STRETCH = 2_000, 50  # corners


class Region:
    """An area, indexed so that a test against it takes logarithmic time in its corners."""

    def __init__(self, area: shapely.Geometry) -> None:
        self.area = area
        self._edge = shapely.MultiLineString(rings(area))
        shapely.prepare([self.area, self._edge])

    def __reduce__(self) -> tuple[type["Region"], tuple[shapely.Geometry]]:
        return Region, (self.area,)  # a pickled geometry loses its index

    def holds(self, point: Point) -> bool:
        with _ONE_AT_A_TIME:
            return bool(shapely.contains_xy(self.area, *point))

    def holds_each(self, places: NDArray[np.float64]) -> NDArray[np.bool_]:
        with _ONE_AT_A_TIME:
            return np.asarray(shapely.contains_xy(self.area, places))

    def meets(self, shapes: shapely.Geometry | NDArray[np.object_]) -> NDArray[np.bool_]:
        with _ONE_AT_A_TIME:
            return np.asarray(shapely.intersects(self.area, shapes))

    def sight_lines(self, starts: np.ndarray, ends: np.ndarray) -> np.ndarray:
        """Return the metres between rows of points, or infinity where the area is between them."""
        lines = shapely.linestrings(np.stack(np.broadcast_arrays(starts, ends), axis=-2))
        return np.where(self.meets(lines), np.inf, shapely.length(lines))

    def nearest_edge(self, point: Point) -> Point:
        with _ONE_AT_A_TIME:
            x, y = shapely.shortest_line(self._edge, shapely.Point(point)).coords[0]
        return x, y


def polygons(shape: shapely.Geometry) -> list[shapely.Polygon]:
    """Return the parts of `shape` that have an area."""
    parts = shapely.get_parts(shapely.get_parts(shape))
    return list(parts[shapely.area(parts) > 0])


def rings(area: shapely.Geometry) -> list[list[Point]]:
    """Return every outline of `area`, closed, with the area on its left."""
    parts = [shapely.geometry.polygon.orient(part) for part in polygons(area)]
    return [list(ring.coords) for part in parts for ring in [part.exterior, *part.interiors]]


def convex_corners(outlines: Iterable[Sequence[Point]]) -> list[Point]:
    return [
        b
        for ring in outlines
        for a, b, c in zip([ring[-2], *ring], ring, ring[1:], strict=False)
        if (b[0] - a[0]) * (c[1] - b[1]) > (b[1] - a[1]) * (c[0] - b[0])
    ]


def grown(area: shapely.Geometry, metres: float) -> shapely.Geometry:
    """Return `area` wider by `metres` all round, or narrower if they are negative.

    Corners stay sharp, as each one that is added would be one more to fly round.
    """
    return shapely.buffer(area, metres, join_style="mitre", mitre_limit=2.0)


def rounded(area: shapely.Geometry, metres: float) -> shapely.Geometry:
    """Return all that is within `metres` of `area`, or that deep in it if they are negative."""
    outlines = rings(area)
    if max(map(len, outlines), default=0) <= _LONG_OUTLINE:
        return area.buffer(metres)
    # GEOS takes the square of the corners for a ragged outline, and far less stretch by stretch.
    stretches = [
        shapely.LineString(ring[start : start + _STRETCH + 1])
        for ring in outlines
        for start in range(0, len(ring) - 1, _STRETCH)
    ]
    band = shapely.unary_union(shapely.buffer(stretches, abs(metres), quad_segs=16))
    return area.union(band) if metres > 0 else area.difference(band)


def coarsened(area: shapely.Geometry, tolerance: float, metres: float = 0.0) -> shapely.Geometry:
    """Return `area` with fewer corners, grown by `metres` and up to about twice `tolerance` more.

    With both negative it is narrowed. Parts that would keep most of their corners stay exact.
    """
    parts = np.array(polygons(area), dtype=object)
    counts = shapely.get_num_coordinates(parts)
    detailed = np.flatnonzero(counts > _FEW_CORNERS)
    # Round joins first, as sharp ones would magnify every wobble of a surveyed outline.
    smooth = [rounded(part, metres) if metres else part for part in parts[detailed]]
    simple = shapely.simplify(smooth, abs(tolerance))
    gains = shapely.get_num_coordinates(simple) < 0.8 * counts[detailed]
    if not gains.any():
        return grown(area, metres)
    exact = shapely.MultiPolygon(np.delete(parts, detailed[gains]).tolist())
    return shapely.unary_union([grown(exact, metres), *grown(simple[gains], tolerance)])


def without_holes(area: shapely.Geometry) -> list[shapely.Polygon]:
    """Return polygons without holes that together are `area`, cut from north to south."""
    whole, waiting = [], polygons(area)[::-1]
    while waiting:
        part = waiting.pop()
        if not part.interiors:
            whole.append(part)
            continue
        west, south, east, north = part.bounds
        holes = shapely.bounds(shapely.get_rings(part)[1:])
        cut = np.sort(holes[:, 0] + holes[:, 2])[len(holes) // 2] / 2
        for left, right in ((cut, east + 1), (west - 1, cut)):
            waiting += polygons(part.intersection(shapely.box(left, south - 1, right, north + 1)))
    return whole
