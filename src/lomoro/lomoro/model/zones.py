"""No-fly zones, and the shortest ways round them."""

import math
from collections.abc import Sequence
from functools import cached_property
from itertools import combinations, pairwise
from typing import Annotated

import networkx as nx
import numpy as np
import shapely
from pydantic import AfterValidator, Field

from lomoro.model.geometry import Point
from lomoro.model.parameters import Name, Parameters

_SLIVER = 1e-3  # metres by which a way may graze the fence without counting as through it


def _simple(corners: tuple[Point, ...]) -> tuple[Point, ...]:
    if not shapely.Polygon(corners).is_valid:
        raise ValueError("the outline crosses itself or has no area; list its corners in order")
    return corners


Outline = Annotated[tuple[Point, ...], Field(min_length=3), AfterValidator(_simple)]


class NoFlyZone(Parameters):
    """Airspace that no UAV may enter, at any height."""

    id: Name
    """Its name."""
    polygon: Outline
    """Its corners, in order."""


class KeepIn(Parameters):
    """The area that no UAV may leave."""

    polygon: Outline
    """Its corners, in order."""


class Fence:
    """The no-fly zones grown by a clearance, with a visibility graph of the corners.

    A UAV comes to rest at each corner, which `corner_cost` prices in metres.
    """

    def __init__(self, zones: Sequence[NoFlyZone], clearance: float, corner_cost: float) -> None:
        self.clearance, self.corner_cost = clearance, corner_cost
        self._has_zones = bool(zones)
        self.zones = shapely.unary_union([shapely.Polygon(zone.polygon) for zone in zones])
        self._outer = self.zones.buffer(clearance, join_style="mitre", mitre_limit=2.0)
        self._inner = self._outer.buffer(-_SLIVER, join_style="mitre")
        self._core = self.zones.buffer(clearance / 2)
        shapely.prepare([self._inner, self._core])
        self._boxes = [part.bounds for part in shapely.get_parts(self._inner) if part.area]
        self.corners = _convex_corners(self._outer)
        graph = nx.empty_graph(len(self.corners))
        for (i, a), (j, b) in combinations(enumerate(self.corners), 2):
            if self.is_clear(a, b):
                graph.add_edge(i, j, weight=math.dist(a, b) + corner_cost)
        self._next_before, _ = nx.floyd_warshall_predecessor_and_distance(graph)
        self.corner_distances = nx.floyd_warshall_numpy(graph) if zones else np.zeros((0, 0))

    def __bool__(self) -> bool:
        return self._has_zones

    @cached_property
    def walls(self) -> list[tuple[Point, Point]]:
        """The straight pieces that no way may cross."""
        return [wall for ring in _rings(self._inner) for wall in pairwise(ring)]

    def is_clear(self, start: Point, end: Point) -> bool:
        for west, south, east, north in self._boxes:
            if max(start[0], end[0]) < west or min(start[0], end[0]) > east:
                continue
            if max(start[1], end[1]) >= south and min(start[1], end[1]) <= north:
                return not self._inner.intersects(shapely.linestrings([start, end]))
        return True

    def is_clear_along(self, points: Sequence[Point]) -> bool:
        return not self._inner.intersects(shapely.LineString([*points, points[-1]]))

    def outside(self, point: Point) -> Point:
        """Return the nearest place to `point` where a UAV may be."""
        if not self or not shapely.contains_xy(self._inner, *point):
            return point
        x, y = shapely.shortest_line(self._outer.boundary, shapely.Point(point)).coords[0]
        return x, y

    def way(self, start: Point, end: Point) -> tuple[list[Point], float]:
        """Return the corners to pass between two places, and the cost in metres, or infinity."""
        if self.is_clear(start, end):
            return [], math.dist(start, end)
        start, end = self.outside(start), self.outside(end)
        if self.is_clear(start, end):
            return [], math.dist(start, end)
        first, last = self._reach_of_corners(start), self._reach_of_corners(end)
        costs = first[:, None] + self.corner_distances + last[None, :] + self.corner_cost
        if not np.isfinite(costs).any():
            return [], math.inf
        entry, corner = map(int, np.unravel_index(np.argmin(costs), costs.shape))
        chain = [corner]
        while chain[-1] != entry:
            chain.append(self._next_before[entry][chain[-1]])
        return [self.corners[index] for index in reversed(chain)], float(costs.min())

    def edges_ahead(self, start: Point, end: Point) -> list[tuple[Point, Point]]:
        """Return where a way comes too near to the zones proper, and the direction away."""
        way = shapely.LineString([start, end]) if start != end else shapely.Point(start)
        if not self._core.intersects(way):
            return []
        first = shapely.shortest_line(self._core.intersection(way), shapely.Point(start)).coords[0]
        edges = []
        for spot in dict.fromkeys([first, start]):
            x, y = shapely.shortest_line(self.zones.boundary, shapely.Point(spot)).coords[0]
            gap = math.dist((x, y), spot)
            if 0 < gap < self.clearance:
                scale = (-1 if shapely.contains_xy(self.zones, *spot) else 1) / gap
                edges.append(((x, y), ((spot[0] - x) * scale, (spot[1] - y) * scale)))
        return edges

    def _reach_of_corners(self, point: Point) -> np.ndarray:
        lines = shapely.linestrings([[point, corner] for corner in self.corners])
        return np.where(shapely.intersects(self._inner, lines), math.inf, shapely.length(lines))


def _rings(area: shapely.Geometry) -> list[list[Point]]:
    """Return every outline of `area`, closed, with the area on its left."""
    parts = [shapely.geometry.polygon.orient(part) for part in shapely.get_parts(area) if part.area]
    return [list(ring.coords) for part in parts for ring in [part.exterior, *part.interiors]]


def _convex_corners(area: shapely.Geometry) -> list[Point]:
    return [
        b
        for ring in _rings(area)
        for a, b, c in zip([ring[-2], *ring], ring, ring[1:], strict=False)
        if (b[0] - a[0]) * (c[1] - b[1]) > (b[1] - a[1]) * (c[0] - b[0])
    ]
