"""One pilot's share in keeping the airspace rules."""

import math
from collections.abc import Sequence
from dataclasses import replace

from lomoro.control.airspace.avoidance import Avoidance
from lomoro.control.airspace.changeover import Changeover
from lomoro.control.airspace.heights import GroundFollower
from lomoro.control.airspace.layers import Layers
from lomoro.control.airspace.leeway import Brakes, Leeway, leeway_among
from lomoro.control.airspace.traffic import LOOKAHEAD, AirTraffic, coming_to_rest, is_adrift
from lomoro.control.guidance import Wall
from lomoro.control.navigation import Destination, Navigator, Surroundings
from lomoro.model.airspace.claim import GROUNDED, Claim
from lomoro.model.geometry import STILL, Course, Point, Vector, flat, shifted
from lomoro.model.mission import Mission
from lomoro.model.route import Stop
from lomoro.model.station import Station
from lomoro.model.uav import LANDED, SEEING, FlightState, Intention, Status, Telemetry

_CLEAR_FOR = 0.95  # seconds for which a clear way stands, a small part of the lookahead


class Airspace:
    """Call `look` once a step; the rest answers for that step."""

    def __init__(self, mission: Mission, uav: str, navigator: Navigator) -> None:
        self._mission, self._uav, self._navigator = mission, mission.uavs[uav], navigator
        self._layers, self._avoidance = Layers(mission, uav), Avoidance(mission, uav)
        self._ground = GroundFollower(mission, uav)
        climb, clearing = self._uav.takeoff_time, mission.clearing_time(mission.envelopes[uav])
        self._leaving_time = climb + clearing if climb else 0.0
        self._traffic: list[Status] = []
        self._changeover = Changeover(mission, uav)
        self._last_claim: Claim | None = None
        self._velocity = STILL
        self._clear_to: Stop | None = None
        self._clear_until = -math.inf
        self.intention: Intention | None = None
        self.claim: Claim | None = None
        self.changed_over = -math.inf
        """When the UAV last began to take off or to land."""
        self.altitude = self._layers.altitude
        """The z that the UAV aims for, or at which its take-off is to end."""

    @property
    def request(self) -> Claim | None:
        return self._changeover.request

    def change_zones(self, mission: Mission, navigator: Navigator) -> None:
        self._mission, self._navigator = mission, navigator
        self._avoidance, layer = Avoidance(mission, self._uav.id), self._layers.altitude
        self._layers = Layers(mission, self._uav.id)
        self._ground = GroundFollower(mission, self._uav.id)
        self._layers.altitude, self._clear_to = layer, None

    def look(
        self,
        me: Telemetry,
        stops: Sequence[Stop],
        around: Surroundings,
        leaves: float = math.inf,
        flight_left: float = math.inf,
    ) -> None:
        """Choose a layer and an intention. `leaves` is when a landed UAV means to take off."""
        self._choose_layer(me, stops, around, leaves, flight_left)
        if me.state is FlightState.TAKEOFF or leaves < me.time + LOOKAHEAD:
            self.altitude = self._ground.top_of_climb(me, self._layers.altitude)

    def follow_ground(self, me: Telemetry, destination: Destination, speed: float) -> float:
        """Settle `altitude` in flight, and return as much of `speed` as the ground ahead allows."""
        layer = self._layers.altitude
        self.altitude, speed = self._ground.height_and_speed(me, destination, layer, speed)
        return speed

    def _choose_layer(
        self,
        me: Telemetry,
        stops: Sequence[Stop],
        around: Surroundings,
        leaves: float,
        flight_left: float,
    ) -> None:
        landed = me.state in LANDED
        self._last_claim, self.claim = None if landed else self.claim, None
        self._changeover.next_step()
        if me.state is FlightState.FAILED:
            # It no longer reports a velocity, so the others are told where its last one leads.
            last, self._clear_to = replace(me, velocity=self._velocity), None
            warns = self._mission.keep_apart and is_adrift(me, self._mission.ground)
            self.intention = coming_to_rest(last, self._uav.max_acceleration) if warns else None
            return
        self._velocity = me.velocity
        if not self._mission.keep_apart or (landed and leaves >= me.time + LOOKAHEAD):
            self.intention = None
            return
        fleet = around.traffic
        traffic = fleet if isinstance(fleet, AirTraffic) else AirTraffic(self._mission, fleet)
        self._traffic = traffic.near(me)
        if me.time < self._clear_until and self._intention_stands(me, stops):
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
        self._clear_to = stops[0] if me.state in SEEING and self._layers.is_clear else None
        self._clear_until = me.time + _CLEAR_FOR

    def _intention_stands(self, me: Telemetry, stops: Sequence[Stop]) -> bool:
        """Whether the UAV is on the same clear way, or in the middle of a take-off or landing."""
        if me.state in SEEING:
            return stops[0] is self._clear_to
        start, end = self.intention.column if self.intention else (math.inf, math.inf)
        return me.state not in LANDED and start + _CLEAR_FOR < me.time < end - LOOKAHEAD

    def walls(self, me: Telemetry) -> list[Wall]:
        return self._avoidance.walls(me, self.intention, self._traffic)

    def leeway(self, me: Telemetry) -> Leeway | None:
        return leeway_among(self._traffic, self._mission, me, self._last_claim or self.request)

    def claim_flight(self, me: Telemetry, command: Vector) -> None:
        """Claim the air in which the UAV can stop, after it has flown `command` for a step."""
        if self.intention:
            brakes = Brakes.of(self._mission, me)
            self.claim = brakes.claim_after(me.position, me.velocity, command)

    def claim_column(self, me: Telemetry, berth: Point) -> None:
        """Claim the air for a take-off or landing at `berth` that starts or is under way."""
        if self.intention:
            rises = me.state in LANDED or me.state is FlightState.TAKEOFF
            top = max(me.position[2], self.altitude if rises else GROUNDED)
            self.claim = Claim(flat(me.position), berth, GROUNDED, top)

    def ask_to_take_off(self, me: Telemetry, station: Station | None) -> bool:
        """Request the air for it, and return whether it may start. The UAV is on `station`."""
        if self.intention is None:
            return True
        here = then = flat(me.position)
        if station and station.path:
            now, soon = map(station.position_at, (me.time, me.time + self._mission.step))
            then = shifted(shifted(here, now, -1.0), soon)
        air = Claim(
            here, then, GROUNDED if self._uav.takeoff_time else self.altitude, self.altitude
        )
        return self._changeover.ask(me, air, "", self.intention.precedence, self._traffic)

    def ask_to_land(self, me: Telemetry, station: str, berth: Point) -> bool:
        """Request the air for it, and return whether it may start."""
        if self.intention is None or not self._uav.landing_time:
            return True
        top = self._last_claim.top if self._last_claim else me.position[2]
        air = Claim(flat(me.position), berth, GROUNDED, top)
        return self._changeover.ask(me, air, station, self.intention.precedence, self._traffic)
