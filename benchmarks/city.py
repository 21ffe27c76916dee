"""How time and memory grow with the number of real targets.

python -m benchmarks.city --targets 125 500

Each size runs in a process of its own. The city is a grid of 100 m blocks that grows with the
targets, who walk, stop and turn back. Time is measured from the end of the handover.
"""

import argparse
import math
import resource
import time
from concurrent.futures import ProcessPoolExecutor
from itertools import product

import lomoro
from lomoro.sim.loop import Simulation

_BLOCK = 100.0  # metres
_BLOCKS_FOR_A_TARGET = 1.8
_STATIONS_APART = 10  # blocks
_HANDOVER = 170.0  # seconds: enough for a UAV from the pad to reach the corners


def city(targets: int, duration: float) -> lomoro.Scenario:
    side = round(math.sqrt(targets * _BLOCKS_FOR_A_TARGET))
    corners = list(product(range(side + 1), repeat=2))
    count = math.ceil(side / _STATIONS_APART)
    docks = product([(k + 0.5) * side * _BLOCK / count for k in range(count)], repeat=2)
    drone = {"max_speed": 15, "max_acceleration": 4, "battery": 100, "reserve": 15}
    drone |= {"hover_drain": 0.0355, "cruise_drain": 0.04, "sensor_range": 35, "altitude": 60}
    return lomoro.Scenario.model_validate(
        {
            "format": 1,
            "duration": duration,
            "controller": "kinematic",
            "rules": {"junctions": "free"},
            "sensing": {"noise": 2.0, "miss_rate": 0.1, "handover": _HANDOVER},
            "simulator": {"trace": False},
            "pad": [side * _BLOCK / 2] * 2,
            "stations": [
                {"id": f"dock_{k}", "position": place, "radius": 50, "charge_rate": 0.049}
                for k, place in enumerate(docks)
            ],
            "uavs": [drone | {"count": targets // 2, "takeoff_time": 15, "landing_time": 30}],
            "targets": [{"count": targets, "speed": [0, 2.0], "max_gap": 240}],
            "map": {
                "nodes": {f"{x}/{y}": [x * _BLOCK, y * _BLOCK] for x, y in corners},
                "roads": [[f"{x}/{y}", f"{x + 1}/{y}"] for x, y in corners if x < side]
                + [[f"{x}/{y}", f"{x}/{y + 1}"] for x, y in corners if y < side],
            },
        }
    )


def measure(targets: int, duration: float) -> tuple[float, float, float, int]:
    """Return processor seconds for each mission second, megabytes, UAVs in the air, and misses."""
    simulation, began = Simulation(city(targets, duration)), 0.0
    for now in simulation.steps():
        if now <= _HANDOVER:
            began = time.process_time()
    cost, run = (
        (time.process_time() - began) / (duration - _HANDOVER),
        simulation.recording.finish(),
    )
    megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    return cost, megabytes, run.count.peak_active, len(run.misses)


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--targets", type=int, nargs="+", default=[125, 500])
    parser.add_argument("--duration", type=float, default=480.0)
    args, first = parser.parse_args(), None
    for targets in args.targets:
        with ProcessPoolExecutor(1) as pool:
            cost, megabytes, uavs, misses = pool.submit(measure, targets, args.duration).result()
        first = first or (targets, cost, megabytes)
        print(
            f"{targets} targets, {uavs} UAVs, {misses} misses: {1 / cost:.1f} times real time, "
            f"{megabytes:.0f} MB; {targets / first[0]:.1f} times the targets took "
            f"{cost / first[1]:.1f} times the time and {megabytes / first[2]:.1f} times the memory",
            flush=True,
        )


if __name__ == "__main__":
    main()
