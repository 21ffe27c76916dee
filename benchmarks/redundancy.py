"""What `planner.redundancy` costs, and whether any one failure then causes a miss.

python -m benchmarks.redundancy paper_small
python -m benchmarks.redundancy --generated 200
python -m benchmarks.redundancy data/vans_1.yaml --set duration=1200 --moments 5

Each mission is flown under `junctions: free`, with and without redundancy. At each of `--moments`
times the redundant one is forked once for every UAV in the air. The fork fails that UAV and flies
on for 1.5 times the longest `max_gap`. A miss counts if the mission without the failure lacks it.
"""

import argparse
import os
import pickle
from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np
import yaml
from benchmarks.missions import generate

import lomoro
from lomoro.model.uav import AIRBORNE
from lomoro.scenario.files import vary
from lomoro.sim.loop import Simulation

_AFTERMATH = 1.5  # of the longest `max_gap`


@dataclass
class Outcome:
    plain: lomoro.Run
    redundant: lomoro.Run
    failures: int = 0
    added: list[tuple[float, str, lomoro.Miss]] = field(default_factory=list)
    """The misses that a failure added, each after when and which UAV failed."""


def judge(scenario: lomoro.Scenario, moments: int, redundancy: int = 1) -> Outcome:
    plain = lomoro.simulate(scenario)
    aftermath = _AFTERMATH * max(plain.max_gaps.values())
    due = list(np.linspace(0, scenario.duration - aftermath, moments + 1)[1:])
    simulation, trials = Simulation(vary(scenario, {"planner.redundancy": redundancy})), []
    for time in simulation.steps():
        if due and time >= due[0]:
            due.pop(0)
            flying = [each.uav for each in simulation.world.frame.uavs if each.state in AIRBORNE]
            trials += [(time, uav, _fail(simulation, uav, time + aftermath)) for uav in flying]
    run = simulation.recording.finish()
    added = [
        (*trial, miss) for *trial, misses in trials for miss in misses if miss not in run.misses
    ]
    return Outcome(plain, run, len(trials), added)


def _fail(simulation: Simulation, uav: str, until: float) -> list[lomoro.Miss]:
    """Return the misses of a copy of the mission in which `uav` fails now."""
    reading, writing = os.pipe()
    if (child := os.fork()) == 0:
        try:
            simulation.world.fail_uav(uav)
            while simulation.world.time < until:
                simulation.step()
            with os.fdopen(writing, "wb") as pipe:
                pickle.dump(list(simulation.recording.finish().misses), pipe)
        finally:
            os._exit(0)
    os.close(writing)
    with os.fdopen(reading, "rb") as pipe:
        misses = pickle.load(pipe)
    os.waitpid(child, 0)
    return misses


def _scenarios(args: argparse.Namespace) -> Iterator[lomoro.Scenario]:
    changes = {"rules.junctions": "free", "controller": "kinematic"}
    changes |= {key: yaml.safe_load(value) for key, value in (e.split("=", 1) for e in args.set)}
    for name in args.scenarios:
        yield lomoro.load_scenario(name, changes)
    for seed in range(args.first_seed, args.first_seed + args.generated):
        yield vary(generate(seed), changes)


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("scenarios", nargs="*")
    parser.add_argument("--generated", type=int, default=0, help="how many generated missions")
    parser.add_argument("--first-seed", type=int, default=1)
    parser.add_argument("--moments", type=int, default=20)
    parser.add_argument("--without", action="store_true", help="fail UAVs with no redundancy")
    parser.add_argument("--set", action="append", default=[], metavar="KEY=VALUE")
    args, outcomes = parser.parse_args(), []
    for scenario in _scenarios(args):
        outcomes.append(each := judge(scenario, args.moments, int(not args.without)))
        print(
            f"{scenario.name}, {scenario.planner.name}: {each.plain.active_uavs:.2f} active UAVs, "
            f"{each.redundant.active_uavs:.2f} with redundancy and {len(each.redundant.misses)} "
            f"misses; {each.failures} failures added {len(each.added)}",
            flush=True,
        )
        for time, uav, miss in each.added:
            print(f"  {uav} failed at {time:.1f} s: miss at {miss}")
    ratios = [each.redundant.active_uavs / each.plain.active_uavs for each in outcomes]
    print(
        f"{sum(each.failures for each in outcomes)} failures in {len(outcomes)} missions added "
        f"{sum(len(each.added) for each in outcomes)} misses; redundancy took "
        f"{np.mean(ratios):.2f} times the active UAVs, and at most {max(ratios):.2f}"
    )


if __name__ == "__main__":
    main()
