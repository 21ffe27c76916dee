"""Our NMPC step against do-mpc's, on the same nonlinear problem.

python -m benchmarks.nmpc        (needs the `benchmarks` extra)

Both are given every problem of one flight, and each starts from its own last solution. Our time is
the whole step: estimation, reference, solve and command. do-mpc's is its solve alone.
"""

import warnings
from collections.abc import Callable
from typing import Any, NamedTuple

import casadi as ca
import numpy as np
from benchmarks.common import timed

from lomoro.control.guidance import Goal, Guidance, Steering
from lomoro.control.nmpc.controller import Nmpc
from lomoro.control.nmpc.problem import CONTROLS, STAGES, STATES, ControlProblem, Waypoint
from lomoro.control.nmpc.solver import TOLERANCE
from lomoro.experiments.grid import markdown
from lomoro.model.flight.multirotor import Rotors
from lomoro.model.geometry import STILL, Course
from lomoro.model.uav import Command, FlightState, Mismatch, Telemetry, Uav
from lomoro.sim.vehicle import SimulatedUav

UAV = Uav(id="uav", max_speed=12, battery=1, hover_drain=0, cruise_drain=0, sensor_range=30)
STEP, GOALS, STEPS_PER_GOAL = 0.2, 8, 75
PROBLEM = ControlProblem(walls=0)


class Posed(NamedTuple):
    """One step's problem, with our solution of it."""

    start: np.ndarray
    shared: np.ndarray
    waypoints: np.ndarray
    controls: np.ndarray


def do_mpc_solver() -> Callable[[Posed], Any]:
    """Return a function from a posed problem to the solution that IPOPT finds for it."""
    warnings.simplefilter("ignore")  # about further packages, and its use of casadi
    import do_mpc

    model = do_mpc.model.Model("discrete")
    state = model.set_variable("_x", "state", (STATES, 1))
    control = model.set_variable("_u", "control", (CONTROLS, 1))
    shared = model.set_variable("_tvp", "shared", (PROBLEM.shared_size, 1))
    model.set_variable("_tvp", "waypoint", (len(Waypoint._fields), 1))
    model.set_rhs("state", PROBLEM.advance(state, control, shared))
    model.setup()

    # do-mpc charges a stage for the state at its start, and we for that at its end.
    state, control, shared = model.x["state"], model.u["control"], model.tvp["shared"]
    state_cost = ca.sumsqr(PROBLEM.state_errors(state, model.tvp["waypoint"], 0, shared))
    control_cost = ca.sumsqr(PROBLEM.control_errors(state, control, shared))
    mpc = do_mpc.controller.MPC(model)
    mpc.settings.n_horizon, mpc.settings.t_step = STAGES, STEP
    mpc.settings.store_lagr_multiplier, mpc.settings.store_solver_stats = False, []
    mpc.settings.supress_ipopt_output()
    mpc.settings.nlpsol_opts |= {"ipopt.tol": TOLERANCE}
    mpc.set_objective(lterm=state_cost + control_cost, mterm=state_cost)
    mpc.set_rterm(control=0.0)
    varying = mpc.get_tvp_template()
    mpc.set_tvp_fun(lambda _: varying)
    mpc.setup()
    mpc.x0, mpc.u0 = np.array([*STILL, *STILL, *Rotors()]), np.array(Rotors())
    mpc.set_initial_guess()

    def solve(posed: Posed) -> Any:
        waypoints = [posed.waypoints[0], *posed.waypoints]
        varying.master = ca.DM(np.concatenate([[*posed.shared, *each] for each in waypoints]))
        mpc.make_step(posed.start.copy())
        return mpc.opt_x_num

    return solve


def cost(posed: Posed, controls: np.ndarray) -> float:
    state, total = posed.start, 0.0
    for control, waypoint in zip(controls, posed.waypoints, strict=True):
        total += ca.sumsqr(PROBLEM.control_errors(state, control, posed.shared))
        state = PROBLEM.advance(state, control, posed.shared)
        total += ca.sumsqr(PROBLEM.state_errors(state, waypoint, 0, posed.shared))
    return float(total)


def fly() -> tuple[list[Posed], list[float], int]:
    """Meet and follow eight moving targets in gusts, with a vehicle that is 15% too heavy.

    Return every step's problem and time, and how many solves failed.
    """
    rng, problems, seconds = np.random.default_rng(1), [], []
    nmpc = Nmpc(Guidance(UAV.max_speed, UAV.max_acceleration, STEP), UAV)
    vehicle = SimulatedUav(UAV, (0.0, 0.0), 1.0, Mismatch(mass=1.15))

    def step(me: Telemetry, goal: Goal) -> Steering:
        nmpc.observe(me)
        return nmpc.steer(me.time, me.position, me.velocity, goal, [])

    vehicle.state, vehicle.position, wind = FlightState.TRANSIT, (0.0, 0.0, 30.0), np.zeros(2)
    for index in range(GOALS * STEPS_PER_GOAL):
        me = vehicle.telemetry(index * STEP)
        if index % STEPS_PER_GOAL == 0:
            start = rng.uniform(-40, 40, 2)
            ends = start.tolist(), (start + rng.uniform(-60, 60, 2)).tolist()
            course = Course((me.time, me.time + 20), tuple(map(tuple, ends)))
            goal = Goal(course, altitude=30.0, speed=10.5, acceleration=2.55)
        steering, took = timed(step, me, goal)
        seconds.append(took)
        problems.append(Posed(*(getattr(nmpc.solver, name).copy() for name in Posed._fields)))
        wind = 0.95 * wind + rng.normal(0, 0.3, 2)
        command = Command(UAV.id, me.time, me.state, thrust=steering.thrust)
        vehicle.fly(command, STEP, (float(wind[0]), float(wind[1]), 0.0), STILL)
    return problems, seconds, nmpc.failures


def main() -> None:
    problems, ours, failures = fly()
    solve, theirs, their_controls = do_mpc_solver(), [], []
    for posed in problems:
        solution, took = timed(solve, posed)
        theirs.append(took)
        their_controls.append(np.array(solution["_u", :, 0]).reshape(STAGES, CONTROLS))

    results = {
        "LOMORO": (ours, [posed.controls for posed in problems]),
        "do-mpc (IPOPT)": (theirs, their_controls),
    }
    rows = [
        [
            name,
            *(f"{1e3 * x:.2f}" for x in (np.mean(times), np.percentile(times, 99))),
            f"{np.mean(list(map(cost, problems, controls))):.3f}",
        ]
        for name, (times, controls) in results.items()
    ]
    print(markdown(["Controller", "Mean step, ms", "99%", "Mean cost reached"], rows))
    print(
        f"Ours is {sum(theirs) / sum(ours):.1f} times faster, and {failures} of its solves failed"
    )


if __name__ == "__main__":
    main()
