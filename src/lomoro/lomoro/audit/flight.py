"""The battery and airspace rules."""

import math
from collections.abc import Iterator, Sequence

import shapely

from lomoro.audit.airspace import AirspaceAudit
from lomoro.audit.miss import Miss
from lomoro.audit.moves import Breach, Move
from lomoro.audit.truth import TruthFrame
from lomoro.model.airspace.zones import NoFlyZone
from lomoro.model.geometry import dot, minus, plus
from lomoro.model.mission import Mission
from lomoro.model.uav import AIRBORNE, FlightState, Telemetry

# A failed UAV no longer says whether it is down, and a real one that is reads a little off.
_GROUND = 0.5  # metres
_GROUND_SHARE = 0.1  # of the altitude, if that is less


class FlightAudit:
    """A breach that lasts is one miss, dated at its start."""

    def __init__(self, mission: Mission) -> None:
        self._reserves = {name: uav.reserve for name, uav in mission.uavs.items()}
        self._ground = {
            name: min(_GROUND, _GROUND_SHARE * uav.flight_altitude)
            for name, uav in mission.uavs.items()
        }
        self._separation, self._airspace = mission.rules.separation, AirspaceAudit(mission)
        self._before: dict[str, Telemetry] = {}
        self._ongoing: set[tuple[str, ...]] = set()

    def set_zones(self, zones: Sequence[NoFlyZone]) -> None:
        """Judge by `zones` from now on. A UAV that is already in one may leave it unblamed."""
        self._airspace.set_zones(zones)
        for uav in self._before.values():
            self._ongoing.update(key for key, _ in self._airspace.in_zones(Move(uav, None)))

    def inspect(self, frame: TruthFrame) -> list[Miss]:
        starts = {name: uav.position for name, uav in self._before.items()}
        moves = [Move(uav, starts.get(uav.uav)) for uav in frame.uavs if self._flies(uav)]
        breaches = dict(self._flat_batteries(frame))
        if self._separation and len(moves) > 1:
            breaches.update(self._close_pairs(moves))
        for move in moves:
            breaches.update(self._airspace.breaches(move))
        found = [miss for key, miss in breaches.items() if key not in self._ongoing]
        self._ongoing, self._before = set(breaches), {uav.uav: uav for uav, _ in moves}
        return found

    def _flies(self, uav: Telemetry) -> bool:
        if uav.state is FlightState.FAILED:
            x, y, z = uav.position
            return z > self._airspace.surface((x, y)) + self._ground[uav.uav]
        return uav.state in AIRBORNE

    def _flat_batteries(self, frame: TruthFrame) -> Iterator[Breach]:
        for uav in frame.uavs:
            if uav.battery <= self._reserves[uav.uav]:
                cause = f"the battery fell to its reserve of {self._reserves[uav.uav]:g}"
                yield ("battery", uav.uav), Miss("battery", frame.time, cause, uav=uav.uav)

    def _close_pairs(self, moves: list[Move]) -> Iterator[Breach]:
        ends = shapely.points([move.uav.position for move in moves])
        longest = max(math.dist(start or uav.position, uav.position) for uav, start in moves)
        pairs = shapely.STRtree(ends).query(ends, "dwithin", self._separation + 2 * longest)
        for first, second in sorted(pairs[:, pairs[0] < pairs[1]].T.tolist()):
            least = _least_distance(moves[first], moves[second])
            if least < self._separation:
                one, other = moves[first].uav, moves[second].uav
                cause = f"{least:.2f} m from {other.uav}; separation is {self._separation:g} m"
                yield ("pair", one.uav, other.uav), Miss("separation", one.time, cause, uav=one.uav)


def _least_distance(one: Move, other: Move) -> float:
    apart = minus(one.uav.position, other.uav.position)
    if one.start is None or other.start is None:
        return math.hypot(*apart)
    back = minus(minus(one.start, other.start), apart)
    share = -dot(apart, back) / max(dot(back, back), 1e-12)
    return math.hypot(*plus(apart, back, min(max(share, 0.0), 1.0)))
