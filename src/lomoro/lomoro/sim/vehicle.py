"""One simulated UAV. Given a thrust it is a multirotor; given only a velocity, a point mass."""

import math

from lomoro.model.geometry import STILL, Point, Vector, capped, minus, plus, scaled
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
from lomoro.sim.airframe import SimulatedMultirotor, within_speed


class SimulatedUav:
    def __init__(
        self, uav: Uav, place: Point, drain_factor: float, mismatch: Mismatch | None = None
    ) -> None:
        self._mismatch = mismatch or Mismatch()
        self._multirotor: SimulatedMultirotor | None = None
        self._attitude: Quaternion | None = None
        self.uav = uav
        self.position: Vector = (*place, 0.0)
        self.velocity = STILL
        self.battery = uav.battery
        self.state = FlightState.IDLE
        self.fault = ""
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
        )

    def fail(self, reason: str) -> None:
        self.state, self.fault, self._wrecked = FlightState.FAILED, reason, True
        self._come_to_rest()

    def fly(self, command: Command, step: float, wind: Vector, gust: Vector) -> None:
        """Obey `command` for one step. `gust` is the wind's change, which the autopilot misses."""
        if self.state in LANDED and command.intent is FlightState.TAKEOFF:
            self._take_off(command.altitude or self.uav.flight_altitude)
        if self.state not in AIRBORNE:
            return
        if self.state not in (FlightState.TAKEOFF, FlightState.LANDING):
            if command.intent is FlightState.LANDING:
                self._begin(FlightState.LANDING, -self.position[2], self.uav.landing_time, step)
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
        elif self.state in SEEING and self.position[2] <= 0.0:
            self.fail("it flew into the ground")

    def adopt(self, flown: Telemetry) -> None:
        """Take the pose and state of a real vehicle in place of our own."""
        if not self._wrecked:
            self.position, self.velocity, self.fault = flown.position, flown.velocity, flown.fault
            self._attitude = flown.attitude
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

    def _take_off(self, altitude: float) -> None:
        if self.uav.takeoff_time:
            self._begin(FlightState.TAKEOFF, altitude, self.uav.takeoff_time, 0.0)
        else:
            self.state, self.position = FlightState.TRANSIT, (*self.position[:2], altitude)

    def _begin(self, state: FlightState, rise: float, seconds: float, step: float) -> None:
        self.state, self._vertical_time_left = state, seconds
        self._climb_rate = rise / (seconds or step)

    def _move(self, wanted: Vector, step: float, wind: Vector, gust: Vector) -> None:
        current = self.velocity
        if self.state in (FlightState.TAKEOFF, FlightState.LANDING):
            wanted, current = (*wanted[:2], 0.0), (*current[:2], 0.0)
        wanted = within_speed(wanted, wind, self.uav.max_speed)
        change = capped(minus(plus(wanted, gust), current), self.uav.max_acceleration * step)
        self.velocity = plus(current, change)
        x, y, z = plus(self.position, plus(current, change, 0.5), step)
        self.position = x, y, max(z, 0.0)
        if self._multirotor:
            self._multirotor.settle(scaled(change, 1 / step), self.velocity, wind)

    def _move_by_thrust(self, thrust: Vector, step: float, wind: Vector) -> None:
        if self._multirotor is None:
            self._multirotor = SimulatedMultirotor(self.uav, self._mismatch)
        level = self.state in (FlightState.TAKEOFF, FlightState.LANDING)
        velocity = (*self.velocity[:2], 0.0) if level else self.velocity
        (x, y, z), self.velocity = self._multirotor.fly(
            self.position, velocity, thrust, step, wind, level
        )
        self.position = x, y, max(z, 0.0)

    def _move_vertically(self, step: float) -> None:
        x, y, z = self.position
        self.position = x, y, max(z + self._climb_rate * min(step, self._vertical_time_left), 0.0)
        self._vertical_time_left -= step
        if self._vertical_time_left > 1e-9:
            self.velocity = (*self.velocity[:2], self._climb_rate)
        elif self.state is FlightState.TAKEOFF:
            self.state = FlightState.TRANSIT
        else:
            self._touch_down()

    def _touch_down(self) -> None:
        self.state = FlightState.IDLE
        self._come_to_rest()

    def _come_to_rest(self) -> None:
        self.position, self.velocity = (*self.position[:2], 0.0), STILL
        if self._multirotor:
            self._multirotor.settle(STILL, STILL, STILL)
            self._attitude = self._multirotor.rotors.attitude()
