"""A simulated multirotor in flight, under an autopilot that takes a thrust."""

import math
from dataclasses import replace

from lomoro.model.flight.multirotor import GRAVITY, Body, Disturbance, Multirotor, Rotors
from lomoro.model.geometry import Vector, capped, minus, plus
from lomoro.model.uav import Airframe, Mismatch


def within_limits(velocity: Vector, wind: Vector, uav: Airframe) -> Vector:
    """Hold a velocity to the UAV's limits. Its top speed binds in the air and over the ground."""
    airspeed = capped(minus(velocity, wind), uav.max_speed)
    return _within_rates(capped(plus(airspeed, wind), uav.max_speed), uav)


def _within_rates(change: Vector, uav: Airframe, seconds: float = 1.0) -> Vector:
    east, north, up = change
    return east, north, min(max(up, -uav.max_descent * seconds), uav.max_climb * seconds)


class SimulatedMultirotor:
    """Obeys the NMPC's equations with parameters of its own.

    Its autopilot amends any thrust that would take it past its limits of speed or acceleration.
    """

    def __init__(self, uav: Airframe, mismatch: Mismatch) -> None:
        model = Multirotor.of(uav)
        self._craft = replace(
            model,
            attitude_lag=model.attitude_lag * mismatch.lag,
            thrust_lag=model.thrust_lag * mismatch.lag,
            drag=model.drag * mismatch.drag,
        )
        self._uav, self._lift, self._delay = uav, 1 / mismatch.mass, mismatch.delay
        self.rotors = self._held = Rotors(thrust=GRAVITY * mismatch.mass)

    def settle(self, acceleration: Vector, velocity: Vector, wind: Vector) -> None:
        """Take the attitude that goes with a motion which the autopilot has seen to itself."""
        step, disturbance = self._craft.transition(1.0), Disturbance(wind, self._lift)
        self.rotors = self._held = step.rotors_for(acceleration, velocity, disturbance)

    def fly(
        self,
        position: Vector,
        velocity: Vector,
        thrust: Vector,
        seconds: float,
        wind: Vector,
        level: bool,
    ) -> tuple[Vector, Vector]:
        """Return the position and velocity after a step. With `level`, only the tilt is obeyed."""
        body, disturbance = Body(position, velocity, self.rotors), Disturbance(wind, self._lift)
        setpoint = self._craft.limited(Rotors.giving(thrust))
        if level:
            upright = math.cos(setpoint.roll) * math.cos(setpoint.pitch)
            setpoint = setpoint._replace(thrust=GRAVITY / (self._lift * upright))
        late = min(self._delay, seconds)
        for obeyed, span in ((self._held, late), (setpoint, seconds - late)):
            if span > 1e-6:
                body = self._protected(body, obeyed, disturbance, span)
        self.rotors, self._held = body.rotors, setpoint
        if level:
            return (*body.position[:2], position[2]), (*body.velocity[:2], 0.0)
        return body.position, body.velocity

    def _protected(
        self, body: Body, setpoint: Rotors, disturbance: Disturbance, seconds: float
    ) -> Body:
        craft, top_speed, hardest = self._craft, self._uav.max_speed, self._uav.max_acceleration
        step = craft.transition(seconds)
        after = step.advance(body, setpoint, disturbance)
        allowed = within_limits(after.velocity, disturbance.wind, self._uav)
        if math.dist(allowed, after.velocity) > 1e-9:
            setpoint = craft.setpoint_for(allowed, body, setpoint, disturbance, seconds)
        setpoint = craft.held_to(hardest, setpoint, body, disturbance, seconds)
        after = step.advance(body, setpoint, disturbance)
        # The lags let a little through. It is trimmed, so that no trace exceeds the airframe.
        velocity = _within_rates(capped(after.velocity, top_speed), self._uav)
        change = capped(minus(velocity, body.velocity), hardest * seconds)
        moved = capped(minus(after.position, body.position), top_speed * seconds)
        moved = _within_rates(moved, self._uav, seconds)
        return Body(plus(body.position, moved), plus(body.velocity, change), after.rotors)
