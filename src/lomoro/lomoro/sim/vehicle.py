"""One simulated UAV. Given a thrust it is a multirotor; given only a velocity, a point mass."""

import math

from lomoro.model.flight.vertical import landing_seconds, takeoff_seconds
from lomoro.model.geometry import STILL, Point, Vector, capped, minus, plus, scaled
from lomoro.model.ground.ground import Ground
from lomoro.model.sensing.camera import Pointing
from lomoro.model.uav import (
    AIRBORNE,
    LANDED,
    SEEING,
    Command,
    FlightState,
    Mismatch,
    Quaternion,
    Telemetry,
    Uav,
)
from lomoro.sim.airframe import SimulatedMultirotor, within_limits

_TOUCHING = 1e-6  # metres, for rounding


class SimulatedUav:
    def __init__(
        self,
        uav: Uav,
        place: Point,
        drain_factor: float,
        mismatch: Mismatch | None = None,
        ground: Ground | None = None,
    ) -> None:
        self._mismatch, self._ground = mismatch or Mismatch(), ground or Ground()
        self._highest_roof = max((each.roof for each in self._ground.buildings), default=-math.inf)
        self._multirotor: SimulatedMultirotor | None = None
        self._attitude: Quaternion | None = None
        self.uav = uav
        self.position: Vector = (*place, self._ground.surface(place))
        self.velocity = STILL
        self.battery = uav.battery
        self.state = FlightState.IDLE
        self.fault = ""
        self._unconfirmed_swap, self._delay = 0, 0.0
        self._drain_factor = drain_factor
        self._wrecked = self._is_ready = False
        self._climb_rate = 0.0
        self._vertical_time_left = 0.0

    def telemetry(self, time: float, pointing: Pointing | None = None) -> Telemetry:
        return Telemetry(
            self.uav.id,
            time,
            self.position,
            self.velocity,
            self.battery,
            self.state,
            self.fault,
            self._attitude,
            pointing,
            self._unconfirmed_swap,
            self._delay,
        )

    def fail(self, reason: str) -> None:
        self.state, self.fault, self._wrecked = FlightState.FAILED, reason, True
        self._come_to_rest()

    def stand_at(self, place: Point) -> None:
        """Put it on the roof or the ground at `place`."""
        self.position = *place, self._ground.surface(place)

    def fly(self, command: Command, step: float, wind: Vector, gust: Vector) -> None:
        """Obey `command` for one step. `gust` is the wind's change, which the autopilot misses."""
        if self.state in LANDED and command.intent is FlightState.TAKEOFF:
            self._take_off(command.altitude or self.position[2] + self.uav.flight_altitude)
        if self.state not in AIRBORNE:
            return
        if self.state not in (FlightState.TAKEOFF, FlightState.LANDING):
            if command.intent is FlightState.LANDING:
                height = self._height()
                self._begin(FlightState.LANDING, -height, landing_seconds(self.uav, height) or step)
            else:
                watching = command.intent is FlightState.WATCHING
                self.state = FlightState.WATCHING if watching else FlightState.TRANSIT
        if self.state is FlightState.LANDING and not self.uav.landing_time:
            self._touch_down()
            return
        if command.thrust == STILL:
            self._move(command.velocity, step, wind, gust)
        else:
            self._move_by_thrust(command.thrust, step, plus(wind, gust, -0.5))
        if self._multirotor:
            self._attitude = self._multirotor.rotors.attitude()
        self.spend(step, wind)
        if self.state in (FlightState.TAKEOFF, FlightState.LANDING):
            self._move_vertically(step)
        elif self.state in SEEING and self._has_crashed():
            self.fail("it flew into the ground or a building")

    def adopt(self, flown: Telemetry) -> None:
        """Take the pose and state of a real vehicle in place of our own."""
        if not self._wrecked:
            self.position, self.velocity, self.fault = flown.position, flown.velocity, flown.fault
            self._attitude = flown.attitude
            self._unconfirmed_swap, self._delay = flown.unconfirmed_swap, flown.delay
            if not self._is_ready and flown.state is not FlightState.FAILED:  # it may not be full
                self._is_ready, self.battery = not flown.fault, min(self.battery, flown.battery)
            if not (self.state in LANDED and flown.state in LANDED):
                self.state = flown.state

    def spend(self, seconds: float, wind: Vector) -> None:
        airspeed = math.hypot(*minus(self.velocity, wind))
        self.battery -= self.uav.drain(airspeed) * self._drain_factor * seconds
        if self.battery <= 0.0:
            self.battery = 0.0
            self.fail("the battery is flat")

    def _height(self) -> float:
        """Return the metres above the roof or the ground beneath."""
        x, y, z = self.position
        return z - self._ground.surface((x, y))

    def _has_crashed(self) -> bool:
        x, y, z = self.position
        return z <= self._ground.height((x, y)) or (z <= self._highest_roof and self._height() <= 0)

    def _take_off(self, top: float) -> None:
        rise = top - self.position[2]
        if self.uav.takeoff_time:
            self._begin(FlightState.TAKEOFF, rise, takeoff_seconds(self.uav, rise))
        else:
            self.state, self.position = FlightState.TRANSIT, (*self.position[:2], top)

    def _begin(self, state: FlightState, rise: float, seconds: float) -> None:
        self.state, self._vertical_time_left, self._climb_rate = state, seconds, rise / seconds

    def _move(self, wanted: Vector, step: float, wind: Vector, gust: Vector) -> None:
        current = self.velocity
        if self.state in (FlightState.TAKEOFF, FlightState.LANDING):
            wanted, current = (*wanted[:2], 0.0), (*current[:2], 0.0)
        wanted = within_limits(wanted, wind, self.uav)
        change = capped(minus(plus(wanted, gust), current), self.uav.max_acceleration * step)
        self.velocity = plus(current, change)
        self.position = plus(self.position, plus(current, change, 0.5), step)
        if self._multirotor:
            self._multirotor.settle(scaled(change, 1 / step), self.velocity, wind)

    def _move_by_thrust(self, thrust: Vector, step: float, wind: Vector) -> None:
        if self._multirotor is None:
            self._multirotor = SimulatedMultirotor(self.uav, self._mismatch)
        level = self.state in (FlightState.TAKEOFF, FlightState.LANDING)
        velocity = (*self.velocity[:2], 0.0) if level else self.velocity
        self.position, self.velocity = self._multirotor.fly(
            self.position, velocity, thrust, step, wind, level
        )

    def _move_vertically(self, step: float) -> None:
        x, y, z = self.position
        seconds = min(step, self._vertical_time_left) if self.state is FlightState.TAKEOFF else step
        self.position = x, y, z + self._climb_rate * seconds
        self._vertical_time_left -= step
        # The ground under a UAV that moves with its station may have risen or fallen meanwhile.
        if self.state is FlightState.LANDING and self._height() <= _TOUCHING:
            self._touch_down()
        elif self.state is FlightState.TAKEOFF and self._vertical_time_left <= 1e-9:
            self.state = FlightState.TRANSIT
        else:
            self.velocity = (*self.velocity[:2], self._climb_rate)

    def _touch_down(self) -> None:
        self.state = FlightState.IDLE
        self._come_to_rest()

    def _come_to_rest(self) -> None:
        self.stand_at(self.position[:2])
        self.velocity = STILL
        if self._multirotor:
            self._multirotor.settle(STILL, STILL, STILL)
            self._attitude = self._multirotor.rotors.attitude()
