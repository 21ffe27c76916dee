"""The compiled label search against the plain one, on the problems of a real mission.

python -m benchmarks.label_search
"""

import math

import numpy as np
from benchmarks.common import LONG_ROUTES, frozen_problems, paper_case, timed
from tests.planning.cases import WORKSPACE, compiled_ima
from tests.planning.edges import Edges
from tests.planning.oracles import plain_ima

from lomoro import Problem
from lomoro.experiments.grid import markdown
from lomoro.planning.ima import PATIENCE, Ima
from lomoro.planning.network import Network

CASES = {
    "paper_small, 30 targets": paper_case(30, "mam", duration=200),
    "the same with long routes": paper_case(30, "mam", duration=1, **LONG_ROUTES),
}


def compare(problem: Problem) -> tuple[int, int, float, float]:
    """Let each UAV choose from all visits. Return the runs, their labels, and both times."""
    network, uavs = Network(problem), range(len(problem.starts))
    ima, labels = Ima(network, WORKSPACE), []
    orders = [ima.by_urgency(uav, np.arange(len(problem.visits))).tolist() for uav in uavs]

    def compiled(uav: int) -> tuple:
        found = compiled_ima(network.tables, orders[uav], ima.levels, PATIENCE, uav)
        labels.append(WORKSPACE.search["labels"][0])
        return found

    plain, plain_seconds = timed(
        lambda: [plain_ima(Edges(problem, u), orders[u], PATIENCE) for u in uavs]
    )
    fast, seconds = timed(lambda: list(map(compiled, uavs)))
    for (kept, label), (visits, time) in zip(plain, fast, strict=True):
        if visits != kept or (kept and not math.isclose(time, label.time, abs_tol=1e-6)):
            raise SystemExit(f"they differ at {problem.time} s: {visits, time} and {kept, label}")
    return len(uavs), sum(labels), plain_seconds, seconds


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
