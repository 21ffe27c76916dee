"""The cycle of a flight: arm, climb, follow the pilot, descend, disarm."""

import math

from lomoro.model.flight.multirotor import GRAVITY
from lomoro.model.geometry import STILL
from lomoro.model.uav import LANDED, SEEING, Airframe, Command, FlightState
from lomoro.vehicles.link import Order, Setpoint
from lomoro.vehicles.pacing import RateLimit
from lomoro.vehicles.vehicle import VehicleState

_TOUCHDOWN_SPEED = 0.7  # m/s: gentle, and fast enough for the autopilot's land detector
_FLARE_HEIGHT = 2.0  # m: more than the error of its height on the ground
_BRAKING = 2.0  # m/s² with which a climb ends
_ARRIVED = 0.5  # m from the altitude
_ARMING_TIMEOUT = 3.0
_PRESUMED_DOWN = 3.0  # seconds for which it hovers while its pilot takes it to be down
_FIRST_PAUSE, _LONGEST_PAUSE = 5.0, 80.0  # seconds after a refusal, doubled each time


class FlightCycle:
    def __init__(self, vehicle: VehicleState, uav: Airframe) -> None:
        self._vehicle, self._uav = vehicle, uav
        self.state = FlightState.IDLE
        self.refusal = ""
        """How the last arming failed, for as long as no other may be tried."""
        self._asked_at: float | None = None
        self._refused_until = self._wanted_at = 0.0
        self._pause = _FIRST_PAUSE
        self._repeat = RateLimit(1.0)

    @property
    def expects_arming(self) -> bool:
        # An answer can be lost, or be late, so a refusal does not rule it out.
        return self._asked_at is not None or bool(self.refusal)

    @property
    def expects_disarming(self) -> bool:
        return self.state is FlightState.LANDING

    def advance(self, command: Command | None, z: float) -> list[Order]:
        """Follow the vehicle and the command, which is `None` when there is none to obey."""
        vehicle = self._vehicle
        if not vehicle.armed:
            return self._arm(command is not None and command.intent is FlightState.TAKEOFF)
        self._asked_at, self.refusal, self._pause = None, "", _FIRST_PAUSE
        if self.state is FlightState.IDLE:
            self.state = FlightState.TAKEOFF if vehicle.on_ground else FlightState.TRANSIT
        if command is None:
            self._wanted_at = vehicle.time
            return []
        self.state = self._next_state(command, z)
        landed = self.state is FlightState.LANDING and vehicle.on_ground
        if landed and self._repeat.due(vehicle.time):
            return [Order.DISARM]
        return []

    def setpoint(self, command: Command, z: float, height: float) -> Setpoint:
        """The NMPC's thrust goes out as an acceleration, with no velocity loop in between.

        `z` is in the map, and `height` is above the ground or the roof beneath.
        """
        climb, push = command.velocity[2], command.acceleration[2]
        if self.state not in SEEING:
            climb, push = self._climb(command, z, height), 0.0
        if self._vehicle.on_ground:
            return Setpoint((0.0, 0.0, climb))
        if command.thrust == STILL:
            return Setpoint((*command.velocity[:2], climb), (*command.acceleration[:2], push))
        if self.state not in SEEING and height < _FLARE_HEIGHT:  # a tilt could tip it over
            return Setpoint((*command.velocity[:2], climb))
        east, north, up = command.thrust
        if self.state in SEEING:
            climb, push = math.nan, up - GRAVITY
        # PX4 takes the tilt from the sideways part as if the thrust were that of a hover.
        return Setpoint(
            (math.nan, math.nan, climb), (GRAVITY * east / up, GRAVITY * north / up, push)
        )

    def _climb(self, command: Command, z: float, height: float) -> float:
        if self.state is FlightState.TAKEOFF:
            rest = command.altitude - z
            most = self._uav.max_climb if rest > 0 else self._uav.max_descent
            return math.copysign(min(math.sqrt(2 * _BRAKING * abs(rest)), most), rest)
        return -min(
            _TOUCHDOWN_SPEED + max(height - _FLARE_HEIGHT, 0.0),
            max(self._uav.max_descent, _TOUCHDOWN_SPEED),
        )

    def _next_state(self, command: Command, z: float) -> FlightState:
        if command.intent in LANDED and not self._vehicle.on_ground:
            # Its pilot thinks that it has failed, which may be no more than a few lost messages.
            presumed_down = self._vehicle.time - self._wanted_at > _PRESUMED_DOWN
            return FlightState.LANDING if presumed_down else self.state
        self._wanted_at = self._vehicle.time
        if command.intent not in SEEING and command.intent is not FlightState.TAKEOFF:
            return FlightState.LANDING
        if self._vehicle.on_ground:
            # A landing that has touched down is finished; a take-off goes on.
            return self.state if self.state is FlightState.LANDING else FlightState.TAKEOFF
        if self.state is FlightState.TAKEOFF and z < command.altitude - _ARRIVED:
            return FlightState.TAKEOFF
        return command.intent if command.intent in SEEING else FlightState.TRANSIT

    def _arm(self, wanted: bool) -> list[Order]:
        vehicle = self._vehicle
        if vehicle.time >= self._refused_until:
            self.refusal = ""
        if self._asked_at is None and wanted and not self.refusal:
            self._asked_at = vehicle.time
            vehicle.accepts_arming = None
        if self._asked_at is not None:
            if vehicle.accepts_arming is False:
                self._refuse("arming refused")
            elif vehicle.time - self._asked_at > _ARMING_TIMEOUT:
                self._refuse(f"{vehicle.make} did not arm")
        self.state = FlightState.IDLE if self._asked_at is None else FlightState.TAKEOFF
        unanswered = self._asked_at is not None and vehicle.accepts_arming is None
        if unanswered and wanted and self._repeat.due(vehicle.time):
            return [Order.ARM]
        return []

    def _refuse(self, refusal: str) -> None:
        self.refusal, self._asked_at = refusal, None
        self._refused_until = self._vehicle.time + self._pause
        self._pause = min(2 * self._pause, _LONGEST_PAUSE)
