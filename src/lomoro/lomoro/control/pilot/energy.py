"""A pilot's own watch over its battery, which needs no planner."""

import math
from collections.abc import Iterable
from functools import lru_cache

from lomoro.model.flight.envelope import holding_time
from lomoro.model.flight.motion import time_to_reach
from lomoro.model.flight.vertical import vertical_rates
from lomoro.model.geometry import Point, flat
from lomoro.model.mission import Mission
from lomoro.model.station import Station
from lomoro.model.uav import AIRBORNE, SEEING, Status, Telemetry

_FRESH = 1.0  # seconds for which the time of a way home is trusted while zones are yet to begin
_STEEPEST = 40.0  # seconds that a second of flight is taken to add to a way home over hills
_BLOCKED = 3  # places to land on, which one landing between them can keep others from
_MEMORY = 60.0  # seconds of flight over which the drain is averaged


class EnergyGuard:
    def __init__(self, mission: Mission, uav: str) -> None:
        self._uav, self._envelope = mission.uavs[uav], mission.envelopes[uav]
        self._mission = self._later = mission
        holding = holding_time(self._uav, mission.rules)
        self.margin = 3 * mission.step + 2 * self._envelope.time_margin + holding
        """Seconds of flight with which the UAV should still land."""
        self._turn = holding + mission.clearing_time(self._envelope)
        self._crowd, self._abreast = _tightest_station(mission) if holding else (0, 1)
        self._last: Telemetry | None = None
        self._measured = self._modelled = self._largest_drop = 0.0
        self._way_home = 0.0, math.inf, 0
        self.drain_factor = 1.0

    def change_zones(self, mission: Mission) -> None:
        self._mission = self._later = mission
        self._way_home = 0.0, math.inf, 0

    def measure(self, now: Telemetry) -> None:
        """Compare the battery's fall with the model's, to learn the real drain."""
        last, self._last = self._last, now
        if last is None or last.state not in AIRBORNE or now.state not in AIRBORNE:
            return
        seconds, drop = now.time - last.time, last.battery - now.battery
        expected = self._uav.drain(math.hypot(*now.velocity)) * seconds
        kept = math.exp(-seconds / _MEMORY)
        self._measured = self._measured * kept + drop
        self._modelled = self._modelled * kept + expected
        self._largest_drop = max(self._largest_drop * kept, drop)
        # A real gauge falls in steps; leaving out the largest keeps one from looking like a leak.
        if self._modelled > 1.5 * expected > 0:
            ratio = (self._measured - self._largest_drop) / (self._modelled - expected)
            self.drain_factor = min(ratio, 3.0) if ratio > 1.01 else 1.0

    def flight_left(self, me: Telemetry) -> float:
        """Seconds that the UAV can still fly before it must start to land."""
        return self._flight_left(me, self.drain_factor)

    def _flight_left(self, uav: Telemetry, drain_factor: float) -> float:
        envelope, reserve = self._mission.envelopes[uav.uav], self._mission.uavs[uav.uav].reserve
        drain = envelope.fly_drain * drain_factor
        return (uav.battery - reserve) / drain - envelope.landing_time if drain else math.inf

    def queueing_time(self, me: Telemetry, traffic: Iterable[Status]) -> float:
        """Return the seconds by which the UAV must land early, so that others get their turns.

        That is only where a station is too small for its UAVs to land side by side. Those with the
        least flight left go first, and `margin` already covers one turn.
        """
        if not self._crowd:
            return 0.0
        mine = self.flight_left(me), me.uav
        flying = (each for each in traffic if each.telemetry.state in SEEING)
        others = [(self._flight_left(s.telemetry, s.drain_factor), s.telemetry.uav) for s in flying]
        later = sorted(other for other in others if other > mine and other[1] != me.uav)
        waits = (
            turns * self._turn / self._abreast - (left - mine[0])
            for turns, (left, _) in enumerate(later[: self._crowd - 1])
            if math.isfinite(left)
        )
        return max([0.0, *waits])

    def level_seconds(self, me: Telemetry, goal: Point) -> float:
        """Return the seconds to `goal` if nothing had to be climbed."""
        return self._level_flight(self._mission, me, goal)[0]

    def seconds_to(self, me: Telemetry, goal: Point, mission: Mission | None = None) -> float:
        """Return the most seconds to `goal`, with the climbs, round the zones of `mission`."""
        mission = mission or self._mission
        seconds, way = self._level_flight(mission, me, goal)
        if mission.corridor.is_level:
            return seconds
        surplus = max(me.position[2] - float(mission.flight_heights(me.uav, way[0])[0]), 0.0)
        climbing = mission.climbing_time(me.uav, way, self._envelope.speed)
        return seconds + climbing + surplus / vertical_rates(self._uav)[1]

    def _level_flight(
        self, mission: Mission, me: Telemetry, goal: Point
    ) -> tuple[float, list[Point]]:
        uav, here = self._envelope, flat(me.position)
        corners, cost = mission.fence.way(here, goal)
        first = corners[0] if corners else goal
        beyond = (cost - math.dist(here, first)) / uav.speed if cost else 0.0
        seconds = time_to_reach(here, flat(me.velocity), first, uav.speed, uav.acceleration)
        return seconds + beyond, [here, *corners, goal]

    def seconds_to_station(
        self, me: Telemetry, station: Station, mission: Mission | None = None
    ) -> float:
        seconds = 0.0
        for _ in range(4 if station.path else 1):
            seconds = self.seconds_to(me, station.position_at(me.time + min(seconds, 1e6)), mission)
        return seconds

    def can_fly_on(self, me: Telemetry, stations: list[Station], queue: float) -> bool:
        """Whether the UAV could still reach one of `stations`, and wait `queue` seconds there."""
        left, uav = self.flight_left(me) - queue, self._envelope
        measured_at, seconds, among = self._way_home
        # The way home cannot have grown by more than flying straight away from it would add,
        # unless it leads over hills or a zone is about to begin.
        at_most = seconds + 2 * (me.time - measured_at) + 3 * uav.speed / uav.acceleration
        fresh_for = (
            math.inf
            if self._mission.corridor.is_level
            else (left - at_most - self.margin) / _STEEPEST
        )
        is_stale = me.time > measured_at + (_FRESH if self._mission.dormant else fresh_for)
        if is_stale or among != len(stations) or left <= at_most + self.margin:
            at_most = self._seconds_home(me, stations)
            self._way_home = me.time, at_most, len(stations)
        return left > at_most + self.margin

    def _seconds_home(self, me: Telemetry, stations: list[Station]) -> float:
        """A zone that would bind before the UAV is home counts now, while it can still get by."""
        seconds = self.nearest(me, stations)[1]
        later = self._later = self._later.at(me.time, me.time + seconds + self.margin + _FRESH)
        if later.dormant == self._mission.dormant:
            return seconds
        return max(seconds, min(self.seconds_to_station(me, each, later) for each in stations))

    def nearest(self, telemetry: Telemetry, stations: Iterable[Station]) -> tuple[Station, float]:
        times = [(station, self.seconds_to_station(telemetry, station)) for station in stations]
        return min(times, key=lambda pair: pair[1])


@lru_cache(maxsize=1)  # every pilot asks
def _tightest_station(mission: Mission) -> tuple[int, int]:
    """Return how many UAVs may queue at a station, or 0, and how few of them land at a time."""
    crowd, abreast = 0, len(mission.uavs)
    for name, berths in mission.berths.items():
        apart: list[Point] = []
        for berth in berths:
            if all(math.dist(berth, other) >= mission.keep_apart for other in apart):
                apart.append(berth)
        if len(apart) < mission.room_at(name):
            crowd = max(crowd, mission.room_at(name))
            abreast = min(abreast, max(len(apart) // _BLOCKED, 1))
    return crowd, abreast
