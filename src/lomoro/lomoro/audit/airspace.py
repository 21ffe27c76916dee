"""The rules on where one UAV may be: heights, rates of climb, zones and radio range."""

import math
from collections.abc import Iterator, Sequence
from functools import lru_cache

import numpy as np
import shapely

from lomoro.audit.miss import Miss, MissKind
from lomoro.audit.moves import Breach, Move
from lomoro.model.airspace.zones import NoFlyZone
from lomoro.model.geometry import Point, Vector
from lomoro.model.mission import Mission
from lomoro.model.uav import SEEING, Telemetry

_RATE_ERROR = 0.25  # m/s, by which a real vehicle may be wrong about its own rate of climb


class AirspaceAudit:
    """It reads the terrain and the outlines as they are given, and not the pilots' grid of them."""

    def __init__(self, mission: Mission) -> None:
        self._mission, self._rules, self._height = mission, mission.rules, mission.ground.height
        self._roofs = np.array([building.roof for building in mission.ground.buildings], float)
        self._highest_roof = self._roofs.max(initial=-math.inf)
        self._outlines = shapely.STRtree([each.outline for each in mission.ground.buildings])
        self._keep_in = shapely.Polygon(mission.keep_in.polygon) if mission.keep_in else None
        shapely.prepare(self._keep_in)
        self._radio_height = lru_cache(len(mission.stations) + 1)(self.surface)
        self.set_zones(mission.no_fly)

    def set_zones(self, zones: Sequence[NoFlyZone]) -> None:
        self._zones = zones
        self._zone_outlines = shapely.STRtree([shapely.Polygon(zone.polygon) for zone in zones])
        shapely.prepare(self._zone_outlines.geometries)
        self._zone_bounds = shapely.GeometryCollection([*self._zone_outlines.geometries]).bounds

    def breaches(self, move: Move) -> Iterator[Breach]:
        uav, ceiling = move.uav, self._rules.ceiling
        if ceiling and (height := self._above_ground(uav.position)) > ceiling:
            cause = f"was {height:.2f} m above the ground; the ceiling is {ceiling:g} m"
            yield _breach("ceiling", uav, cause)
        if uav.state in SEEING:
            yield from self._too_low(move)
            yield from self._too_steep(uav)
        yield from self.in_zones(move)
        if self._keep_in and not shapely.covers(self._keep_in, move.way):
            yield _breach("keep_in", uav, "left the keep-in area")
        if self._rules.radio_range:
            yield from self._out_of_range(uav, self._rules.radio_range)

    def in_zones(self, move: Move) -> Iterator[Breach]:
        (x, y, _), (west, south, east, north) = move.uav.position, self._zone_bounds
        step = math.dist(move.start or move.uav.position, move.uav.position)
        if not self._zones or max(west - x, x - east, south - y, y - north) > step:
            return
        uav, way = move.uav, move.way
        for index in sorted(self._zone_outlines.query(way)):
            zone, outline = self._zones[index], self._zone_outlines.geometries[index]
            if zone.times and not zone.times[0] <= uav.time <= zone.times[1]:
                continue
            low, high = zone.heights or (-math.inf, math.inf)
            heights = map(self._above_ground, _ends_over(outline, move))
            if outline.intersects(way) and all(low < max(h, 1e-9) < high for h in heights):
                yield _breach("no_fly", uav, f"entered the no-fly zone {zone.id}", zone.id)

    def surface(self, place: Point) -> float:
        """Return the z of the roof at `place`, or of the ground."""
        under = self._outlines.query(shapely.points(place), "intersects")
        return float(self._roofs[under].max(initial=self._height(place)))

    def _above_ground(self, position: Vector) -> float:
        return position[2] - self._height(position[:2])

    def _too_low(self, move: Move) -> Iterator[Breach]:
        uav, clearance = move.uav, self._rules.clearance
        if not clearance:
            return
        gaps = [(self._above_ground(uav.position), "the ground")]
        if uav.position[2] < self._highest_roof + clearance:
            for index in self._outlines.query(move.way, "intersects"):
                z = max(end[2] for end in _ends_over(self._outlines.geometries[index], move))
                gaps.append((z - self._roofs[index], "a roof"))
        gap, what = min(gaps)
        if gap < clearance:
            cause = f"was {gap:.2f} m above {what}; the clearance is {clearance:g} m"
            yield _breach("clearance", uav, cause)

    def _too_steep(self, uav: Telemetry) -> Iterator[Breach]:
        kind, rate = self._mission.uavs[uav.uav], abs(uav.velocity[2])
        verb, key, limit = "climbed", "max_climb", kind.max_climb
        if uav.velocity[2] < 0.0:
            verb, key, limit = "descended", "max_descent", kind.max_descent
        if rate > limit + _RATE_ERROR:
            yield _breach("climb", uav, f"{verb} at {rate:.1f} m/s; its `{key}` is {limit:g} m/s")

    def _out_of_range(self, uav: Telemetry, reach: float) -> Iterator[Breach]:
        stations = (station.position_at(uav.time) for station in self._mission.stations.values())
        radios = [(*place, self._radio_height(place)) for place in (self._mission.pad, *stations)]
        nearest = min(math.dist(uav.position, radio) for radio in radios)
        if nearest > reach:
            cause = f"was {nearest:.1f} m from the nearest radio; `radio_range` is {reach:g} m"
            yield _breach("radio_range", uav, cause)


def _ends_over(outline: shapely.Geometry, move: Move) -> list[Vector]:
    """Return the end of a step if it is over `outline`, and both ends if it only cut across."""
    end = move.uav.position
    return [end] if shapely.intersects_xy(outline, *end[:2]) else [move.start or end, end]


def _breach(kind: MissKind, uav: Telemetry, cause: str, what: str = "") -> Breach:
    return (kind, uav.uav, what), Miss(kind, uav.time, cause, uav=uav.uav)
