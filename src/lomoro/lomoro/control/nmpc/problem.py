"""The optimal control problem of the NMPC, as a sum of squares in casadi.

    minimise    Σₖ  w_p‖pₖ − p̄ₖ‖² + w_v‖vₖ − v̄ₖ‖²          the reference
                  + w_f·max(‖pₖ − targetₖ‖ − sight, 0)²     the footprint
                  + w_a‖v̇ₖ‖² + w_r‖uₖ − rotorsₖ‖²           energy
    subject to  xₖ₊₁ = f(xₖ, uₖ; wind, lift)                `model/flight/multirotor.py`
                tilt and thrust of uₖ, ‖vₖ‖ and ‖v̇ₖ‖ within their limits
                room to stop in front of every wall

A rotor's power grows as thrust^1.5, so to second order the power that a manoeuvre costs, over
that of steady flight, is proportional to ‖v̇‖². The inequalities are stiff one-sided penalties.
Everything is measured in what the UAV's acceleration does in `TIME_SCALE`, and everything about
the airframe is a parameter, so one problem serves a whole fleet.
"""

from itertools import chain
from typing import NamedTuple

import casadi as ca

from lomoro.model.flight.multirotor import GRAVITY, Body, Disturbance, Response, Rotors, Transition

STAGES = 12
STATES, CONTROLS = 9, 3
TIME_SCALE = 0.2  # seconds

POSITION_WEIGHT, VELOCITY_WEIGHT = 0.25, 1.0
FOOTPRINT_WEIGHT = 2.0  # sight of the target comes before the planned spot
ACCELERATION_WEIGHT = 0.01
RATE_WEIGHT = 2.0  # this one sets the bandwidth: less tracks tighter, more bears a longer delay
LIMIT_WEIGHT = 300.0
WALL_WEIGHT = 300.0
# `Guidance.kept_in_front` takes at least three steps to close a gap. Planning on more leaves it
# nothing to do.
CLOSING_STEPS = 3.5


class Limits(NamedTuple):
    acceleration: float
    tilt: float
    min_thrust: float
    max_thrust: float


class Waypoint(NamedTuple):
    """What is asked at the end of one stage. Positions are measured from the UAV."""

    x: float
    y: float
    z: float
    vx: float
    vy: float
    vz: float
    speed_limit: float
    target_x: float
    target_y: float
    sight: float


class Plane(NamedTuple):
    """A `Wall`, measured from the UAV."""

    x: float
    y: float
    z: float
    offset: float
    rate: float
    braking: float


def parameters(
    step: Transition, limits: Limits, disturbance: Disturbance, planes: list[Plane]
) -> list[float]:
    """Lay out the parameters that all stages share."""
    dynamics = step.seconds, step.drag, *step.early, *step.late, *step.whole
    return [*dynamics, *limits, *disturbance.wind, disturbance.lift, *chain(*planes)]


