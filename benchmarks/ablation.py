"""What each idea in `refined` is worth: the count with that one idea taken out.

python -m benchmarks.ablation [--targets N] [--max-gap S]
"""

import argparse
import math
from collections.abc import Callable
from dataclasses import replace
from statistics import fmean

from benchmarks.common import fly, paper_case

from lomoro import Plan, Planner, Problem, Run, Scenario, simulate
from lomoro.experiments.estimate import estimate
from lomoro.experiments.grid import markdown
from lomoro.model.mission import Mission
from lomoro.model.target import Scan
from lomoro.scenario.files import vary
from lomoro.sim.loop import Simulation
from lomoro.strategies.visits.planners.refined.planner import Refined
from lomoro.strategies.visits.problem import Start
from lomoro.strategies.visits.tracker.track import LaneTrack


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


class FullCharge(Refined):
    """Keeps a UAV that is on a station there until it is full."""

    def plan(self, problem: Problem) -> Plan:
        return super().plan(replace(problem, starts=tuple(map(self._once_full, problem.starts))))

    def _once_full(self, start: Start) -> Start:
        if not start.stop.station:
            return start
        full, rate = start.envelope.capacity, self.mission.stations[start.stop.station].charge_rate
        leave = start.stop.leave + (full - start.battery) / rate
        return replace(start, stop=replace(start.stop, leave=leave), battery=full)


def without_chance_sightings(scenario: Scenario) -> Run:
    """Let the tracker count a sighting as a watch only if the UAV was sent to make it."""
    simulation = Simulation(scenario)
    tracker, routes = simulation.coordinator.tracker, simulation.coordinator.fleet.routes
    credit = tracker.sightings.credit

    def credit_if_planned(scan: Scan, in_view: dict[LaneTrack, bool]) -> None:
        watches = routes[scan.uav].watches(scan.time - 1.0)
        planned = {watch.visit.target for watch in watches if watch.start - 1.0 <= scan.time}
        credit(scan, {t: seen for t, seen in in_view.items() if t.briefing.target in planned})

    tracker.sightings.credit = credit_if_planned
    return fly(simulation)


def changing(key: str, value: object) -> Callable[[Scenario], Run]:
    return lambda scenario: simulate(vary(scenario, {key: value}))


def planned_by(planner: type[Planner]) -> Callable[[Scenario], Run]:
    return changing("planner.name", f"benchmarks.ablation:{planner.__name__}")


WITHOUT = {
    "the footprint": planned_by(ExactSpot),
    "chance sightings": without_chance_sightings,
    "ruin and recreate": changing("planner.iterations", 0),
    "choosing when to revisit": planned_by(AnyTime),
    "looking past the horizon": planned_by(ShortSighted),
    "replanning between triggers": planned_by(OnlyWhenTriggered),
    "partial charges": planned_by(FullCharge),
    "preferring UAVs that have flown": planned_by(AnyUav),
}


def row(name: str, runs: list[Run], whole: list[Run]) -> list[str]:
    """Differences are taken seed by seed, which leaves out most of the seeds' own spread."""
    pairs = list(zip(runs, whole, strict=True))
    return [
        name,
        f"{fmean(run.active_uavs for run in runs):.2f}",
        f"{estimate(100 * (a.active_uavs / b.active_uavs - 1) for a, b in pairs):.1f}",
        f"{estimate(run.count.ever_flew for run in runs):.1f}",
        str(sum(len(run.misses) for run in runs)),
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=8)
    parser.add_argument("--targets", type=int, default=30)
    parser.add_argument("--max-gap", type=float, default=80.0)
    args = parser.parse_args()
    scenario = paper_case(args.targets, "refined", **{"targets.0.max_gap": args.max_gap})
    cases = [vary(scenario, {"seed": 1 + k}) for k in range(args.seeds)]
    whole = list(map(simulate, cases))
    rows = [row(name, list(map(run, cases)), whole) for name, run in WITHOUT.items()]
    header = ["Without", "Active UAVs", "Change, %", "Ever flew", "Misses"]
    print(markdown(header, [row("nothing", whole, whole), *rows]))


if __name__ == "__main__":
    main()
