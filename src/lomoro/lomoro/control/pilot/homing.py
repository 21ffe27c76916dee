"""When a pilot gives up its route, and where it lands then."""

import math
from collections.abc import Sequence
from dataclasses import replace

from lomoro.control.navigation import Destination, Navigator, Surroundings
from lomoro.control.pilot.energy import EnergyGuard
from lomoro.model.airspace.claim import GROUNDED
from lomoro.model.geometry import flat
from lomoro.model.mission import Mission
from lomoro.model.route import Stop, StopKind
from lomoro.model.station import Station
from lomoro.model.uav import FlightState, Telemetry


class Homing:
    def __init__(self, mission: Mission, uav: str, energy: EnergyGuard) -> None:
        self._uav, self._energy = mission.uavs[uav], energy
        self.abandoned = ""
        """Why the route was given up. It is empty while the route is flown."""
        self.refuge: Stop | None = None
        """Where the UAV is to land in place of its route's stops."""
        self.change_zones(mission)

    def change_zones(self, mission: Mission) -> None:
        self._mission, self._navigator = mission, Navigator(mission, self._uav.id)
        self.refuge = None

    def can_fly_to(
        self, stop: Stop, destination: Destination, me: Telemetry, around: Surroundings
    ) -> bool:
        """Whether the UAV may take off from where it stands, and would get back to the ground."""
        energy, spot = self._energy, destination.at(me.time)
        seconds = self._uav.takeoff_time + energy.seconds_to(me, spot) + energy.margin
        if not self._navigator.is_on_pad(stop):
            there = replace(me, position=(*spot, GROUNDED), time=max(me.time, destination.due))
            seconds += energy.nearest(there, self._open_stations(around))[1]
        is_in_a_zone = self._mission.fence.forbids([flat(me.position)])
        return energy.flight_left(me) >= seconds and not is_in_a_zone

    def safe_stops(
        self, me: Telemetry, stops: Sequence[Stop], around: Surroundings
    ) -> Sequence[Stop]:
        """Return `stops`, or the way to the ground if the battery or the route has run out."""
        energy, left = self._energy, self._energy.flight_left(me)
        if self.refuge and self.refuge.station not in around.board.closed:
            stops = [self.refuge]
        if me.state is FlightState.LANDING:
            return stops or [_where_it_is(me)]
        if self.refuge and not self.refuge.station:
            return [_where_it_is(me)]
        if stops and self._navigator.is_on_pad(stops[0]):
            if left > energy.seconds_to(me, stops[0].position):
                return stops
        elif stops and left < energy.margin / 2 and self._navigator.lacks_berth(stops[0], around):
            return self._give_up("its dock is taken, so it lands beside it", _where_it_is(me))

        stations = self._stations_with_room(me, stops, around) or self._open_stations(around)
        bound_for = next((s for s in stations if stops and s.id == stops[0].station), None)
        if bound_for and left > energy.seconds_to_station(me, bound_for) + energy.margin / 3:
            return stops
        everywhere = list(self._mission.stations.values())
        if stops and stops[0].kind is not StopKind.GROUND:
            queue = energy.queueing_time(me, around.traffic)
            # A closed station is a better end than a missed watch, or than a landing in a field.
            may_finish = stops[0].watches and around.board.closed
            if energy.can_fly_on(me, everywhere if may_finish else stations, queue):
                return stops

        home, seconds = energy.nearest(me, stations)
        if left < seconds:
            home, seconds = energy.nearest(me, everywhere)
        braking = math.hypot(*me.velocity) / self._uav.max_acceleration
        if left < min(seconds, braking + energy.margin) + self._mission.step:
            self.abandoned = self.abandoned or "no station is in range, so it lands where it is"
            return [_where_it_is(me)]
        if home is bound_for:
            return stops
        is_closed = stops and stops[0].station in around.board.closed
        is_taken = stops and self._navigator.lacks_berth(stops[0], around)
        why = "its dock is taken" if is_taken and self.refuge else "its battery is too low"
        why = "its station is closed" if is_closed else why
        refuge = Stop(StopKind.GROUND, home.position_at(me.time), me.time, station=home.id)
        return self._give_up(why if stops else "", refuge)

    def _give_up(self, why: str, refuge: Stop) -> list[Stop]:
        self.abandoned, self.refuge = self.abandoned or why, refuge
        return [refuge]

    def _stations_with_room(
        self, me: Telemetry, stops: Sequence[Stop], around: Surroundings
    ) -> list[Station]:
        """Return where a UAV with no route, or whose dock is still taken, must turn to now."""
        full = around.board.full
        is_waiting = stops and stops[0].station in full and me.uav not in around.board.berths
        if not full or (stops and not is_waiting):
            return []
        roomy = [each for each in self._open_stations(around) if each.id not in full]
        if not roomy:
            return []
        spare = self._energy.flight_left(me) - self._energy.nearest(me, roomy)[1]
        # Only a route has reckoned with when a dock comes free. A refuge may be taken for good.
        may_wait = is_waiting and not self.refuge and spare > self._energy.margin
        return roomy if spare > 0 and not may_wait else []

    def _open_stations(self, around: Surroundings) -> list[Station]:
        """Return the open stations, or all if none is: a closed one is still a place to land."""
        stations = list(self._mission.stations.values())
        return [each for each in stations if each.id not in around.board.closed] or stations


def _where_it_is(me: Telemetry) -> Stop:
    return Stop(StopKind.GROUND, flat(me.position), -math.inf)
