"""Planning time at the paper's three sizes, and with a capacity of 12.

python -m benchmarks.replans [--seeds N] [--duration S] [--planner NAME]
"""

import argparse

import numpy as np
from benchmarks.common import LONG_ROUTES, paper_case

import lomoro
from lomoro.experiments import paper
from lomoro.experiments.grid import markdown

CASES = [(8, 5, {}), (30, 5, {}), (100, 5, {}), (100, 12, {}), (100, 12, LONG_ROUTES)]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--seeds", type=int, default=2)
    parser.add_argument("--duration", type=float, default=400.0)
    parser.add_argument("--planner", default="mam")
    args, rows = parser.parse_args(), []
    for targets, capacity, changes in CASES:
        settings = {"uavs.0.max_targets": capacity, "duration": args.duration}
        scenario = paper_case(targets, args.planner, **settings, **changes)
        runs = [lomoro.simulate(scenario, seed=seed) for seed in range(1, args.seeds + 1)]
        first = np.mean([run.replans[0].cpu_seconds for run in runs])
        later = [replan.cpu_seconds for run in runs for replan in run.replans[1:]]
        figures = [first, np.mean(later), *np.percentile(later, [50, 95])]
        theirs = paper.TABLE[targets, "mam"].seconds if capacity == paper.TABLE_CAPACITY else "–"
        case = f"{targets}{', long routes' if changes else ''}"
        misses = sum(len(run.misses) for run in runs)
        rows.append([case, str(capacity), *(f"{s:.3f}" for s in figures), theirs, str(misses)])
    header = ["Targets", "C", "First plan, s", "Later: mean", "Median", "95%", "Paper", "Misses"]
    print(markdown(header, rows))


if __name__ == "__main__":
    main()
