"""Our NMPC step against do-mpc's, on the same problem and at the same tolerance.

python -m benchmarks.nmpc        (needs the `benchmarks` extra)
"""

import warnings
from collections.abc import Callable

import casadi as ca
import numpy as np
from benchmarks.common import timed

from lomoro.control import nmpc_problem as ours
from lomoro.control.guidance import Goal, Guidance
from lomoro.control.nmpc.controller import Nmpc
from lomoro.experiments.grid import markdown
from lomoro.model.geometry import Course

GUIDANCE = Guidance(max_speed=1.5, max_acceleration=3.0, step=0.2)
UNIT_SPEED = GUIDANCE.max_acceleration * GUIDANCE.step
UNITS = np.repeat([UNIT_SPEED * GUIDANCE.step, UNIT_SPEED], 3)
STEPS_PER_GOAL = 75

Step = Callable[[float, tuple, tuple, list], np.ndarray]
"""From the time, position, velocity and reference to the next velocity."""


def our_step() -> Step:
    nmpc = Nmpc(GUIDANCE)
    return lambda *state: np.array(nmpc.track(*state, []).velocity)


def do_mpc_step() -> Step:
    """The problem of `nmpc_problem.py`, in its units. do-mpc solves it with IPOPT, warm-started."""
    warnings.simplefilter("ignore")  # about further packages, and its use of casadi
    import do_mpc

    model = do_mpc.model.Model("discrete")
    state = model.set_variable("_x", "state", (6, 1))
    push = model.set_variable("_u", "push", (3, 1))
    model.set_variable("_tvp", "wanted", (6, 1))
    model.set_rhs("state", ca.vertcat(state[:3] + state[3:] + push / 2, state[3:] + push))
    model.setup()

    state, push, wanted = model.x["state"], model.u["push"], model.tvp["wanted"]
    position, velocity = state[:3] + state[3:] + push / 2, state[3:] + push
    cost = ours.POSITION_WEIGHT * ca.sumsqr(position - wanted[:3])
    cost += ours.VELOCITY_WEIGHT * ca.sumsqr(velocity - wanted[3:])
    cost += ours.ACCELERATION_WEIGHT * ca.sumsqr(push)
    mpc = do_mpc.controller.MPC(model)
    mpc.settings.n_horizon, mpc.settings.t_step = ours.STEPS, 1.0
    mpc.settings.store_lagr_multiplier, mpc.settings.store_solver_stats = False, []
    mpc.settings.supress_ipopt_output()
    mpc.settings.nlpsol_opts |= {"ipopt.tol": 1e-3, "ipopt.mu_init": 1e-2}
    mpc.set_objective(lterm=cost, mterm=ca.DM(0))
    mpc.set_rterm(push=0.0)
    mpc.set_nl_cons("acceleration", ca.sumsqr(push), ub=1.0)
    mpc.set_nl_cons("speed", ca.sumsqr(velocity) / (GUIDANCE.max_speed / UNIT_SPEED) ** 2, ub=1.0)
    references = mpc.get_tvp_template()
    mpc.set_tvp_fun(lambda _: references)
    mpc.setup()
    mpc.set_initial_guess()

    def step(now: float, position: tuple, velocity: tuple, reference: list) -> np.ndarray:
        rows = np.array([*reference, reference[-1]]).reshape(-1, 6) / UNITS
        references.master = ca.DM(rows.ravel())
        push = mpc.make_step(np.array([*position, *velocity]) / UNITS)
        return np.array(velocity) + UNIT_SPEED * push.ravel()

    return step


def chase(step: Step) -> tuple[list[float], float]:
    """Meet and follow eight moving targets in gusts. Return each step's time, and the RMS error."""
    rng, position, velocity = np.random.default_rng(1), np.array([0.0, 0.0, 3.0]), np.zeros(3)
    seconds, errors = [], []
    for k in range(8 * STEPS_PER_GOAL):
        now = k * GUIDANCE.step
        if k % STEPS_PER_GOAL == 0:
            start = rng.uniform(-8, 8, 2)
            course = Course((now, now + 20), (tuple(start), tuple(start + rng.uniform(-4, 4, 2))))
            goal = Goal(course, altitude=3.0, speed=1.48, acceleration=2.55)
        state = tuple(position.tolist()), tuple(velocity.tolist())
        reference = GUIDANCE.rollout(now, *state, goal, ours.STEPS)
        after, took = timed(step, now, *state, reference)
        seconds.append(took)
        position = position + (velocity + after) * GUIDANCE.step / 2
        errors.append(np.linalg.norm(position - reference[0][0]))
        position, velocity = position + rng.normal(0, 0.01, 3), after
    return seconds, float(np.sqrt(np.mean(np.square(errors))))


def main() -> None:
    results = {"LOMORO (Fatrop)": chase(our_step()), "do-mpc (IPOPT)": chase(do_mpc_step())}
    rows = [
        [name, *(f"{1e3 * x:.2f}" for x in (np.mean(seconds), np.percentile(seconds, 95), error))]
        for name, (seconds, error) in results.items()
    ]
    print(markdown(["Controller", "Mean step, ms", "95%", "RMS tracking error, mm"], rows))
    mine, theirs = (np.mean(seconds) for seconds, _ in results.values())
    print(f"Ours is {theirs / mine:.1f} times faster")


if __name__ == "__main__":
    main()
