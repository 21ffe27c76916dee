"""`paper_small` with unknown speeds, when the sensors or the briefings are worse than rated.

python -m benchmarks.wrong_ratings [--seeds N] [--junctions RULE] [CASE ...]
"""

import argparse
from typing import Any

import lomoro
from lomoro.experiments.estimate import estimate
from lomoro.experiments.grid import markdown

UNKNOWN_SPEEDS = {"targets.0.speed": [0.15, 0.25], "controller": "kinematic"}
CASES: dict[str, dict[str, Any]] = {
    "exact": {},
    "unrated_noise": {"simulator.sensing.noise": 0.05},
    "briefed_slow": {"simulator.briefed_speed_factor": 0.95},
    "briefed_fast": {"simulator.briefed_speed_factor": 1.05},
    "rated_noise": {"sensing.noise": 0.3},
    "underrated_noise": {"sensing.noise": 0.1, "simulator.sensing.noise": 0.3},
    "briefed_aside": {"simulator.briefed_position_noise": 0.2},
    "unrated_misses": {"simulator.sensing.miss_rate": 0.2},
    "unrated_delay": {"simulator.sensing.delay": 0.6},
    "doubtful_names": {"simulator.sensing": {"name_rate": 0.5, "wrong_name_rate": 0.05}},
}


def scenario_for(case: str, seed: int, junctions: str = "present") -> lomoro.Scenario:
    changes = UNKNOWN_SPEEDS | CASES[case] | {"seed": seed, "rules.junctions": junctions}
    return lomoro.load_scenario("paper_small", changes)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("cases", nargs="*", metavar="CASE", help=", ".join(CASES))
    parser.add_argument("--seeds", type=int, default=20)
    parser.add_argument("--first", type=int, default=2001, help="the first seed")
    parser.add_argument("--junctions", choices=["present", "reacquire", "free"], default="present")
    args = parser.parse_args()
    if unknown := set(args.cases) - CASES.keys():
        parser.error(f"no case is called {', '.join(unknown)}; there are {', '.join(CASES)}")
    seeds, rows = range(args.first, args.first + args.seeds), []
    for case in args.cases or CASES:
        runs = [lomoro.simulate(scenario_for(case, seed, args.junctions)) for seed in seeds]
        for run in runs:
            for miss in run.misses:
                print(f"{case}, seed {run.scenario.seed}: {miss}", flush=True)
        alarms = sum(alert.kind in ("unserved", "lost") for run in runs for alert in run.alerts)
        misses = sum(len(run.misses) for run in runs)
        rows.append(
            [case, f"{estimate(r.active_uavs for r in runs):.2f}", f"{misses}", f"{alarms}"]
        )
    print(markdown(["Case", "Active UAVs", "Misses", "Alerts"], rows))


if __name__ == "__main__":
    main()