class ControlProblem:
    """The functions of one stage.

    `shared` comes from `parameters`, and `advance` gives the next state. The cost is the sum of the
    squares of `control_errors` at the start of every stage and of `state_errors` at its end.
    """

    def __init__(self, walls: int) -> None:
        symbols: list[ca.SX] = []

        def take(count: int) -> list[ca.SX]:
            symbols.extend(ca.SX.sym(f"p{len(symbols) + k}") for k in range(count))
            return symbols[-count:]

        self._step = Transition(*take(2), *(Response(*take(4)) for _ in range(3)))
        self._limits = Limits(*take(4))
        self._disturbance = Disturbance(tuple(take(3)), *take(1))
        self._planes = [Plane(*take(6)) for _ in range(walls)]
        shared, stage = ca.vertcat(*symbols), ca.SX.sym("stage")
        state, control = ca.SX.sym("x", STATES), ca.SX.sym("u", CONTROLS)
        waypoint = ca.SX.sym("waypoint", len(Waypoint._fields))

        x = ca.vertsplit(state)
        body = Body(tuple(x[:3]), tuple(x[3:6]), Rotors(*x[6:]))
        setpoint = Rotors(*ca.vertsplit(control))
        after = self._step.advance(body, setpoint, self._disturbance, ca)
        asked = Waypoint(*ca.vertsplit(waypoint))
        self.shared_size = shared.numel()
        self.advance = ca.Function(
            "advance", [state, control, shared], [ca.vertcat(*(v for part in after for v in part))]
        )
        self.control_errors = ca.Function(
            "control_errors", [state, control, shared], [self._control_errors(body, setpoint)]
        )
        self.state_errors = ca.Function(
            "state_errors",
            [state, waypoint, stage, shared],
            [ca.vertcat(self._state_errors(body, asked), *self._wall_errors(body, stage))],
        )

    def _control_errors(self, body: Body, setpoint: Rotors) -> ca.SX:
        limits = self._limits
        roll, pitch, thrust = (u - x for u, x in zip(setpoint, body.rotors, strict=True))
        excess = ca.vertcat(
            GRAVITY * _beyond(ca.vertcat(setpoint.roll, setpoint.pitch), limits.tilt),
            ca.fmax(setpoint.thrust - limits.max_thrust, 0),
            ca.fmax(limits.min_thrust - setpoint.thrust, 0),
        )
        rates = ca.vertcat(GRAVITY * roll, GRAVITY * pitch, thrust)
        errors = ca.vertcat(RATE_WEIGHT**0.5 * rates, LIMIT_WEIGHT**0.5 * excess)
        return errors / limits.acceleration

    def _state_errors(self, body: Body, asked: Waypoint) -> ca.SX:
        unit = self._limits.acceleration
        unit_speed, unit_length = unit * TIME_SCALE, unit * TIME_SCALE**2
        position, velocity = ca.vertcat(*body.position), ca.vertcat(*body.velocity)
        acceleration = ca.vertcat(*self._step.acceleration(body, self._disturbance, ca))
        off_target = position[:2] - ca.vertcat(asked.target_x, asked.target_y)
        return ca.vertcat(
            POSITION_WEIGHT**0.5 * (position - ca.vertcat(*asked[:3])) / unit_length,
            VELOCITY_WEIGHT**0.5 * (velocity - ca.vertcat(*asked[3:6])) / unit_speed,
            FOOTPRINT_WEIGHT**0.5 * _beyond(off_target, asked.sight) / unit_length,
            ACCELERATION_WEIGHT**0.5 * acceleration / unit,
            LIMIT_WEIGHT**0.5 * _beyond(velocity, asked.speed_limit) / unit_speed,
            LIMIT_WEIGHT**0.5 * _beyond(acceleration, unit) / unit,
        )

    def _wall_errors(self, body: Body, stage: ca.SX) -> list[ca.SX]:
        seconds, errors = self._step.seconds, []
        scale = WALL_WEIGHT**0.5 / (self._limits.acceleration * TIME_SCALE**2)
        for plane in self._planes:
            normal = ca.vertcat(*plane[:3])
            offset = plane.offset + plane.rate * seconds * (stage + 1)
            room = ca.dot(normal, ca.vertcat(*body.position)) - offset
            closing = plane.rate - ca.dot(normal, ca.vertcat(*body.velocity))
            to_stop = ca.fmax(closing, 0) ** 2 / (2 * plane.braking) + closing * seconds
            to_close = closing * seconds * CLOSING_STEPS
            errors += [scale * ca.fmax(needed - room, 0) for needed in (to_stop, to_close)]
        return errors


def _beyond(vector: ca.SX, limit: ca.SX) -> ca.SX:
    """Return by how much a vector is too long. The small term keeps it smooth at zero."""
    return ca.fmax(ca.sqrt(ca.sumsqr(vector) + 1e-12) - limit, 0)
