"""Replan time and memory from 100 to 1,000 targets, at equal density.

python -m benchmarks.scaling [--duration S] [--planner NAME]
"""

import argparse
import math
import multiprocessing
import resource
from itertools import product

import numpy as np
from benchmarks.common import paper_case

import lomoro
from lomoro.experiments.grid import markdown
from lomoro.scenario.files import vary

BLOCK = 50 / 3  # metres, as in `paper_small`
HORIZON = 50.0  # seconds in which a UAV from the pad reaches the corners of the larger map
TARGETS = (100, 1000)


def city(targets: int, planner: str, duration: float) -> lomoro.Scenario:
    """An uneven grid with 100 targets and about 4 stations to every 9 blocks.

    The UAVs are those of `paper_wide`, which can reach the corners from the one pad.
    """
    blocks = round(9 * targets / 100)
    rows = math.isqrt(blocks)
    columns = round(blocks / rows)
    rng = np.random.default_rng(1)
    corners = list(product(range(columns + 1), range(rows + 1)))
    nodes = {
        f"{i}_{j}": (BLOCK * np.array([i, j]) + rng.uniform(-2, 2, 2)).tolist() for i, j in corners
    }
    steps = [(f"{i}_{j}", f"{i + a}_{j + b}") for i, j in corners for a, b in ((0, 1), (1, 0))]
    size = BLOCK * np.array([columns, rows])
    across = np.round(size / (1.5 * BLOCK)).astype(int)
    stations = [
        {
            "id": f"s{i}_{j}",
            "position": (size * (i + 0.5, j + 0.5) / across).tolist(),
            "charge_rate": 0.2,
        }
        for i, j in product(*map(range, across))
    ]
    site = {"nodes": nodes, "roads": [road for road in steps if road[1] in nodes]}
    changes = {"map": site, "stations": stations, "pad": (size / 2).tolist(), "duration": duration}
    changes |= {"uavs.0.max_speed": 3.0, "planner.horizon": HORIZON}
    return vary(paper_case(targets, planner), changes)


def measure(targets: int, planner: str, duration: float) -> tuple[float, ...]:
    """Fly as many seeds as make up the same number of targets, so that both sizes have replans
    enough for a percentile."""
    scenario = city(targets, planner, duration)
    runs = [lomoro.simulate(scenario, seed=1 + k) for k in range(max(TARGETS) // targets)]
    first = np.mean([run.replans[0].cpu_seconds for run in runs])
    later = [replan.cpu_seconds for run in runs for replan in run.replans[1:]]
    megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    misses = sum(len(run.misses) for run in runs)
    return len(later), first, *np.percentile(later, [50, 95]), megabytes, misses


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--duration", type=float, default=120.0)
    parser.add_argument("--planner", default="mam")
    args, results = parser.parse_args(), {}
    lomoro.simulate(city(100, args.planner, 1.0))  # compiling here keeps it out of the memory
    for targets in TARGETS:
        with multiprocessing.get_context("spawn").Pool(1) as fresh:
            results[targets] = fresh.apply(measure, (targets, args.planner, args.duration))
    formats = ["d", ".3f", ".3f", ".3f", ".0f", "d"]
    rows = [[str(targets), *map(format, row, formats)] for targets, row in results.items()]
    header = ["Targets", "Replans", "First plan, s", "Later: median", "95%", "Peak MB", "Misses"]
    print(markdown(header, rows))
    print(f"The 95th percentile grows {results[1000][3] / results[100][3]:.1f} times")


if __name__ == "__main__":
    main()
