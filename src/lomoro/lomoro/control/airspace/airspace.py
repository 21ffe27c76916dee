"""One pilot's share in keeping the airspace rules."""

import math
from collections import deque
from collections.abc import Sequence
from dataclasses import replace

from lomoro.control.airspace.avoidance import Avoidance
from lomoro.control.airspace.layers import Layers
from lomoro.control.airspace.traffic import (
    HEEDED,
    LOOKAHEAD,
    ROUND_TRIP,
    AirTraffic,
    coming_to_rest,
    is_adrift,
)
from lomoro.control.guidance import Wall
from lomoro.control.navigation import Navigator, Surroundings
from lomoro.model.geometry import STILL, Course, shifted
from lomoro.model.mission import Mission
from lomoro.model.route import Stop
from lomoro.model.uav import LANDED, SEEING, FlightState, Intention, Status, Telemetry

_CLEAR_FOR = 0.55  # seconds for which a clear way stands, a small part of the lookahead


class Airspace:
    """Call `look` once a step; the rest answers for that step."""

    def __init__(self, mission: Mission, uav: str, navigator: Navigator, climb_rate: float) -> None:
        self._mission, self._uav, self._navigator = mission, mission.uavs[uav], navigator
        self._layers, self._avoidance = Layers(mission, uav, climb_rate), Avoidance(mission, uav)
        climb, clearing = self._uav.takeoff_time, mission.clearing_time(mission.envelopes[uav])
        self._leaving_time = climb + clearing if climb else 0.0
        self._traffic: list[Status] = []
        self._announced = 0
        """Steps in a row in which the next take-off or landing has been made known."""
        self._precedences: deque[int] = deque(maxlen=ROUND_TRIP + 1)
        self._velocity = STILL
        self._clear_to: Stop | None = None
        self._clear_until = -math.inf
        self.intention: Intention | None = None
        self.changed_over = -math.inf
        """When the UAV last began to take off or to land."""

    @property
    def altitude(self) -> float:
        return self._layers.altitude

    def change_zones(self, mission: Mission, navigator: Navigator) -> None:
        self._mission, self._navigator = mission, navigator
        self._avoidance = Avoidance(mission, self._uav.id)

    def look(
        self,
        me: Telemetry,
        stops: Sequence[Stop],
        around: Surroundings,
        leaves: float = math.inf,
        flight_left: float = math.inf,
    ) -> None:
        """Choose a layer and an intention. `leaves` is when a landed UAV means to take off."""
        landed, altitude = me.state in LANDED, self.altitude
        if me.state is FlightState.FAILED:
            # It no longer reports a velocity, so the others are told where its last one leads.
            last, self._clear_to = replace(me, velocity=self._velocity), None
            warns = self._mission.keep_apart and is_adrift(me)
            self.intention = coming_to_rest(last, self._uav.max_acceleration) if warns else None
            return
        self._velocity = me.velocity
        if not self._mission.keep_apart or (landed and leaves >= me.time + LOOKAHEAD):
            self.intention, self._announced = None, 0
            self._precedences.clear()
            return
        fleet = around.traffic
        traffic = fleet if isinstance(fleet, AirTraffic) else AirTraffic(self._mission, fleet)
        self._traffic = traffic.near(me)
        if me.state in SEEING and me.time < self._clear_until and stops[0] is self._clear_to:
            return  # the walls are still worked out in every step
        way, lands = self._navigator.expected_way(me, stops, around, me.time + LOOKAHEAD)
        changeover = leaves if landed else lands
        if me.state in (FlightState.TAKEOFF, FlightState.LANDING):
            changeover = max(self.changed_over, me.time - 1e3)  # unknown after a restart
            rising = me.state is FlightState.TAKEOFF
            delay = max(changeover + self._uav.takeoff_time - me.time, 0.0) if rising else LOOKAHEAD
            way = Course(tuple(time + delay for time in way.times), way.points)
        leaving = not landed and me.time < self.changed_over + self._leaving_time
        self.intention = self._layers.choose(
            me, way, changeover, leaving, flight_left, self._traffic
        )
        self._precedences.append(self.intention.precedence)
        self._clear_to = stops[0] if me.state in SEEING and self._layers.is_clear else None
        self._clear_until = me.time + _CLEAR_FOR
        # A new route can bring a changeover forward, and others have then yet to hear of it.
        is_next = changeover <= me.time + HEEDED
        stands = self.altitude == altitude if landed else me.state in SEEING
        self._announced = self._announced + 1 if is_next and stands else 0

    def walls(self, me: Telemetry) -> list[Wall]:
        return self._avoidance.walls(me, self._as_heard(), self._traffic)

    def may_take_off(self, me: Telemetry) -> bool:
        """Others must have heard of a take-off, and of its layer, before it starts."""
        if self.intention is None:
            return True
        return self._announced > ROUND_TRIP and self._is_clear(me, self.altitude)

    def may_land(self, me: Telemetry, station: str, booked_for: float) -> bool:
        if self.intention is None:
            return True
        is_early = self._mission.has_one_berth(station) and me.time < booked_for - 1.0
        if self._uav.landing_time and is_early:
            return False
        return self._is_clear(me, me.position[2], station)

    def _as_heard(self) -> Intention | None:
        """A UAV that moves up in precedence still gives way until the others have heard of it."""
        mine, last = self.intention, max(self._precedences, default=0)
        return replace(mine, precedence=last) if mine and last > mine.precedence else mine

    def _is_clear(self, me: Telemetry, height: float, station: str = "") -> bool:
        mine = self._as_heard()
        assert mine is not None
        lasts = self._uav.takeoff_time if me.state in LANDED else self._uav.landing_time
        heeded_after = mine.precedence if self._announced > ROUND_TRIP else math.inf
        if lasts and self._avoidance.is_in_the_way(me, height, heeded_after, self._traffic):
            return False
        drifts = {
            name: shifted(each.position_at(me.time + lasts), each.position_at(me.time), -1.0)
            for name, each in self._mission.stations.items()
            if each.path
        }
        if self._avoidance.would_drift_together(me, station, drifts, self._traffic):
            return False
        return self._avoidance.may_change_over(me, mine, height, self._traffic)
