"""Why a visit has no UAV: what is really short, and what would have been enough."""

import math
from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from lomoro.mission.fleet import AvailableUav
from lomoro.model.flight.envelope import Envelope
from lomoro.model.flight.reach import distance_to_station
from lomoro.model.geometry import Point, flat, spiral
from lomoro.model.mission import Mission
from lomoro.model.station import Station
from lomoro.model.uav import FlightState
from lomoro.model.visit import Visit
from lomoro.strategies.visits.dispatch.spares import is_spare

_MEMORY = 3  # horizons over which the use of the fleet is averaged: a shortage builds up slowly
_QUEUE = 0.15  # of the fleet: with so many waiting for a slot on average, slots are what is short
_NO_SPARE = 1.0  # with fewer spares than this on average, the fleet is too small
_ROOMY = 1.3  # times the distance of its farthest berth: a radius that surely holds it
_LASTS = 3  # gaps for which a target that went unserved is late because of that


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
class ShortOfRange:
    needs_s: float
    has_s: float
    origin: str = "the nearest station"

    def __str__(self) -> str:
        return (
            f"it is out of range: a sortie from {self.origin} takes {self.needs_s:.0f} s and a "
            f"battery lasts {self.has_s:.0f} s; a nearer station or a larger battery would do"
        )


@dataclass(frozen=True)
class ShortOfNotice:
    needs_s: float
    has_s: float

    def __str__(self) -> str:
        return (
            f"the nearest UAV needs {self.needs_s:.1f} s to get there and has {self.has_s:.1f} s; "
            f"{self.needs_s - self.has_s:.1f} s more notice would have been enough"
        )


@dataclass(frozen=True)
class ShortOfSlots:
    station: str
    slots: int
    radius: float | None
    """What the station needs for so many berths, if it has too few."""

    def __str__(self) -> str:
        room = f", and a `radius` of {self.radius:g} m to keep them apart" if self.radius else ""
        return (
            f"UAVs wait for their turn at the station {self.station}, which is short of slots; "
            f"give it {self.slots} `slots`{room}"
        )


@dataclass(frozen=True)
class ShortOfUavs:
    fleet: int
    short_by: int

    def __str__(self) -> str:
        return (
            f"all {self.fleet} available UAVs are busy, drained or too far away; "
            f"{self.short_by} more, charged and near, would have been enough for now"
        )


Shortfall = Hidden | TooFast | ShortOfRange | ShortOfNotice | ShortOfSlots | ShortOfUavs


