"""A multirotor's dynamics, written once for numbers and for casadi's symbols.

    ṗ = v                                  φ̇ = (φ* − φ) / attitude_lag
    v̇ = lift · T · up(φ, θ) − g·ẑ          θ̇ = (θ* − θ) / attitude_lag
        − drag · (v − wind)                Ṫ = (T* − T) / thrust_lag

Roll φ and pitch θ are those of a vehicle that faces east, so they say where the thrust points
whatever the heading. T is thrust per unit of modelled mass, and `lift` is modelled mass over
real mass. The setpoint (φ*, θ*, T*) is held for a step.
"""

import math
from dataclasses import dataclass
from functools import lru_cache
from typing import Any, NamedTuple

from lomoro.model.geometry import STILL, Vector, capped, minus, plus, scaled
from lomoro.model.uav import Airframe, Quaternion

GRAVITY = 9.80665
_USUAL_TILT, _STEEPEST_TILT = math.radians(45.0), math.radians(80.0)
_USUAL_THRUST = 2.0 * GRAVITY
_HEADROOM = 1.4  # of default limits over what an airframe's own figures need
_IDLE_THRUST = 0.2 * GRAVITY  # rotors that turn any slower cannot hold an attitude
_NODES = (0.5 - math.sqrt(3) / 6, 0.5 + math.sqrt(3) / 6)  # of Gauss's two-point quadrature


class Rotors(NamedTuple):
    """Where the rotors point, in radians, and how hard they push, in m/s²."""

    roll: float = 0.0
    pitch: float = 0.0
    thrust: float = GRAVITY

    @classmethod
    def giving(cls, thrust: Vector) -> "Rotors":
        x, y, z = thrust
        return cls(math.atan2(-y, math.hypot(x, z)), math.atan2(x, z), math.hypot(x, y, z))

    def vector(self, maths: Any = math) -> Vector:
        level = self.thrust * maths.cos(self.roll)
        return (
            level * maths.sin(self.pitch),
            -self.thrust * maths.sin(self.roll),
            level * maths.cos(self.pitch),
        )

    def turned_to(self, attitude: Quaternion) -> "Rotors":
        x, y, z, w = attitude
        up = 2 * (x * z + w * y), 2 * (y * z - w * x), w * w - x * x - y * y + z * z
        return Rotors(*Rotors.giving(up)[:2], self.thrust)

    def attitude(self) -> Quaternion:
        sin_roll, cos_roll = math.sin(self.roll / 2), math.cos(self.roll / 2)
        sin_pitch, cos_pitch = math.sin(self.pitch / 2), math.cos(self.pitch / 2)
        return (
            sin_roll * cos_pitch,
            cos_roll * sin_pitch,
            -sin_roll * sin_pitch,
            cos_roll * cos_pitch,
        )


class Body(NamedTuple):
    """A multirotor's state."""

    position: Vector
    velocity: Vector
    rotors: Rotors


class Disturbance(NamedTuple):
    wind: Vector = STILL
    lift: float = 1.0


class Response(NamedTuple):
    """What the linear parts of the dynamics, the lags and the drag, do in some span of time."""

    attitude: float
    """The share of an error in roll or pitch that is left."""
    thrust: float
    """The same for thrust."""
    airspeed: float
    """The same for the velocity through the air."""
    glide: float
    """Metres drifted for each m/s of that velocity."""


class Transition(NamedTuple):
    """One step of the dynamics. Lags and drag are exact, and the thrust's push is a quadrature."""

    seconds: float
    drag: float
    early: Response
    late: Response
    whole: Response

    def advance(
        self, body: Body, setpoint: Rotors, disturbance: Disturbance, maths: Any = math
    ) -> Body:
        wind, airspeed = disturbance.wind, minus(body.velocity, disturbance.wind)
        position = plus(plus(body.position, wind, self.seconds), airspeed, self.whole.glide)
        velocity = plus(wind, airspeed, self.whole.airspeed)
        # The nodes are symmetric: the time left after one is the time before the other.
        for before, after in ((self.early, self.late), (self.late, self.early)):
            push = _push(_settled(body.rotors, setpoint, before), disturbance.lift, maths)
            position = plus(position, push, after.glide * self.seconds / 2)
            velocity = plus(velocity, push, after.airspeed * self.seconds / 2)
        return Body(position, velocity, _settled(body.rotors, setpoint, self.whole))

    def acceleration(self, body: Body, disturbance: Disturbance, maths: Any = math) -> Vector:
        push = _push(body.rotors, disturbance.lift, maths)
        return plus(push, minus(body.velocity, disturbance.wind), -self.drag)

    def rotors_for(
        self, acceleration: Vector, velocity: Vector, disturbance: Disturbance
    ) -> Rotors:
        """Invert `acceleration`."""
        x, y, z = plus(acceleration, minus(velocity, disturbance.wind), self.drag)
        upward = max(z + GRAVITY, _IDLE_THRUST)
        return Rotors.giving(scaled((x, y, upward), 1 / disturbance.lift))

    def setpoint_between(self, start: Rotors, end: Rotors) -> Rotors:
        """Return the setpoint that takes the rotors from `start` to `end` in this step."""
        left = self.whole.attitude, self.whole.attitude, self.whole.thrust
        return Rotors(*((b - a * k) / (1 - k) for a, b, k in zip(start, end, left, strict=True)))


