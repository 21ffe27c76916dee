"""Why a visit has no UAV, and what would have been enough."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from lomoro.model.geometry import Point
from lomoro.model.mission import Mission
from lomoro.model.reach import distance_to_station
from lomoro.model.visit import Visit
from lomoro.planning.problem import Start


@dataclass(frozen=True)
class Hidden:
    depth: float
    sensor_range: float

    def __str__(self) -> str:
        return (
            f"it cannot be seen from outside a no-fly zone: it is {self.depth:.1f} m from where a "
            f"UAV may be, and sensors can be relied on to {self.sensor_range:.1f} m"
        )


@dataclass(frozen=True)
class TooFast:
    speed: float
    fastest: float

    def __str__(self) -> str:
        return f"it moves at up to {self.speed:g} m/s, and UAVs cruise at {self.fastest:.2g} m/s"


@dataclass(frozen=True)
class OutOfRange:
    needs_s: float
    has_s: float

    def __str__(self) -> str:
        return (
            f"it is out of range: a sortie from the nearest station takes {self.needs_s:.0f} s and "
            f"a battery lasts {self.has_s:.0f} s; a nearer station or a larger battery would do"
        )


@dataclass(frozen=True)
class Unreachable:
    needs_s: float
    has_s: float

    def __str__(self) -> str:
        return (
            f"the nearest UAV needs {self.needs_s:.1f} s to get there and has {self.has_s:.1f} s; "
            f"{self.needs_s - self.has_s:.1f} s more notice would have been enough"
        )


@dataclass(frozen=True)
class FleetBusy:
    fleet: int
    short_by: int

    def __str__(self) -> str:
        return (
            f"all {self.fleet} available UAVs are busy, drained or too far away; "
            f"{self.short_by} more, charged and near, would have been enough for now"
        )


Shortfall = Hidden | TooFast | OutOfRange | Unreachable | FleetBusy


def explain(
    visit: Visit,
    mission: Mission,
    starts: Sequence[Start],
    closed: frozenset[str],
    now: float,
    unserved: int,
) -> Shortfall:
    """`unserved` is how many targets lack a UAV in all."""
    kinds = {start.envelope for start in starts} or set(mission.envelopes.values())
    spot = visit.course.at(max(visit.deadline, now))
    place, sight = mission.fence.outside(spot), max(kind.sight for kind in kinds)
    if visit.hidden or math.dist(place, spot) > max(
        sight - visit.position_error - visit.speed, 0.0
    ):
        return Hidden(math.dist(place, spot), sight)
    if visit.speed >= max(kind.speed for kind in kinds):
        return TooFast(visit.speed, max(kind.speed for kind in kinds))
    stations = [station for name, station in mission.stations.items() if name not in closed]
    home = min((distance_to_station(s, place, mission.fence) for s in stations), default=math.inf)
    watch = (
        visit.end(visit.deadline) - visit.deadline
        if math.isfinite(visit.deadline)
        else visit.duration
    )
    best = max(kinds, key=lambda kind: kind.endurance - 2 * kind.flight_time(home))
    if 2 * best.flight_time(home) + watch > best.endurance:
        return OutOfRange(2 * best.flight_time(home) + watch, best.endurance)
    soonest = min((_seconds_to(start, place, mission, now) for start in starts), default=0.0)
    if soonest > visit.deadline - now:
        return Unreachable(soonest, max(visit.deadline - now, 0.0))
    return FleetBusy(len(starts), unserved)


def _seconds_to(start: Start, place: Point, mission: Mission, now: float) -> float:
    uav = start.envelope
    flight = uav.flight_time(mission.fence.way(start.stop.position, place)[1])
    return start.stop.leave - now + flight + uav.takeoff_time * start.landed
