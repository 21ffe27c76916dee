"""Does a longer `max_gap`, or one more UAV, ever make a generated mission go worse?

python -m benchmarks.easier_missions disc|camera [--missions N] [--first SEED] [--seeds N]

Each change is set beside the spread: the most by which two seeds of the harder mission differ.
A short fleet puts one more UAV to work, so only its misses should not rise.
"""

import argparse
import math
from collections.abc import Iterator

import numpy as np
from benchmarks.street_missions import real_targets

from lomoro import Scenario, simulate
from lomoro.kernels.records import Floats
from lomoro.scenario.files import vary

_SHORT = 0.6  # of the active UAVs that an ample fleet takes


def flown(scenario: Scenario, seeds: int) -> Floats:
    """Return a row for each seed, with its misses and its active UAVs."""
    runs = (simulate(scenario, seed=scenario.seed + each) for each in range(seeds))
    return np.array([(len(run.misses), run.active_uavs) for run in runs])


def with_a_slow_uav(scenario: Scenario) -> Scenario:
    """Return the mission with one more UAV, which makes half the others' speed into the wind."""
    usual = scenario.uavs[0].model_dump(mode="json", exclude_unset=True)
    speed = (usual["max_speed"] + scenario.planner.max_wind) / 2
    return vary(scenario, {"uavs": [usual | {"count": 1, "max_speed": speed}, usual]})


def comparisons(scenario: Scenario, seeds: int) -> Iterator[tuple[str, Floats, Floats]]:
    """Yield each change, with the figures before and after it."""
    ample = flown(scenario, seeds)
    longer = vary(scenario, {"targets.0.max_gap": 2 * scenario.targets[0].max_gap})
    yield "twice the max_gap", ample, flown(longer, seeds)
    yield "one more UAV, a slow one", ample, flown(with_a_slow_uav(scenario), seeds)
    few = max(math.floor(_SHORT * ample[:, 1].mean()), 1)
    short, less_short = (flown(vary(scenario, {"uavs.0.count": n}), seeds) for n in (few, few + 1))
    yield f"one more UAV in a short fleet of {few}", short, less_short


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("kind", choices=["disc", "camera"])
    parser.add_argument("--missions", type=int, default=10)
    parser.add_argument("--first", type=int, default=60_000, help="the first seed")
    parser.add_argument("--seeds", type=int, default=3, help="how many fly each mission")
    args = parser.parse_args()
    print("| Mission | Change | Misses | Spread | Active UAVs | Spread |\n" + "|---" * 6 + "|")
    for seed in range(args.first, args.first + args.missions):
        scenario = real_targets(seed, args.kind == "camera")
        for change, before, after in comparisons(scenario, args.seeds):
            figures = zip(before.mean(0), after.mean(0), np.ptp(before, axis=0), strict=True)
            cells = (f"{was:.2f} to {now:.2f} | {spread:.2f}" for was, now, spread in figures)
            print(f"| {seed} | {change} | {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
