"""The heights between which a UAV may fly over each place."""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from functools import cached_property
from itertools import pairwise, product

import numpy as np
import shapely

from lomoro.model.airspace.outlines import Region, grown
from lomoro.model.airspace.relief import Floats, relief_of
from lomoro.model.airspace.zones import NoFlyZone
from lomoro.model.geometry import Point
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

    def limits_between(self, start: Point, end: Point) -> tuple[float, float]:
        """Return the lowest and the highest z at which a UAV may fly level along a line."""
        if self.is_level:
            return self._clearance, self._ceiling
        floors, tops = self.limits(self.along((start, end))[0])
        return float(floors.max()), float(tops.min())

    def mean_ground(self, places: Floats) -> Floats:
        """Return the z from which altitudes and layers are counted."""
        return self._relief.mean_ground(places) if self._relief else np.zeros(len(places))

    def heights(self, places: Floats, altitude: float | Floats) -> Floats:
        """Return the z of a UAV that keeps as near to `altitude` as the limits allow."""
        floors, tops = self.limits(places)
        usual = np.minimum(self.mean_ground(places) + altitude, tops - self.headroom)
        return np.maximum(usual, floors + self.headroom)

    def along(self, way: Sequence[Point], reach: float = math.inf) -> tuple[Floats, Floats]:
        """Return evenly spaced places on the first `reach` metres of `way`, and how far each is."""
        marks = [0.0]
        for start, end in pairwise(way):
            marks.append(marks[-1] + math.dist(start, end))
        length = min(marks[-1], reach)
        pieces = int(length / self.spacing) + 1
        distances = np.arange(pieces + 1) * (length / pieces)
        places = [np.interp(distances, marks, axis) for axis in zip(*way, strict=True)]
        return np.array(places).T, distances

    def climbing_time(
        self, way: Sequence[Point], altitude: float, speed: float, rates: tuple[float, float]
    ) -> float:
        """Return the seconds that following every rise and fall of `way` adds to level flight.

        A pilot starts its climbs early and cuts across dips, so it needs no more than this.
        """
        if self.is_level:
            return 0.0
        places, distances = self.along(way)
        rises = np.diff(self.heights(places, altitude))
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
