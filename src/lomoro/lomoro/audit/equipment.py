"""The rules of the ground: a berth for each UAV, and no swap without a full spare battery."""

import math
from collections.abc import Iterator

from lomoro.audit.miss import Miss
from lomoro.audit.truth import TruthFrame
from lomoro.model.geometry import Point, flat
from lomoro.model.mission import Mission
from lomoro.model.station import Station
from lomoro.model.uav import LANDED, Telemetry

_ONE_POINT = 0.5  # metres: two UAVs that stand nearer than this are on top of each other
_GAUGE = 0.05  # of a battery: what a real one recovers at rest, and may lack when it is called full


class SpareLedger:
    """Follows every spare battery, from nothing but the levels of the UAVs' own."""

    def __init__(self, mission: Mission) -> None:
        self._mission = mission
        self._drained: dict[str, list[float]] = {
            name: [] for name, station in mission.stations.items() if station.batteries
        }
        self._last: TruthFrame | None = None

    @property
    def lacking(self) -> float:
        """The energy that it would take to fill all spares again."""
        return sum(map(sum, self._drained.values()))

    def inspect(self, frame: TruthFrame) -> list[Miss]:
        last, self._last = self._last, frame
        if last is None or not self._drained:
            return []
        for name in self._drained.keys() - frame.closed:
            station, drained = self._mission.stations[name], self._drained[name]
            for index in range(len(drained))[: station.chargers]:
                drained[index] -= station.charge_rate * (frame.time - last.time)
            drained[:] = [lacks for lacks in drained if lacks > 0]
        had = {uav.uav: uav.battery for uav in last.uavs if uav.state in LANDED}
        risen = [uav for uav in frame.uavs if uav.battery > had.get(uav.uav, math.inf)]
        return [miss for uav in risen for miss in self._swap(uav, had[uav.uav])]

    def _swap(self, uav: Telemetry, had: float) -> Iterator[Miss]:
        station, capacity = _station_at(self._mission, uav), self._mission.uavs[uav.uav].battery
        is_swap = uav.battery >= capacity or uav.battery > had + _GAUGE * capacity
        if not (is_swap and station and station.batteries):
            return
        drained = self._drained[station.id]
        if len(drained) >= station.batteries:
            fullest = drained.pop(drained.index(min(drained)))
            if fullest > _GAUGE * capacity:
                cause = f"was given a full battery at {station.id}, where none could be ready"
                yield Miss("spares", uav.time, cause, uav=uav.uav)
        drained.append(capacity - had)


class BerthAudit:
    """Judges each UAV as it touches down."""

    def __init__(self, mission: Mission) -> None:
        self._mission = mission
        self._standing: dict[str, Point] = {}

    def inspect(self, frame: TruthFrame) -> list[Miss]:
        landed = [uav for uav in frame.uavs if uav.state in LANDED]
        before, self._standing = self._standing, {uav.uav: flat(uav.position) for uav in landed}
        misses, others = [], [uav for uav in landed if uav.uav in before]
        for uav in (each for each in landed if each.uav not in before):
            if cause := self._fault(uav, others, before):
                misses.append(Miss("berth", uav.time, cause, uav=uav.uav))
            others.append(uav)
        return misses

    def _fault(self, uav: Telemetry, others: list[Telemetry], before: dict[str, Point]) -> str:
        mission, station = self._mission, _station_at(self._mission, uav)
        if station and station.holds:
            there = 1 + sum(_station_at(mission, other) is station for other in others)
            if there > station.holds:
                return f"is one of {there} UAVs at {station.id}, which holds {station.holds}"
        # A scenario may say, as the paper does, that a station is a mere point with room for all.
        if station and len(mission.berths[station.id]) < mission.room_at(station.id):
            return ""
        # A station that drives may pass a parked UAV just as another lands on it. Those that it
        # carries have moved since the step before.
        if any(s.path and s.covers(uav.position[:2], uav.time) for s in mission.stations.values()):
            others = [each for each in others if before.get(each.uav) != flat(each.position)]
        near = min(_ONE_POINT, mission.rules.separation / 2)
        under = [o.uav for o in others if math.dist(o.position[:2], uav.position[:2]) < near]
        return f"stands on the same spot as {under[0]}" if under else ""


def _station_at(mission: Mission, uav: Telemetry) -> Station | None:
    """Return the nearest of the stations within whose radius `uav` is."""

    def distance(station: Station) -> float:
        return math.dist(station.position_at(uav.time), uav.position[:2])

    within = [each for each in mission.stations.values() if distance(each) <= each.radius]
    return min(within, key=distance, default=None)
