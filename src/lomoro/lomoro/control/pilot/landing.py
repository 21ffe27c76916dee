"""When a UAV starts to land, and where it sinks to once it has."""

import math

from lomoro.control.airspace.airspace import Airspace
from lomoro.control.airspace.traffic import ROUND_TRIP
from lomoro.control.navigation import Destination, Navigator, Surroundings
from lomoro.model.berths import LEAST_GAP
from lomoro.model.flight.vertical import landing_seconds
from lomoro.model.geometry import Course, flat
from lomoro.model.mission import Mission
from lomoro.model.route import Stop, StopKind
from lomoro.model.uav import Telemetry

_ON_THE_BERTH = 0.3  # metres, as the next berth may be no more than `LEAST_GAP` away
_EARLY_TURN = 1.0  # seconds before its turn at a single berth from which a UAV may land


class Landing:
    def __init__(self, mission: Mission, uav: str, airspace: Airspace) -> None:
        self._mission, self._airspace = mission, airspace
        self._navigator = Navigator(mission, uav)
        self._gentle = mission.uavs[uav].max_acceleration * mission.step
        """The most speed that it can shed in one step."""
        self.stop: Stop | None = None
        """Where it last began to land. No new route changes that."""
        self._approach = "", -math.inf
        """The station that it is making for, and since when."""

    def starts(
        self,
        me: Telemetry,
        stop: Stop,
        berth: Destination,
        around: Surroundings,
        flight_left: float,
    ) -> bool:
        """Ask for the air on the last of the way, and land once it is granted or time is up."""
        uav = self._mission.uavs[me.uav]
        height = me.position[2] - self._mission.ground.height(flat(me.position))
        flight_left -= landing_seconds(uav, height) - uav.landing_time
        is_last_chance = flight_left < 2 * self._mission.step
        is_too_soon = self._awaits_its_berth(me, stop) and not is_last_chance
        if self._navigator.lacks_berth(stop, around) or is_too_soon:
            may_land = False
        elif stop.station or self._navigator.is_on_pad(stop):
            may_land = self._may_land_on_berth(me, stop, berth, is_last_chance)
        else:
            may_land = is_last_chance or self._may_land_in_place(me)
        if may_land:
            self.stop, self._airspace.changed_over = stop, me.time
        return may_land

    def way_down(self, me: Telemetry, stop: Stop, around: Surroundings) -> Course:
        """A landing UAV cannot give way, so it does not cross to a berth that was given later."""
        berth = self._navigator.destination(stop, me.time, around).course
        near = self._mission.berth_spacing / 2 or math.inf
        is_below = math.dist(berth.at(me.time), flat(me.position)) < near
        is_berth = stop.kind is StopKind.GROUND and is_below
        return berth if is_berth else Course.fixed(flat(me.position))

    def _awaits_its_berth(self, me: Telemetry, stop: Stop) -> bool:
        """Whether the board may still show the berth that it had at the station before."""
        if stop.station != self._approach[0]:
            self._approach = stop.station, me.time
        if not stop.station or self._mission.has_one_berth(stop.station):
            return False
        return me.time < self._approach[1] + ROUND_TRIP * self._mission.step - 1e-6

    def _may_land_in_place(self, me: Telemetry) -> bool:
        is_still = math.hypot(*me.velocity) <= self._gentle
        return is_still and self._airspace.ask_to_land(me, "", flat(me.position))

    def _may_land_on_berth(
        self, me: Telemetry, stop: Stop, berth: Destination, is_last_chance: bool
    ) -> bool:
        step = self._mission.step
        (x, y), (next_x, next_y) = berth.course.at(me.time), berth.course.at(me.time + step)
        slip = math.dist(flat(me.velocity), ((next_x - x) / step, (next_y - y) / step))
        to_go = math.dist(flat(me.position), (x, y)) - self._close_enough(stop.station)
        if to_go > ROUND_TRIP * step * slip or slip > (ROUND_TRIP + 1) * self._gentle:
            return False
        is_turn = not self._navigator.awaits_turn(stop, berth, me.time + _EARLY_TURN)
        is_granted = is_turn and self._airspace.ask_to_land(me, stop.station, (next_x, next_y))
        return (is_granted or is_last_chance) and to_go <= 0.0 and slip <= self._gentle

    def _close_enough(self, station: str) -> float:
        """Return how far from its berth a UAV may start to land."""
        mission = self._mission
        spare = min(0.05 * mission.keep_apart, _ON_THE_BERTH) + mission.planner.distance_margin
        radius = mission.stations[station].radius if station else LEAST_GAP
        return min(0.4 * radius, spare or math.inf)
