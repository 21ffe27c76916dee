"""The battery and airspace rules."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
import shapely

from lomoro.audit.miss import Miss
from lomoro.audit.truth import TruthFrame
from lomoro.model.airspace.zones import NoFlyZone
from lomoro.model.geometry import Vector, dot, minus, plus
from lomoro.model.mission import Mission
from lomoro.model.uav import AIRBORNE, FlightState, Telemetry

Breach = tuple[tuple[str, ...], Miss]

# A failed UAV no longer says whether it is down, and a real one that is reads a little off zero.
_GROUND = 0.5  # metres
_GROUND_SHARE = 0.1  # of the altitude, if that is less


class _Move(NamedTuple):
    """A UAV's step. Much can be crossed between two frames, so the whole of it counts."""

    uav: Telemetry
    start: Vector | None
    """None if it was on the ground."""

    @property
    def way(self) -> shapely.Geometry:
        start, end = (self.start or self.uav.position)[:2], self.uav.position[:2]
        return shapely.points(end) if start == end else shapely.linestrings([start, end])


class FlightAudit:
    """A breach that lasts is one miss, dated at its start."""

    def __init__(self, mission: Mission) -> None:
        self._reserves = {name: uav.reserve for name, uav in mission.uavs.items()}
        self._ground = {
            name: min(_GROUND, _GROUND_SHARE * uav.flight_altitude)
            for name, uav in mission.uavs.items()
        }
        self._separation, self._ceiling = mission.rules.separation, mission.rules.ceiling
        self._keep_in = shapely.Polygon(mission.keep_in.polygon) if mission.keep_in else None
        shapely.prepare(self._keep_in)
        self._before: dict[str, Vector] = {}
        self._ongoing: set[tuple[str, ...]] = set()
        self.set_zones(mission.no_fly)

    def set_zones(self, zones: Sequence[NoFlyZone]) -> None:
        """Judge by `zones` from now on. A UAV that is already in one may leave it unblamed."""
        self._zone_names = [zone.id for zone in zones]
        self._zones = shapely.STRtree([shapely.Polygon(zone.polygon) for zone in zones])
        shapely.prepare(self._zones.geometries)
        for name, (x, y, _) in self._before.items():
            holding = self._zones.query(shapely.Point(x, y), predicate="intersects")
            self._ongoing.update(("zone", name, self._zone_names[zone]) for zone in holding)

    def inspect(self, frame: TruthFrame) -> list[Miss]:
        moves = [_Move(uav, self._before.get(uav.uav)) for uav in frame.uavs if self._flies(uav)]
        breaches = dict(self._flat_batteries(frame))
        if self._separation and len(moves) > 1:
            breaches.update(self._close_pairs(moves))
        if self._ceiling:
            breaches.update(self._too_high(moves, self._ceiling))
        if moves and (self._zone_names or self._keep_in):
            breaches.update(self._out_of_bounds(moves))
        found = [miss for key, miss in breaches.items() if key not in self._ongoing]
        self._ongoing = set(breaches)
        self._before = {uav.uav: uav.position for uav, _ in moves}
        return found

    def _flies(self, uav: Telemetry) -> bool:
        if uav.state is FlightState.FAILED:
            return uav.position[2] > self._ground[uav.uav]
        return uav.state in AIRBORNE

    def _flat_batteries(self, frame: TruthFrame) -> Iterator[Breach]:
        for uav in frame.uavs:
            if uav.battery <= self._reserves[uav.uav]:
                cause = f"the battery fell to its reserve of {self._reserves[uav.uav]:g}"
                yield ("battery", uav.uav), Miss("battery", frame.time, cause, uav=uav.uav)

    def _close_pairs(self, moves: list[_Move]) -> Iterator[Breach]:
        ways = [move.way for move in moves]
        pairs = shapely.STRtree(ways).query(ways, "dwithin", self._separation)
        for first, second in sorted(pairs[:, pairs[0] < pairs[1]].T.tolist()):
            least = _least_distance(moves[first], moves[second])
            if least < self._separation:
                one, other = moves[first].uav, moves[second].uav
                cause = f"{least:.2f} m from {other.uav}; separation is {self._separation:g} m"
                yield ("pair", one.uav, other.uav), Miss("separation", one.time, cause, uav=one.uav)

    def _too_high(self, moves: list[_Move], ceiling: float) -> Iterator[Breach]:
        for uav, _ in moves:
            if uav.position[2] > ceiling:
                cause = f"climbed to {uav.position[2]:.2f} m; the ceiling is {ceiling:g} m"
                yield ("ceiling", uav.uav), Miss("ceiling", uav.time, cause, uav=uav.uav)

    def _out_of_bounds(self, moves: list[_Move]) -> Iterator[Breach]:
        ways = np.array([move.way for move in moves])
        if self._zone_names:
            near_move, near_zone = self._zones.query(ways)
            inside = shapely.intersects(self._zones.geometries[near_zone], ways[near_move])
            for move, zone in sorted(zip(near_move[inside], near_zone[inside], strict=True)):
                uav, name = moves[move].uav, self._zone_names[zone]
                cause = f"entered the no-fly zone {name}"
                yield ("zone", uav.uav, name), Miss("no_fly", uav.time, cause, uav=uav.uav)
        if self._keep_in:
            for (uav, _), within in zip(moves, shapely.covers(self._keep_in, ways), strict=True):
                if not within:
                    cause = "left the keep-in area"
                    yield ("keep_in", uav.uav), Miss("keep_in", uav.time, cause, uav=uav.uav)


def _least_distance(one: _Move, other: _Move) -> float:
    apart = minus(one.uav.position, other.uav.position)
    if one.start is None or other.start is None:
        return math.hypot(*apart)
    back = minus(minus(one.start, other.start), apart)
    share = -dot(apart, back) / max(dot(back, back), 1e-12)
    return math.hypot(*plus(apart, back, min(max(share, 0.0), 1.0)))
