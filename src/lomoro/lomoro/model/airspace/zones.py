"""No-fly zones and the keep-in area, and the shortest ways that respect them."""

import math
from collections.abc import Callable, Sequence
from functools import cached_property
from itertools import pairwise, product
from typing import Annotated

import numpy as np
import shapely
from numpy.typing import NDArray
from pydantic import AfterValidator, Field, ValidationInfo, model_validator

from lomoro.model.airspace.circles import with_polygon
from lomoro.model.airspace.corner_graph import CornerGraph
from lomoro.model.airspace.outlines import Region, coarsened, convex_corners, grown, rings, rounded
from lomoro.model.airspace.wall_tree import wall_tree
from lomoro.model.geometry import Point
from lomoro.model.parameters import (
    Corners,
    Metres,
    Name,
    Pair,
    Parameters,
    Seconds,
)

_SLIVER = 1e-3  # metres by which a way may graze the fence without counting as through it
_COARSENESS = 0.25  # of the margin: the tolerance with which detailed outlines are simplified
_SOUNDINGS = 9  # along each side of an area whose depth is measured
_TILE, _BLOCKS_KEPT = 6.0, 20_000  # margins across, and how many blocks of tiles are remembered
_FAR = 1e8  # metres, beyond any coordinate of a scenario
_EVERYWHERE = shapely.box(-_FAR, -_FAR, _FAR, _FAR)
_NOWHERE = shapely.Polygon()


def _simple(corners: tuple[Point, ...]) -> tuple[Point, ...]:
    if not shapely.Polygon(corners).is_valid:
        raise ValueError("the outline crosses itself or has no area; list its corners in order")
    return corners


def _rising(span: tuple[float, float]) -> tuple[float, float]:
    if span[0] >= span[1]:
        raise ValueError("the first value must be less than the second")
    return span


Outline = Annotated[Corners, Field(min_length=3), AfterValidator(_simple)]


class NoFlyZone(Parameters):
    """Airspace that no UAV may enter."""

    id: Name
    """Its name."""
    polygon: Outline
    """Its corners, in order. For a circle, give `position` and `radius` in its place."""
    heights: Annotated[Pair[Metres[float]], AfterValidator(_rising)] | None = None
    """`[low, high]`, in metres above the ground: it holds only between them. By default it holds
    at every height."""
    times: Annotated[Pair[Seconds[float]], AfterValidator(_rising)] | None = None
    """`[from, until]`, in mission seconds: it holds only between them. By default it always
    holds."""

    @property
    def low(self) -> float:
        return self.heights[0] if self.heights else -math.inf

    @property
    def high(self) -> float:
        return self.heights[1] if self.heights else math.inf

    @model_validator(mode="before")
    @classmethod
    def _may_be_a_circle(cls, given: object, info: ValidationInfo) -> object:
        return with_polygon(given, info.context, inside=False)

    def holds_during(self, start: float, end: float) -> bool:
        return self.times is None or (self.times[0] <= end and start <= self.times[1])


class KeepIn(Parameters):
    """The area that no UAV may leave."""

    polygon: Outline
    """Its corners, in order. For a circle, give `position` and `radius` in its place."""

    @model_validator(mode="before")
    @classmethod
    def _may_be_a_circle(cls, given: object, info: ValidationInfo) -> object:
        return with_polygon(given, info.context, inside=True)