def _settled(rotors: Rotors, setpoint: Rotors, response: Response) -> Rotors:
    return Rotors(
        setpoint.roll + (rotors.roll - setpoint.roll) * response.attitude,
        setpoint.pitch + (rotors.pitch - setpoint.pitch) * response.attitude,
        setpoint.thrust + (rotors.thrust - setpoint.thrust) * response.thrust,
    )


def _push(rotors: Rotors, lift: float, maths: Any) -> Vector:
    x, y, z = rotors.vector(maths)
    return lift * x, lift * y, lift * z - GRAVITY


@dataclass(frozen=True, slots=True)
class Multirotor:
    """An airframe's `dynamics`, with the defaults worked out. Angles are in radians."""

    attitude_lag: float
    thrust_lag: float
    drag: float
    max_tilt: float
    max_thrust: float
    min_thrust: float = _IDLE_THRUST

    @classmethod
    def of(cls, uav: Airframe) -> "Multirotor":
        given = uav.dynamics
        needed = _HEADROOM * (uav.max_acceleration + given.drag * uav.max_speed)
        tilt = min(max(math.atan2(needed, GRAVITY), _USUAL_TILT), _STEEPEST_TILT)
        tilt = math.radians(given.max_tilt) if given.max_tilt else tilt
        thrust = max(_HEADROOM * GRAVITY / math.cos(tilt), _USUAL_THRUST)
        thrust = given.thrust_to_weight * GRAVITY if given.thrust_to_weight else thrust
        return cls(given.attitude_lag, given.thrust_lag, given.drag, tilt, thrust)

    def transition(self, seconds: float) -> Transition:
        return _transition(self, seconds)

    def limited(self, setpoint: Rotors) -> Rotors:
        """Hold a setpoint to the limits. √(φ² + θ²) is never less than the angle of tilt."""
        share = self.max_tilt / max(math.hypot(setpoint.roll, setpoint.pitch), self.max_tilt)
        thrust = min(max(setpoint.thrust, self.min_thrust), self.max_thrust)
        return Rotors(setpoint.roll * share, setpoint.pitch * share, thrust)

    def setpoint_for(
        self, velocity: Vector, body: Body, guess: Rotors, disturbance: Disturbance, seconds: float
    ) -> Rotors:
        """Return the setpoint within the limits that comes nearest to `velocity` in one step."""
        step, setpoint = self.transition(seconds), guess
        turning = 1 - (step.early.attitude + step.late.attitude) / 2
        spooling = 1 - (step.early.thrust + step.late.thrust) / 2
        for _ in range(3):  # Newton's method, with the slopes of the first-order lags
            short = minus(velocity, step.advance(body, setpoint, disturbance).velocity)
            now = Rotors(*plus(body.rotors, minus(setpoint, body.rotors), turning))
            wanted = Rotors.giving(plus(now.vector(), short, 1 / (seconds * disturbance.lift)))
            roll, pitch, thrust = minus(wanted, now)
            change = roll / turning, pitch / turning, thrust / spooling
            setpoint = self.limited(Rotors(*plus(setpoint, change)))
        return setpoint

    def held_to(
        self, hardest: float, setpoint: Rotors, body: Body, disturbance: Disturbance, seconds: float
    ) -> Rotors:
        """Return `setpoint`, eased if it would end the step accelerating harder than `hardest`."""
        step = self.transition(seconds)
        after = step.advance(body, setpoint, disturbance)
        acceleration = step.acceleration(after, disturbance)
        if math.hypot(*acceleration) <= hardest:
            return setpoint
        rotors = step.rotors_for(capped(acceleration, hardest), after.velocity, disturbance)
        return self.limited(step.setpoint_between(body.rotors, rotors))


@lru_cache(maxsize=64)
def _transition(craft: Multirotor, seconds: float) -> Transition:
    def response(time: float) -> Response:
        return Response(
            attitude=math.exp(-time / craft.attitude_lag),
            thrust=math.exp(-time / craft.thrust_lag),
            airspeed=math.exp(-time * craft.drag),
            glide=-math.expm1(-time * craft.drag) / craft.drag if craft.drag else time,
        )

    early, late = (response(node * seconds) for node in _NODES)
    return Transition(seconds, craft.drag, early, late, response(seconds))
