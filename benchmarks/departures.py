"""What each choice in `mam`, and each departure from the paper, is worth: one is undone at a time.

python -m benchmarks.departures [ROW ...] [--targets N] [--seeds N]
"""

import argparse
from collections.abc import Callable
from statistics import fmean
from typing import Any
from unittest.mock import patch

from benchmarks.ablation import without_chance_sightings
from benchmarks.common import paper_case

from lomoro import Run, Scenario, simulate
from lomoro.experiments.grid import markdown
from lomoro.experiments.paper import TABLE_CAPACITY
from lomoro.experiments.reproduction import fleet_for
from lomoro.scenario.files import vary
from lomoro.strategies.visits.planners.mam import ima
from lomoro.strategies.visits.planners.mam.planner import Mam

Variant = Callable[[Scenario], Run]


def changing(changes: dict[str, Any]) -> Variant:
    return lambda scenario: simulate(vary(scenario, changes))


def setting(owner: object, name: str, value: object) -> Variant:
    def run(scenario: Scenario) -> Run:
        with patch.object(owner, name, value):
            return simulate(scenario)

    return run


FREE_WAITING = {"uavs.0.hover_drain": 0.0}
NO_LAG = {"uavs.0.max_acceleration": 30.0, "planner.latency": 0.2, "rules.watch_time": 1.8}
"""A watch of 1.8 s is planned as 2.05 s, which is nearly the paper's T₀ with no margin."""

ROWS: dict[str, Variant] = {
    "as-it-is": simulate,
    "hand-out-at-every-replan": setting(Mam, "waits_for_trigger", False),
    "greedy-ordering": changing({"planner.orderings": 0}),
    "stop-at-first-misfit": setting(ima, "PATIENCE", 1),
    "equal-coefficients": setting(ima, "URGENCY", 1.0),
    "no-watch-in-passing": without_chance_sightings,
    "two-gaps-ahead": setting(Mam, "lookahead", lambda _, max_gap: 2 * max_gap),
    "free-waiting": changing(FREE_WAITING),
    "no-lag": changing(NO_LAG),
    "free-waiting-and-no-lag": changing(FREE_WAITING | NO_LAG),
}


def row(name: str, runs: list[Run]) -> list[str]:
    return [
        name,
        f"{fmean(run.count.mean_holding_plan for run in runs):.1f}",
        f"{fmean(run.active_uavs for run in runs):.1f}",
        str(sum(len(run.misses) for run in runs)),
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("rows", nargs="*", metavar="ROW", help=f"of: {', '.join(ROWS)}")
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--targets", type=int, default=30)
    args = parser.parse_args()
    changes = {"uavs.0.max_targets": TABLE_CAPACITY, "uavs.0.count": fleet_for(args.targets)}
    scenario = paper_case(args.targets, "mam", **changes)
    cases = [vary(scenario, {"seed": 1 + k}) for k in range(args.seeds)]
    rows = [row(name, list(map(ROWS[name], cases))) for name in args.rows or ROWS]
    print(markdown(["`mam`", "Holding a plan", "Active UAVs", "Misses"], rows))


if __name__ == "__main__":
    main()