class Fence:
    """Where no UAV is sent: the zones and all outside `keep_in`, grown by `margin`.

    `obstacles` count as zones, and all that is outside `coverage` as outside `keep_in`. A detailed
    outline is simplified outwards, by about half the margin, except round `ground`, the places
    where UAVs land. A UAV comes to rest at each corner of a way, which `corner_cost` prices in
    metres.
    """

    def __init__(
        self,
        zones: Sequence[NoFlyZone],
        margin: float,
        corner_cost: float,
        keep_in: KeepIn | None = None,
        ground: Sequence[shapely.Geometry] = (),
        obstacles: shapely.Geometry = _NOWHERE,
        coverage: shapely.Geometry | None = None,
    ) -> None:
        self.margin, self.corner_cost = margin, corner_cost
        no_fly = shapely.unary_union([obstacles, *(shapely.Polygon(z.polygon) for z in zones)])
        allowed = shapely.Polygon(keep_in.polygon) if keep_in else _EVERYWHERE
        if coverage is not None:
            allowed = allowed.intersection(coverage).buffer(0.0)
        self._is_empty = no_fly.is_empty and allowed is _EVERYWHERE
        self._forbidden = Region(_widened(no_fly, allowed, lambda area, _: area, 0.0))
        self._core = Region(_widened(no_fly, allowed, rounded, margin / 2))
        self._outer = Region(_with_margin(no_fly, allowed, margin, ground))
        self._inner = Region(self._outer.area.buffer(-_SLIVER, join_style="mitre"))
        self._tile = _TILE * margin or 1.0
        self._open_blocks: dict[tuple[float, ...], bool] = {}

    @cached_property
    def _graph(self) -> CornerGraph:
        corners = [c for c in convex_corners(rings(self._outer.area)) if abs(c[0]) < _FAR / 2]
        return CornerGraph(self._inner, corners, self.corner_cost)

    @property
    def corners(self) -> list[Point]:
        """The places at which ways turn."""
        return self._graph.corners

    @property
    def corner_distances(self) -> NDArray[np.float64]:
        """The cost from each corner to each other, with a stop at all but the first."""
        return self._graph.distances

    def __bool__(self) -> bool:
        return not self._is_empty

    @cached_property
    def walls(self) -> list[tuple[Point, Point]]:
        """The straight pieces that no way may cross, with what is fenced off on their left.

        With `keep_in`, four of them frame the world from far away, so that a place is fenced off
        exactly if a ray from it crosses an odd number.
        """
        return [wall for ring in rings(self._inner.area) for wall in pairwise(ring)]

    @cached_property
    def wall_tree(self) -> np.ndarray:
        """The `walls`, for kernels."""
        return wall_tree(np.reshape(self.walls, (-1, 4)))

    def is_clear(self, start: Point, end: Point) -> bool:
        if self._is_open(start, end):
            return True
        return not self._inner.meets(shapely.linestrings([start, end]))

    def is_clear_along(self, points: Sequence[Point]) -> bool:
        return self._is_empty or not self._inner.meets(shapely.linestrings([*points, points[-1]]))

    def forbids(self, points: Sequence[Point]) -> bool:
        """Whether the line through `points` breaks a rule, and not just the margin."""
        if self._is_empty or (len(points) <= 2 and self._is_open(points[0], points[-1])):
            return False
        is_a_line = len(set(points)) > 1
        shape = shapely.linestrings(points) if is_a_line else shapely.points(points[0])
        return bool(self._forbidden.meets(shape))

    def outside(self, point: Point) -> Point:
        """Return the nearest place to `point` where a UAV may be."""
        if self._is_open(point, point) or not self._inner.holds(point):
            return point
        return self._outer.nearest_edge(point)

    def depth_in(self, area: shapely.Geometry) -> float:
        """Return a bound on the metres from any place in `area` to where a UAV may be."""
        west, south, east, north = area.bounds
        gap = math.hypot(east - west, north - south) / (2 * (_SOUNDINGS - 1))
        grid = np.linspace((west, south), (east, north), _SOUNDINGS).T
        places = [p for p in product(*grid.tolist()) if area.dwithin(shapely.Point(p), gap)]
        return gap + max(math.dist(place, self.outside(place)) for place in places)

    def way(self, start: Point, end: Point) -> tuple[list[Point], float]:
        """Return the corners to pass between two places, and the cost in metres, or infinity."""
        if self.is_clear(start, end):
            return [], math.dist(start, end)
        start, end = self.outside(start), self.outside(end)
        if self.is_clear(start, end):
            return [], math.dist(start, end)
        return self._graph.way(start, end)

    def edges_ahead(self, start: Point, end: Point) -> list[tuple[Point, Point]]:
        """Return where a way comes too near to what is forbidden, and the direction away."""
        if self._is_open(start, end):
            return []
        way = shapely.LineString([start, end]) if start != end else shapely.Point(start)
        if not self._core.meets(way):
            return []
        too_near = self._core.area.intersection(way)
        first = shapely.shortest_line(too_near, shapely.Point(start)).coords[0]
        edges = []
        for spot in dict.fromkeys([first, start]):
            x, y = self._forbidden.nearest_edge(spot)
            gap = math.dist((x, y), spot)
            if 0 < gap < self.margin:
                scale = (-1 if self._forbidden.holds(spot) else 1) / gap
                edges.append(((x, y), ((spot[0] - x) * scale, (spot[1] - y) * scale)))
        return edges

    def _is_open(self, start: Point, end: Point) -> bool:
        """Whether all the tiles that span two places are clear, which spares most exact tests."""
        if self._is_empty:
            return True
        tile = self._tile
        block = start[0] // tile, start[1] // tile, end[0] // tile, end[1] // tile
        if (is_open := self._open_blocks.get(block)) is None:
            if len(self._open_blocks) >= _BLOCKS_KEPT:
                self._open_blocks.clear()
            (west, east), (south, north) = sorted(block[::2]), sorted(block[1::2])
            area = shapely.box(west * tile, south * tile, (east + 1) * tile, (north + 1) * tile)
            is_open = self._open_blocks[block] = area is not None and not self._outer.meets(area)
        return is_open


def _widened(
    no_fly: shapely.Geometry,
    allowed: shapely.Geometry,
    widen: Callable[[shapely.Geometry, float], shapely.Geometry],
    metres: float,
) -> shapely.Geometry:
    """Return the zones and all that is not `allowed`, each widened by `metres`."""
    no_fly = widen(no_fly, metres)
    if allowed is _EVERYWHERE:
        return no_fly
    return _EVERYWHERE.difference(widen(allowed, -metres).difference(no_fly))


def _with_margin(
    no_fly: shapely.Geometry,
    allowed: shapely.Geometry,
    margin: float,
    ground: Sequence[shapely.Geometry],
) -> shapely.Geometry:
    coarse = _widened(
        no_fly, allowed, lambda area, by: coarsened(area, _COARSENESS * by, by), margin
    )
    touched = [place for place in ground if coarse.intersects(place)]
    if not touched:
        return coarse
    spared = shapely.unary_union(touched).buffer(margin, cap_style="square", join_style="mitre")
    exact = _widened(no_fly, allowed, grown, margin)
    return exact.union(coarse.difference(spared)).simplify(_SLIVER / 10)
