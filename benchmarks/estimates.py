"""How near is the estimate of `lomoro check` to the run, and is a clean mission ever short?

python -m benchmarks.estimates disc|camera|paper [--missions N] [--first SEED]

A mission is a function of its seed alone. The run has the same seed as the rehearsal, as it has
for a user, so its targets take the same ways for as long as the rehearsal lasts.
"""

import argparse
from typing import Any

import numpy as np
from benchmarks.missions import generate

from lomoro import Scenario, simulate
from lomoro.advice.check.checks import assess, shortages
from lomoro.advice.check.rehearsal import rehearse

_NEAR = 0.3


def real_targets(seed: int, has_camera: bool) -> Scenario:
    """Return walkers or cyclists on a grid of streets, with wind and a station off to one side."""
    rng = np.random.default_rng([seed, 11])
    blocks, side = int(rng.integers(3, 8)), float(rng.uniform(80, 200))
    size, targets, wind = blocks * side, int(rng.integers(2, 7)), float(rng.choice([0, 0, 4, 7]))
    marks = range(blocks + 1)
    roads = [(f"{i} {j}", f"{i + 1} {j}") for i in marks[:-1] for j in marks]
    roads += [(f"{i} {j}", f"{i} {j + 1}") for i in marks for j in marks[:-1]]
    camera = {"pixels": (1920, 1080), "field_of_view": (rng.uniform(6, 20), 62), "slew": 90}
    sensor: dict[str, Any] = {"sensor_range": rng.uniform(35, 90)}
    charging = {"swap_time": 90} if rng.random() < 0.3 else {"charge_rate": rng.uniform(0.05, 0.15)}
    place = (size * rng.uniform(0.2, 1.5), size * rng.uniform(0.2, 0.8))
    drone = {"count": 2 * targets + 3, "max_speed": rng.uniform(14, 20), "battery": 100}
    drone |= {"altitude": 60, "hover_drain": 0.07, "cruise_drain": 0.09}
    walkers = {"count": targets, "speed": (0, rng.choice([1.5, 2.0, 4.0]))}
    return Scenario.model_validate(
        {
            "seed": seed,
            "duration": 1800,
            "controller": "kinematic",
            "sensing": {"noise": 2, "miss_rate": 0.1, "handover": 120},
            "planner": {"max_wind": wind},
            "simulator": {"wind": (wind, 0)},
            "pad": (place[0], place[1] + 80),
            "stations": [{"id": "yard", "position": place} | charging],
            "uavs": [drone | ({"camera": camera} if has_camera else sensor)],
            "targets": [walkers | {"max_gap": rng.choice([150, 180, 240, 300])}],
            "map": {
                "nodes": {f"{i} {j}": (i * side, j * side) for i in marks for j in marks},
                "roads": roads,
            },
        }
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("kind", choices=["disc", "camera", "paper"])
    parser.add_argument("--missions", type=int, default=30)
    parser.add_argument("--first", type=int, default=50_000, help="the first seed")
    args, near, clean, clean_but_missed = parser.parse_args(), 0, 0, 0
    for seed in range(args.first, args.first + args.missions):
        is_paper = args.kind == "paper"
        scenario = generate(seed) if is_paper else real_targets(seed, args.kind == "camera")
        rehearsal = rehearse(scenario)
        assert rehearsal is not None
        findings = assess(scenario) + shortages(scenario, rehearsal)
        run = simulate(scenario)
        near += abs(rehearsal.whole_mission - run.active_uavs) <= _NEAR * run.active_uavs
        clean += not findings
        clean_but_missed += bool(run.misses and not findings)
        print(
            f"seed {seed}: {rehearsal.whole_mission:.2f} for {run.active_uavs:.2f} active UAVs; "
            f"{len(run.misses)} misses; found {[each.kind for each in findings]}",
            flush=True,
        )
    print(f"{near} of {args.missions} estimates are within {_NEAR:.0%} of the run.")
    print(f"{clean} missions were called clean, and {clean_but_missed} of those had a miss.")


if __name__ == "__main__":
    main()