class Diagnosis:
    """Judges by what the fleet has lately been doing.

    One moment would mislead, because any visit that is put off ends up with too little notice.
    """

    def __init__(self, mission: Mission) -> None:
        self._mission = mission
        self._time = -math.inf
        self._spares = 0.0
        self._waiting: dict[str, float] = dict.fromkeys(mission.stations, 0.0)
        self._last: dict[str, tuple[float, Shortfall]] = {}

    def observe(self, members: Mapping[str, AvailableUav], now: float) -> None:
        kept = math.exp((self._time - now) / (_MEMORY * self._mission.horizon))
        self._time = now
        spares = sum(is_spare(member, now) for member in members.values())
        self._spares += (1 - kept) * (spares - self._spares)
        statuses = [member.status for member in members.values()]
        waiting = Counter(s.bound_for for s in statuses if s.telemetry.state is FlightState.QUEUED)
        for name in self._waiting:
            self._waiting[name] += (1 - kept) * (waiting[name] - self._waiting[name])

    def explain(
        self,
        visit: Visit,
        members: Mapping[str, AvailableUav],
        closed: frozenset[str],
        *,
        max_gap: float,
        unserved: int,
    ) -> Shortfall:
        """`unserved` is how many targets lack a UAV in all."""
        stations = [each for name, each in self._mission.stations.items() if name not in closed]
        found = self._impossible(visit, members, stations)
        found = found or self._scarce(visit, members, stations, unserved)
        self._last = {name: last for name, last in self._last.items() if self._time < last[0]}
        _, before = self._last.get(visit.key.target, (0.0, None))
        found = before if before and isinstance(found, ShortOfNotice) else found
        if not isinstance(found, ShortOfNotice):
            self._last[visit.key.target] = self._time + _LASTS * max_gap, found
        return found

    def _impossible(
        self, visit: Visit, members: Mapping[str, AvailableUav], stations: list[Station]
    ) -> Shortfall | None:
        """Return what no number of UAVs would fix."""
        mission = self._mission
        kinds = {each.envelope for each in members.values()} or set(mission.envelopes.values())
        spot = visit.course.at(max(visit.deadline, self._time))
        depth, sight = math.dist(self._place(visit), spot), max(kind.sight for kind in kinds)
        if visit.hidden or depth > max(sight - visit.position_error - visit.speed, 0.0):
            return Hidden(depth, sight)
        if visit.speed >= max(kind.speed for kind in kinds):
            return TooFast(visit.speed, max(kind.speed for kind in kinds))
        home = self._way_home(visit, stations)
        best = min((self._sortie(visit, kind, home, home) for kind in kinds), key=_excess)
        return best if _excess(best) > 0 else None

    def _scarce(
        self,
        visit: Visit,
        members: Mapping[str, AvailableUav],
        stations: list[Station],
        unserved: int,
    ) -> Shortfall:
        mission, queue = self._mission, sum(self._waiting.values())
        if queue >= min(_QUEUE * len(members), 1.0) > 0 and self._spares < 2 * _NO_SPARE:
            return self._slots(max(self._waiting, key=self._waiting.__getitem__))
        spares = [each for each in members.values() if is_spare(each, self._time)]
        if not spares or self._spares < _NO_SPARE:
            return ShortOfUavs(len(members), unserved)
        place, home = self._place(visit), self._way_home(visit, stations)
        left, sorties, able = visit.deadline - self._time, [], []
        for spare in spares:
            uav = spare.envelope
            out = mission.fence.way(flat(spare.status.telemetry.position), place)[1]
            sorties.append(self._sortie(visit, uav, out, home, "where the spares stand"))
            if _excess(sorties[-1]) <= 0:
                able.append(mission.planner.latency + uav.takeoff_time + uav.flight_time(out))
        if not able:
            return min(sorties, key=_excess)
        if min(able) > left:
            return ShortOfNotice(min(able), max(left, 0.0))
        # A spare could fly it, so it can only lack a turn to take off or to land.
        nearest = min(stations, key=lambda each: distance_to_station(each, place, mission.fence))
        if mission.keep_apart and mission.has_one_berth(nearest.id):
            return self._slots(nearest.id)
        return ShortOfUavs(len(members), unserved)

    def _slots(self, name: str) -> ShortOfSlots:
        mission = self._mission
        berths = len(mission.berths[name]) if mission.keep_apart else len(mission.uavs)
        slots = min(mission.stations[name].slots or berths, berths)
        slots += max(math.ceil(self._waiting[name]), 1)
        radius = math.hypot(*spiral(slots - 1, mission.berth_spacing))
        radius = _ROOMY * (radius + mission.planner.distance_margin)
        return ShortOfSlots(name, slots, math.ceil(radius) if slots > berths else None)

    def _place(self, visit: Visit) -> Point:
        return self._mission.fence.outside(visit.course.at(max(visit.deadline, self._time)))

    def _way_home(self, visit: Visit, stations: Iterable[Station]) -> float:
        place, fence = self._place(visit), self._mission.fence
        return min((distance_to_station(s, place, fence) for s in stations), default=math.inf)

    def _sortie(
        self, visit: Visit, uav: Envelope, out: float, home: float, *origin: str
    ) -> ShortOfRange:
        """Return the seconds that a sortie takes, with its margin, and those in a battery."""
        watch, blur = visit.end(visit.deadline) - visit.deadline, visit.blur(visit.deadline)
        flying = uav.flight_time(out + blur) + watch + uav.flight_time(home + blur)
        if not uav.fly_drain:
            return ShortOfRange(flying, math.inf, *origin)
        reserve = min(each.reserve for each in self._mission.uavs.values())
        lasts = (uav.capacity - reserve) / uav.fly_drain
        return ShortOfRange(flying + lasts - uav.endurance, lasts, *origin)


def _excess(sortie: ShortOfRange) -> float:
    return sortie.needs_s - sortie.has_s
