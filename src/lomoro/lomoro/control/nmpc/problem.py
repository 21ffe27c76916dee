"""The optimal control problem of the NMPC, laid out stage by stage for Fatrop.

    minimise    Σₖ w_p‖pₖ − p̄ₖ‖² + w_v‖vₖ − v̄ₖ‖² + w_a‖aₖ‖² + w_s·sₖ
    subject to  pₖ₊₁ = pₖ + h·vₖ + h²/2·aₖ,   vₖ₊₁ = vₖ + h·aₖ
                ‖aₖ‖² ≤ 1,   ‖vₖ₊₁‖² ≤ limitₖ²
                nⱼ·pₖ₊₁ + sₖ ≥ offsetⱼ + rateⱼ·tₖ₊₁,   sₖ ≥ 0      for each wall j

Time is in steps (h = 1), acceleration in units of the UAV's limit, and position is measured
from the UAV, so one well-scaled problem serves every airframe. The norms are squared, and so
are smooth at rest over the goal.
"""

from functools import cache

import casadi as ca
import numpy as np

STEPS = 15
POSITION_WEIGHT, VELOCITY_WEIGHT, ACCELERATION_WEIGHT, SLACK_WEIGHT = 1.0, 1.0, 0.01, 300.0


class ControlProblem:
    """Variables are [state, control] for each stage, then the last state.

    Parameters are the first velocity, then [p̄, v̄, limit] for each stage, then
    [n, offset, rate] for each wall.
    """

    def __init__(self, solver: ca.Function, equality: list[bool], stage_size: int) -> None:
        self.stage_size = stage_size
        # Calling through a buffer saves converting every argument on every step.
        self._buffer, self._evaluate = solver.buffer()
        self._inputs = {name: np.zeros(solver.nnz_in(name)) for name in solver.name_in()}
        self._inputs["lbx"][:], self._inputs["ubx"][:] = -np.inf, np.inf
        self._inputs["ubg"][:] = np.where(equality, 0.0, np.inf)
        self._solution = np.zeros(solver.nnz_out("x"))
        for index, values in enumerate(self._inputs.values()):
            self._buffer.set_arg(index, values.data)
        self._buffer.set_res(0, self._solution.data)

    def solve(self, guess: np.ndarray, parameters: np.ndarray) -> np.ndarray | None:
        self._inputs["x0"][:], self._inputs["p"][:] = guess, parameters
        try:
            self._evaluate()
        except RuntimeError:
            return None
        solved = self._buffer.stats()["success"] and np.isfinite(self._solution).all()
        return self._solution.copy() if solved else None


@cache
def build_problem(walls: int) -> ControlProblem:
    controls = 4 if walls else 3
    first_velocity = ca.SX.sym("v0", 3)
    references = ca.SX.sym("reference", 7, STEPS)
    planes = ca.SX.sym("wall", 5, walls)
    states = [ca.SX.sym(f"x{k}", 6) for k in range(STEPS + 1)]
    variables, cost = [], 0
    rows: list[tuple[ca.SX, bool]] = []  # each with whether it is an equality; the rest are ≥ 0

    for k in range(STEPS):
        control = ca.SX.sym(f"u{k}", controls)
        variables += [states[k], control]
        acceleration = control[:3]
        velocity = states[k][3:] + acceleration
        position = states[k][:3] + states[k][3:] + acceleration / 2
        # Fatrop finds the structure only if each stage's dynamics come before its other rows.
        rows.append((states[k + 1] - ca.vertcat(position, velocity), True))
        if k == 0:
            rows.append((states[0] - ca.vertcat(0, 0, 0, first_velocity), True))
        rows.append((1 - ca.sumsqr(acceleration), False))
        rows.append((1 - ca.sumsqr(velocity) / references[6, k] ** 2, False))
        cost += POSITION_WEIGHT * ca.sumsqr(states[k + 1][:3] - references[:3, k])
        cost += VELOCITY_WEIGHT * ca.sumsqr(states[k + 1][3:] - references[3:6, k])
        cost += ACCELERATION_WEIGHT * ca.sumsqr(acceleration)
        if walls:
            ahead = planes[:3, :].T @ position - planes[3, :].T - planes[4, :].T * (k + 1)
            rows += [(ahead + control[3], False), (control[3], False)]
            cost += SLACK_WEIGHT * control[3]

    equality = [is_equal for row, is_equal in rows for _ in range(row.numel())]
    nlp = {
        "x": ca.vertcat(*variables, states[STEPS]),
        "p": ca.vertcat(first_velocity, ca.vec(references), ca.vec(planes)),
        "f": cost,
        "g": ca.vertcat(*(row for row, _ in rows)),
    }
    options = {
        "structure_detection": "auto",
        "equality": equality,
        "print_time": False,
        "calc_lam_p": False,
        "fatrop": {"print_level": 0, "max_iter": 60, "tol": 1e-3, "mu_init": 1e-2},
    }
    solver = ca.nlpsol("nmpc", "fatrop", nlp, options)
    return ControlProblem(solver, equality, 6 + controls)
