"""Replan time and memory from 100 to 1,000 targets, at equal density.

python -m benchmarks.scaling [--layout uneven|even] [--duration S] [--planner NAME]
"""

import argparse
import math
import multiprocessing
import resource
from itertools import product
from typing import Any

import numpy as np
from benchmarks.common import paper_case

import lomoro
from lomoro.experiments.grid import markdown
from lomoro.scenario.files import vary

BLOCK = 50 / 3  # metres, as in `paper_small`
HORIZON = 50.0  # seconds in which a UAV from the pad reaches the corners of the larger map
SEEDS = {100: 4, 1000: 1}  # by targets: the smaller mission has too few replans for a percentile
EVEN_BLOCK, EVEN_SIDES = 16.0, {100: 4, 1000: 11}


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
    size = BLOCK * np.array([columns, rows])
    changes = {"map": _grid(nodes, corners), "stations": _stations(size), "duration": duration}
    changes |= {"pad": (size / 2).tolist()}
    changes |= {"uavs.0.max_speed": 3.0, "planner.horizon": HORIZON}
    return vary(paper_case(targets, planner), changes)


def even_grid(targets: int, planner: str, duration: float) -> lomoro.Scenario:
    """Junctions 16 m apart, 4 by 4 or 11 by 11, and one UAV for each target on a central pad."""
    scenario, side = city(targets, planner, duration), EVEN_SIDES[targets]
    corners = list(product(range(side), repeat=2))
    nodes = {f"{i}_{j}": (EVEN_BLOCK * i, EVEN_BLOCK * j) for i, j in corners}
    size = EVEN_BLOCK * (side - 1)
    site = {"map": _grid(nodes, corners), "stations": _stations(np.array([size, size]))}
    return vary(scenario, site | {"pad": [size / 2, size / 2], "uavs.0.count": targets})


def _grid(nodes: dict[str, Any], corners: list[tuple[int, ...]]) -> dict[str, Any]:
    steps = [(f"{i}_{j}", f"{i + a}_{j + b}") for i, j in corners for a, b in ((0, 1), (1, 0))]
    return {"nodes": nodes, "roads": [road for road in steps if road[1] in nodes]}


def _stations(size: np.ndarray) -> list[dict[str, Any]]:
    across = np.round(size / (1.5 * BLOCK)).astype(int)
    return [
        {
            "id": f"s{i}_{j}",
            "position": (size * (i + 0.5, j + 0.5) / across).tolist(),
            "charge_rate": 0.2,
            "radius": 0.5,
        }
        for i, j in product(*map(range, across))
    ]


LAYOUTS = {"uneven": city, "even": even_grid}


def measure(
    layout: str, targets: int, planner: str, duration: float, seeds: int
) -> tuple[float, ...]:
    scenario = LAYOUTS[layout](targets, planner, duration)
    runs = [lomoro.simulate(scenario, seed=1 + k) for k in range(seeds)]
    first = np.mean([run.replans[0].cpu_seconds for run in runs])
    later = [replan.cpu_seconds for run in runs for replan in run.replans[1:]]
    megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    misses = sum(len(run.misses) for run in runs)
    return len(later), first, *np.percentile(later, [50, 95]), megabytes, misses


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--layout", choices=LAYOUTS, default="uneven")
    parser.add_argument("--duration", type=float, default=120.0)
    parser.add_argument("--planner", default="mam")
    args, results = parser.parse_args(), {}
    lomoro.simulate(city(100, args.planner, 1.0))  # compiling here keeps it out of the memory
    for targets, seeds in SEEDS.items():
        with multiprocessing.get_context("spawn").Pool(1) as fresh:
            case = args.layout, targets, args.planner, args.duration, seeds
            results[targets] = fresh.apply(measure, case)
    formats = ["d", ".3f", ".3f", ".3f", ".0f", "d"]
    rows = [[str(targets), *map(format, row, formats)] for targets, row in results.items()]
    header = ["Targets", "Replans", "First plan, s", "Later: median", "95%", "Peak MB", "Misses"]
    print(markdown(header, rows))
    print(f"The 95th percentile grows {results[1000][3] / results[100][3]:.1f} times")


if __name__ == "__main__":
    main()
