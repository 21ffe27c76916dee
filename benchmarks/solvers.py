"""`refined` against PyVRP and OR-Tools, on the same frozen problems and with the same time.

python -m benchmarks.solvers [--seed N]        (needs the `benchmarks` extra)
"""

import argparse
import math
from dataclasses import replace
from itertools import pairwise
from statistics import fmean
from typing import NamedTuple

from benchmarks.common import frozen_problems, paper_case, timed
from benchmarks.vrp import Orders, solve_with_ortools, solve_with_pyvrp, vrp_of
from examples.own_planner import complete

from lomoro import Draft, Plan, Problem
from lomoro.experiments.grid import markdown
from lomoro.mission.registry import find_planner
from lomoro.mission.validation import RouteValidator
from lomoro.model.route import StopKind

RIVALS = {"PyVRP": solve_with_pyvrp, "OR-Tools": solve_with_ortools}
GRAZES = (0.0, 0.4, 0.8)
MOMENTS = (0, 40, 80, 120, 160)


class Score(NamedTuple):
    unserved: int
    """Visits that are left after mending."""
    cost: float
    served_as_given: float
    """The share of the visits that the solver's own routes serve."""
    seconds: float


def judge(problem: Problem, plan: Plan) -> tuple[int, float]:
    """Return the visits that the flight check finds unserved, and the seconds of flying and
    of charging that back."""
    validator = RouteValidator(problem.mission, {v.key: v for v in problem.visits}, problem.closed)
    rate = max(station.charge_rate for station in problem.mission.stations.values())
    served, cost, landings = set(), 0.0, Draft(problem)
    for start in problem.starts:
        route, uav = plan.routes.get(start.uav), start.envelope
        if route is None or len(route.stops) == 1:
            cost += landings.cost(start.uav, [])
            continue
        found = validator.validate(route, uav, start.stop.leave - 1e-9, start.battery)
        served |= set() if found.fault else found.served.keys()
        airborne = route.stops[0].leave - start.stop.leave if not start.landed else 0.0
        for before, stop in pairwise(route.stops):
            airborne += (stop.arrive if stop.kind is StopKind.GROUND else stop.leave) - before.leave
        cost += airborne * (1 + uav.fly_drain / rate)
    return len(problem.visits) - len(served), cost


def score_of(problem: Problem, orders: Orders, seconds: float) -> Score:
    """Fly a rival's orders with our timing and use of the footprint, and mend what fails."""
    draft, broken = Draft(problem), {}
    for uav, numbers in orders.items():
        if not draft.assign(uav, order := [problem.visits[k] for k in numbers]):
            broken[uav] = order
    as_given = 1 - judge(problem, draft.plan())[0] / len(problem.visits)
    for uav, order in broken.items():
        for visit in order:
            draft.assign(uav, [*draft.order(uav), visit])
    return Score(*judge(problem, complete(problem, draft)), as_given, seconds)


def cold_problems(targets: int, seed: int) -> list[Problem]:
    """Problems from a mission that `refined` flew, without the routes that it would start from."""
    changes = {"seed": seed, "duration": MOMENTS[-1] + 10, "uavs.0.count": targets // 2 + 8}
    problems = frozen_problems(paper_case(targets, "refined", **changes))
    chosen = [next(each for each in problems if each.time > moment) for moment in MOMENTS]
    return [
        replace(each, starts=tuple(replace(s, ongoing=(), bookings=()) for s in each.starts))
        for each in chosen
    ]


def compare(problems: list[Problem]) -> dict[str, list[Score]]:
    planner, ours = find_planner("refined")(problems[0].mission), []
    for problem in problems:
        plan, seconds = timed(planner.plan, problem)
        unserved, cost = judge(problem, plan)
        ours.append(Score(unserved, cost, 1 - unserved / len(problem.visits), seconds))

    def scores(name: str, graze: float, times: int) -> list[Score]:
        return [
            score_of(problem, *timed(RIVALS[name], vrp_of(problem, graze), times * own.seconds))
            for problem, own in zip(problems, ours, strict=True)
        ]

    results = {"refined": ours}
    for name in RIVALS:  # each gets the share of the footprint that suits it best, in hindsight
        tried = {graze: scores(name, graze, 1) for graze in GRAZES}
        best = min(tried, key=lambda g: [math.fsum(x) for x in zip(*tried[g], strict=True)])
        results[name], results[f"{name}, 10 × the time"] = tried[best], scores(name, best, 10)
    return results


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--seed", type=int, default=1)
    seed, rows = parser.parse_args().seed, []
    for targets in (8, 30, 100):
        results = compare(cold_problems(targets, seed))
        for name, scores in results.items():
            unserved, cost, as_given, seconds = map(fmean, zip(*scores, strict=True))
            pairs = list(zip(scores, results["refined"], strict=True))
            wins = sum((a.unserved, 1.001 * a.cost) < b[:2] for a, b in pairs)
            losses = sum((b.unserved, 1.001 * b.cost) < a[:2] for a, b in pairs)
            record = "" if name == "refined" else f"{wins}, {len(pairs) - wins - losses}, {losses}"
            figures = [f"{seconds:.3f}", f"{as_given:.0%}", f"{unserved:.1f}", f"{cost:.0f}"]
            rows.append([str(targets), name, *figures, record])
    header = ["Targets", "Solver", "Seconds", "Served as given", "Unserved", "Cost, s"]
    print(markdown([*header, "Wins, ties, losses"], rows))


if __name__ == "__main__":
    main()
