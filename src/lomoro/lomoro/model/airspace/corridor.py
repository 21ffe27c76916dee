"""The heights between which a UAV may fly over each place."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from itertools import accumulate, pairwise, product

import numpy as np
import shapely

from lomoro.model.airspace.outlines import Region, grown
from lomoro.model.airspace.relief import Floats, relief_of
from lomoro.model.airspace.zones import NoFlyZone
from lomoro.model.geometry import Point, between
from lomoro.model.ground.ground import Ground

SHARE_OF_RATE = 0.8
"""Of a UAV's rates of climb and descent, which those who look ahead count on."""


class Corridor:
    """Its floor is `clearance` above the ground and the roofs, and its top is the `ceiling`.

    The zones that UAVs fly `over` raise the floor, and those that they fly `under` lower the top.
    UAVs aim to stay `headroom` inside both. The ground is seen in cells of about `cell` metres.
    """

    def __init__(
        self,
        ground: Ground,
        clearance: float,
        ceiling: float,
        headroom: float,
        cell: float,
        over: Sequence[NoFlyZone] = (),
        under: Sequence[NoFlyZone] = (),
    ) -> None:
        self._relief = None if ground.is_flat else relief_of(ground, cell)
        self._clearance, self._ceiling, self.headroom = clearance, ceiling, headroom
        self.spacing = self._relief.spacing if self._relief else cell
        """The most metres between the places at which a line must be looked up."""
        self._floors = self._by_height((zone.high, zone) for zone in over if zone.high > clearance)
        self._tops = self._by_height((zone.low, zone) for zone in under if zone.low < ceiling)
        self.is_level = not (self._relief or self._floors or self._tops)
        """Whether it is the same everywhere."""

    def limits(self, places: Floats) -> tuple[Floats, Floats]:
        """Return the lowest and the highest z that keep the rules, for each row of x, y."""
        lowest = highest = np.zeros(len(places))
        if self._relief:
            lowest, highest = self._relief.extremes(places)
        floors, tops = highest + self._clearance, lowest + self._ceiling
        for height, area in self._floors.items():
            np.maximum(floors, highest + height, out=floors, where=area.holds_each(places))
        for height, area in self._tops.items():
            np.minimum(tops, lowest + height, out=tops, where=area.holds_each(places))
        return floors, tops

    def limits_at(self, place: Point) -> tuple[float, float]:
        """The same for one place, as pilots ask in every step."""
        lowest, highest = self._relief.extremes_at(place) if self._relief else (0.0, 0.0)
        floor, top = self._clearance, self._ceiling
        for height, area in self._floors.items():
            floor = height if height > floor and area.holds(place) else floor
        for height, area in self._tops.items():
            top = height if height < top and area.holds(place) else top
        return highest + floor, lowest + top

    def limits_between(self, start: Point, end: Point) -> tuple[float, float]:
        """Return the lowest and the highest z at which a UAV may fly level along a line."""
        if self.is_level:
            return self._clearance, self._ceiling
        limits = [self.limits_at(place) for place, _ in self.along((start, end))]
        return max(floor for floor, _ in limits), min(top for _, top in limits)

    def heights(self, places: Floats, altitude: float | Floats) -> Floats:
        """Return the z of a UAV that keeps as near to `altitude` as the limits allow."""
        floors, tops = self.limits(places)
        usual = altitude + (self._relief.mean.heights_at(places) if self._relief else 0.0)
        return np.maximum(np.minimum(usual, tops - self.headroom), floors + self.headroom)

    def mean_ground(self, place: Point) -> float:
        """Return the z from which altitudes and layers are counted."""
        return self._relief.mean.height(*place) if self._relief else 0.0

    def along(self, way: Sequence[Point]) -> Iterator[tuple[Point, float]]:
        """Yield the places at which `way` must be looked up, and how far along it each is."""
        yield way[0], (flown := 0.0)
        for start, end in pairwise(way):
            length = math.dist(start, end)
            pieces = math.ceil(length / self.spacing)
            for piece in range(1, pieces + 1):
                yield between(start, end, piece / pieces), flown + length * piece / pieces
            flown += length

    def climbing_time(
        self, way: Sequence[Point], altitude: float, speed: float, rates: tuple[float, float]
    ) -> float:
        """Return the seconds that following every rise and fall of `way` adds to level flight.

        A pilot starts its climbs early and cuts across dips, so it needs no more than this.
        """
        marks = [0.0, *accumulate(math.dist(start, end) for start, end in pairwise(way))]
        pieces = int(marks[-1] / self.spacing) + 1
        distances = np.arange(pieces + 1) * (marks[-1] / pieces)
        places = np.array([np.interp(distances, marks, axis) for axis in zip(*way, strict=True)])
        rises = np.diff(self.heights(places.T, altitude))
        vertical = np.maximum(rises / rates[0], -rises / rates[1]) / SHARE_OF_RATE
        return float(np.maximum(vertical - distances[1] / speed, 0.0).sum())

    @cached_property
    def obstacles(self) -> shapely.Geometry:
        """The area where no height keeps every rule, as over a tall tower or at a cliff."""
        floors = {self._clearance: None, **self._floors}
        tops = {self._ceiling: None, **self._tops}
        parts = []
        for (floor, one), (top, other) in product(floors.items(), tops.items()):
            room = top - floor - 2 * self.headroom
            areas = [region.area for region in (one, other) if region]
            if room > 0 and self._relief and math.isfinite(room):
                parts.append(shapely.intersection_all([*areas, self._relief.rougher_than(room)]))
            elif room <= 0 and areas:
                parts.append(shapely.intersection_all(areas))
        return shapely.unary_union([shapely.Polygon(), *parts]).buffer(0.0)

    def _by_height(self, zones: Iterable[tuple[float, NoFlyZone]]) -> dict[float, Region]:
        outlines = defaultdict(list)
        for height, zone in zones:
            outlines[height].append(shapely.Polygon(zone.polygon))
        return {
            height: Region(grown(shapely.unary_union(parts), self.spacing))
            for height, parts in outlines.items()
        }
