"""Gauss-Newton iterations on the control problem, in time linear in the horizon (iLQR).

The Riccati recursion and the line search's rollout are themselves casadi expressions, so an
iteration is two calls into casadi's virtual machine, and needs no compiler. The expressions are
built once and shared. All that a solve writes to belongs to one `Solver`.
"""

import math
import threading
from collections.abc import Callable, Sequence
from functools import cache
from typing import NamedTuple

import casadi as ca
import numpy as np

from lomoro.control.nmpc.problem import CONTROLS, STAGES, STATES, ControlProblem, Waypoint

# Work that is left over is taken up by the next step's warm start, as in a real-time iteration.
MOST_ITERATIONS = 6
TOLERANCE = 1e-2  # of the cost, or of 1 if it is smaller
_SETTLED = 1e-4  # a cost that a hover meets to a millimetre, and which needs no iteration
_STEP_LENGTHS = (1.0, 0.4, 0.15, 0.04, 1e-2, 1e-3, 1e-4, 1e-6)
_ROW = CONTROLS + STATES  # of a trajectory: a stage's control, and the state at its end
_GAINS = CONTROLS * (1 + STATES)
_BUILDING = threading.Lock()  # casadi's symbols are not safe in threads


class _Passes(NamedTuple):
    backward: ca.Function
    forward: ca.Function


class Solver:
    """Fill in `start`, `shared` and `waypoints`, call `start_from`, and then `solve`."""

    def __init__(self, walls: int) -> None:
        self._trajectory, self._trial = np.zeros((STAGES, _ROW)), np.zeros((STAGES, _ROW))
        self.controls, self.states = self._trajectory[:, :CONTROLS], self._trajectory[:, CONTROLS:]
        self._gains = np.zeros((STAGES, _GAINS))
        self._length, self._cost, self._expected = np.zeros(1), np.zeros(1), np.zeros(1)
        self.cost = math.inf
        with _BUILDING:
            backward, forward = _build(walls)
            self.start, self.shared = np.zeros(STATES), np.zeros(backward.nnz_in(1))
            self.waypoints = np.zeros((STAGES, len(Waypoint._fields)))
            given = [self.start, self.shared, self.waypoints, self._trajectory]
            self._backward = _bound(backward, given, [self._gains, self._expected])
            self._forward = _bound(
                forward, [*given, self._gains, self._length], [self._trial, self._cost]
            )

    def start_from(self, guesses: Sequence[np.ndarray]) -> None:
        """Set `controls` to whichever of `guesses` costs least."""
        self.controls[:] = min(guesses, key=self._cost_of)

    def solve(self) -> bool:
        """Improve `controls`, leave their outcome in `states`, and return whether that worked."""
        if math.isinf(self._cost_of(self.controls)):
            return False
        for _ in range(MOST_ITERATIONS if self.cost > _SETTLED else 0):
            self._backward()
            before, expected = self.cost, self._expected[0]
            enough = TOLERANCE * max(before, 1.0)
            if not self._descend((1.0,) if expected < enough else _STEP_LENGTHS):
                return bool(expected < enough)
            # If the cost fell as its quadratic model said, the model's minimum is the true one.
            if abs(before - self.cost - expected) < TOLERANCE * max(self.cost, 1.0):
                break
        return True

    def _cost_of(self, controls: np.ndarray) -> float:
        """Fly `controls` as they are. The cost is infinite if it is no number."""
        self.controls[:], self.states[:], self._gains[:] = controls, 0.0, 0.0
        self.cost = math.inf
        self._descend((0.0,))
        return self.cost

    def _descend(self, lengths: tuple[float, ...]) -> bool:
        for self._length[0] in lengths:
            self._forward()
            if self._cost[0] < self.cost:
                self.cost, self._trajectory[:] = float(self._cost[0]), self._trial
                return True
        return False


def _bound(
    function: ca.Function, inputs: list[np.ndarray], outputs: list[np.ndarray]
) -> Callable[[], None]:
    """Tie a function to arrays and to work space of its own. A call then converts nothing."""
    buffer, evaluate = function.buffer()
    for index, array in enumerate(inputs):
        buffer.set_arg(index, array.data)
    for index, array in enumerate(outputs):
        buffer.set_res(index, array.data)
    return lambda _kept_alive=buffer: evaluate()  # type: ignore[misc]


