"""What each idea in `refined` is worth: the count with that one idea taken out.

python -m benchmarks.ablation
"""

import argparse
import math
from dataclasses import replace
from statistics import fmean

from lomoro import Plan, Problem, load_scenario, simulate
from lomoro.model.mission import Mission
from lomoro.planning.problem import Planner
from lomoro.planning.refined.planner import Refined


class ExactSpot(Refined):
    """Flies to where each target is, and so watches one at a time."""

    def plan(self, problem: Problem) -> Plan:
        starts = [replace(s, envelope=replace(s.envelope, sight=1e-3)) for s in problem.starts]
        return super().plan(replace(problem, starts=tuple(starts)))


class AnyTime(Refined):
    """Revisits whenever that is cheapest now, even if it makes one more revisit necessary."""

    def plan(self, problem: Problem) -> Plan:
        visits = [replace(visit, worthwhile=-math.inf) for visit in problem.visits]
        return super().plan(replace(problem, visits=tuple(visits)))


class ShortSighted(Refined):
    def lookahead(self, max_gap: float) -> float:
        return 1.2 * self.mission.horizon


class OnlyWhenTriggered(Refined):
    def __init__(self, mission: Mission) -> None:
        super().__init__(mission)
        self.period = Planner.period


class AnyUav(Refined):
    def plan(self, problem: Problem) -> Plan:
        starts = [replace(start, has_flown=True) for start in problem.starts]
        return super().plan(replace(problem, starts=tuple(starts)))


VARIANTS = {
    "refined": {},
    "without the footprint": {"planner.name": "benchmarks.ablation:ExactSpot"},
    "without ruin and recreate": {"planner.iterations": 0},
    "without choosing when to revisit": {"planner.name": "benchmarks.ablation:AnyTime"},
    "without looking past the horizon": {"planner.name": "benchmarks.ablation:ShortSighted"},
    "without replanning between triggers": {
        "planner.name": "benchmarks.ablation:OnlyWhenTriggered"
    },
    "without preferring UAVs that have flown": {"planner.name": "benchmarks.ablation:AnyUav"},
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=5)
    parser.add_argument("--targets", type=int, default=30)
    args = parser.parse_args()
    base = {
        "controller": "kinematic",
        "targets.0.count": args.targets,
        "uavs.0.count": args.targets + 10,
    }
    print("| Variant | Active UAVs | Ever flew | Misses |\n|---|---|---|---|")
    for name, changes in VARIANTS.items():
        scenario = load_scenario("paper_small", base | changes)
        runs = [simulate(scenario, seed=seed) for seed in range(1, args.seeds + 1)]
        active, flew = fmean(r.active_uavs for r in runs), fmean(r.count.ever_flew for r in runs)
        print(
            f"| {name} | {active:.2f} | {flew:.1f} | {sum(len(r.misses) for r in runs)} |",
            flush=True,
        )


if __name__ == "__main__":
    main()
