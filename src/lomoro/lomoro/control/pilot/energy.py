"""A pilot's own watch over its battery, which needs no planner."""

import math
from collections.abc import Iterable

from lomoro.model.flight.motion import time_to_reach
from lomoro.model.geometry import Point, flat
from lomoro.model.mission import Mission
from lomoro.model.station import Station
from lomoro.model.uav import AIRBORNE, Telemetry

_MEMORY = 60.0  # seconds of flight over which the drain is averaged


class EnergyGuard:
    def __init__(self, mission: Mission, uav: str) -> None:
        self._uav, self._envelope = mission.uavs[uav], mission.envelopes[uav]
        self._fence = mission.fence
        self.margin = 3 * mission.step + 2 * self._envelope.time_margin
        """Seconds of flight with which the UAV should still land."""
        self._last: Telemetry | None = None
        self._measured = self._modelled = self._largest_drop = 0.0
        self._way_home = 0.0, math.inf, 0
        self.drain_factor = 1.0

    def change_zones(self, mission: Mission) -> None:
        self._fence, self._way_home = mission.fence, (0.0, math.inf, 0)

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

    def flight_left(self, telemetry: Telemetry) -> float:
        """Seconds that the UAV can still fly before it must start to land."""
        drain = self._envelope.fly_drain * self.drain_factor
        if not drain:
            return math.inf
        return (telemetry.battery - self._uav.reserve) / drain - self._envelope.landing_time

    def seconds_to(self, position: Point, velocity: Point, goal: Point) -> float:
        uav = self._envelope
        corners, cost = self._fence.way(position, goal)
        first = corners[0] if corners else goal
        beyond = (cost - math.dist(position, first)) / uav.speed if cost else 0.0
        return time_to_reach(position, velocity, first, uav.speed, uav.acceleration) + beyond

    def seconds_to_station(self, telemetry: Telemetry, station: Station) -> float:
        seconds = 0.0
        for _ in range(4 if station.path else 1):
            goal = station.position_at(telemetry.time + min(seconds, 1e6))
            seconds = self.seconds_to(flat(telemetry.position), flat(telemetry.velocity), goal)
        return seconds

    def can_fly_on(self, me: Telemetry, stations: list[Station]) -> bool:
        """Whether the UAV could still reach one of `stations`, with its margin."""
        left, uav = self.flight_left(me), self._envelope
        measured_at, seconds, among = self._way_home
        # The way home cannot have grown by more than flying straight away from it would add.
        at_most = seconds + 2 * (me.time - measured_at) + 3 * uav.speed / uav.acceleration
        if among != len(stations) or left <= at_most + self.margin:
            at_most = self.nearest(me, stations)[1]
            self._way_home = me.time, at_most, len(stations)
        return left > at_most + self.margin

    def nearest(self, telemetry: Telemetry, stations: Iterable[Station]) -> tuple[Station, float]:
        times = [(station, self.seconds_to_station(telemetry, station)) for station in stations]
        return min(times, key=lambda pair: pair[1])