@cache
def _build(walls: int) -> _Passes:
    problem = ControlProblem(walls)
    start, shared = ca.SX.sym("start", STATES), ca.SX.sym("shared", problem.shared_size)
    waypoints = ca.SX.sym("waypoints", len(Waypoint._fields), STAGES)
    trajectory = ca.SX.sym("trajectory", _ROW, STAGES)
    controls, states = trajectory[:CONTROLS, :], ca.horzcat(start, trajectory[CONTROLS:, :])
    given = [start, shared, waypoints, trajectory]

    riccati = _riccati_step(problem)
    curvature, slope, expected = ca.SX(STATES, STATES), ca.SX(STATES, 1), 0
    found: list[ca.SX] = []
    for k in reversed(range(STAGES)):
        stage = states[:, k], controls[:, k], states[:, k + 1], waypoints[:, k], k, shared
        curvature, slope, gain, fall = riccati(*stage, curvature, slope)
        found.insert(0, ca.vec(gain))
        expected += fall
    backward = ca.Function("backward", given, [ca.densify(ca.horzcat(*found)), expected])

    gains, length = ca.SX.sym("gains", _GAINS, STAGES), ca.SX.sym("length")
    state, cost, rows = start, 0, []
    for k in range(STAGES):
        gain = ca.reshape(gains[:, k], CONTROLS, 1 + STATES)
        control = controls[:, k] + gain @ ca.vertcat(length, state - states[:, k])
        cost += ca.sumsqr(problem.control_errors(state, control, shared))
        state = problem.advance(state, control, shared)
        cost += ca.sumsqr(problem.state_errors(state, waypoints[:, k], k, shared))
        rows.append(ca.vertcat(control, state))
    forward = ca.Function("forward", [*given, gains, length], [ca.horzcat(*rows), cost])
    return _Passes(backward, forward)


def _riccati_step(problem: ControlProblem) -> ca.Function:
    """Carry the cost-to-go, δᵀ·curvature·δ + 2·slopeᵀ·δ, from a stage's end to its start.

    The function also returns the stage's gain, [step | feedback], and the fall in cost that it
    promises.
    """
    state, control, after = ca.SX.sym("x", STATES), ca.SX.sym("u", CONTROLS), ca.SX.sym("y", STATES)
    waypoint, stage = ca.SX.sym("waypoint", len(Waypoint._fields)), ca.SX.sym("stage")
    shared = ca.SX.sym("shared", problem.shared_size)
    later_curvature, later_slope = ca.SX.sym("P", STATES, STATES), ca.SX.sym("p", STATES)

    errors = problem.state_errors(after, waypoint, stage, shared)
    jacobian = ca.jacobian(errors, after)
    curvature = _symmetric(later_curvature + jacobian.T @ jacobian)
    slope = later_slope + jacobian.T @ errors

    both = ca.vertcat(state, control)
    dynamics = ca.jacobian(problem.advance(state, control, shared), both)
    errors = problem.control_errors(state, control, shared)
    jacobian = ca.jacobian(errors, both)
    curvature = _symmetric(dynamics.T @ (curvature @ dynamics) + jacobian.T @ jacobian)
    slope = dynamics.T @ slope + jacobian.T @ errors

    x, u = slice(STATES), slice(STATES, None)
    gain = -ca.inv_minor(curvature[u, u]) @ ca.horzcat(slope[u], curvature[u, x])
    step, feedback = gain[:, 0], gain[:, 1:]
    return ca.Function(
        "riccati",
        [state, control, after, waypoint, stage, shared, later_curvature, later_slope],
        [
            _symmetric(curvature[x, x] + curvature[x, u] @ feedback),
            slope[x] + curvature[x, u] @ step,
            gain,
            -ca.dot(slope[u], step),
        ],
        {"cse": True},
    )


def _symmetric(matrix: ca.SX) -> ca.SX:
    """Mirror the lower triangle, so that the upper one is never computed."""
    return ca.tril2symm(ca.tril(matrix))
