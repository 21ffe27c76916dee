"""The compiled label search against the plain one, on the problems of a real mission.

python -m benchmarks.label_search
"""

import math
from functools import partial
from time import process_time
from timeit import timeit

import numpy as np
from benchmarks.common import LONG_ROUTES, frozen_problems, paper_case, timed
from tests.strategies.visits.cases import WORKSPACE, compiled_ima
from tests.strategies.visits.edges import Edges
from tests.strategies.visits.oracles import plain_ima

from lomoro import Problem
from lomoro.experiments.grid import markdown
from lomoro.strategies.visits.kernels.martins import incremental_martins
from lomoro.strategies.visits.network import Network
from lomoro.strategies.visits.planners.mam.ima import PATIENCE, Ima

CASES = {
    "paper_small, 30 targets": paper_case(30, "mam", duration=200),
    "the same with long routes": paper_case(30, "mam", duration=1, **LONG_ROUTES),
}
REPEATS = 5  # one small search is too short for the clock


def compare(problem: Problem) -> tuple[int, float, float, float]:
    """Let each UAV choose from all visits. Return the runs, their labels, and both times."""
    network, uavs = Network(problem), range(len(problem.starts))
    ima, everything = Ima(network, WORKSPACE), np.arange(len(problem.visits))
    orders = [ima.by_urgency(uav, everything) for uav in uavs]
    plain_seconds = seconds = labels = 0.0
    for uav, order in enumerate(orders):
        (kept, label), took = timed(plain_ima, Edges(problem, uav), order.tolist(), PATIENCE)
        plain_seconds += took
        search = partial(incremental_martins, network.tables, WORKSPACE, uav, order, 0, ima.levels)
        seconds += timeit(partial(search, PATIENCE), timer=process_time, number=REPEATS) / REPEATS
        visits, time = compiled_ima(network.tables, order, ima.levels, PATIENCE, uav)
        labels += WORKSPACE.search["labels"][0]
        if visits != kept or (kept and not math.isclose(time, label.time, abs_tol=1e-6)):
            raise SystemExit(f"they differ at {problem.time} s: {visits, time} and {kept, label}")
    return len(uavs), labels, plain_seconds, seconds


def main() -> None:
    rows = []
    for name, scenario in CASES.items():
        runs, labels, plain, fast = np.sum(list(map(compare, frozen_problems(scenario))), axis=0)
        times = [f"{1e3 * plain / runs:.2f}", f"{1e3 * fast / runs:.3f}", f"{plain / fast:.0f}"]
        rows.append([name, f"{runs:.0f}", f"{labels / runs:.0f}", *times])
    header = ["Problems", "Runs of IMA", "Labels kept", "Plain, ms", "Compiled, ms", "Ratio"]
    print(f"{markdown(header, rows)}\nEvery run gave the same visits and landing time")


if __name__ == "__main__":
    main()
