"""How much faster than real time a headless mission runs on one core.

python -m benchmarks.real_time [--planner NAME]
"""

import argparse

from benchmarks.common import fly, paper_case, timed

import lomoro
from lomoro.experiments.grid import markdown
from lomoro.sim.loop import Simulation


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--planner", default="refined")
    planner, rows = parser.parse_args().planner, []
    for scenario in (
        lomoro.load_scenario("paper_small", {"planner.name": planner, "controller": "nmpc"}),
        paper_case(100, planner, **{"uavs.0.count": 70}),
    ):
        run, seconds = timed(fly, Simulation(scenario))
        planning = sum(replan.cpu_seconds for replan in run.replans) / seconds
        case = [len(scenario.first_targets), len(scenario.fleet), scenario.controller]
        figures = [f"{run.duration / seconds:.0f}", f"{planning:.0%}", len(run.misses)]
        rows.append(list(map(str, [*case, *figures])))
    print(markdown(["Targets", "UAVs", "Controller", "× real time", "Planning", "Misses"], rows))


if __name__ == "__main__":
    main()
