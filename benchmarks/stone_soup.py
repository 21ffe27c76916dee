"""Our tracker beside Stone Soup's JPDA, on the same scans and by Stone Soup's metrics.

python -m benchmarks.stone_soup data/busy_1.yaml --duration 600

A mission is flown once, and each tracker is then given its briefings, reports and scans. Both are
scored every five seconds after the handover, on all targets, in sight or not. JPDA runs once for
each `--memory`, so that its best setting can be compared.
"""

import argparse
import time
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from benchmarks.jpda import Jpda, moment
from stonesoup.dataassociator.tracktotrack import TrackToTruth
from stonesoup.measures import Euclidean
from stonesoup.metricgenerator.manager import MultiManager
from stonesoup.metricgenerator.ospametric import GOSPAMetric
from stonesoup.metricgenerator.tracktotruthmetrics import IDSIAPMetrics
from stonesoup.types.groundtruth import GroundTruthPath, GroundTruthState
from stonesoup.types.state import State
from stonesoup.types.track import Track

import lomoro
from lomoro.audit.truth import TruthFrame
from lomoro.model.geometry import Point
from lomoro.model.target import Scan, TargetReport
from lomoro.sim.loop import Simulation
from lomoro.strategies.patrol.tracker.tracker import ParticleTracker

Places = dict[float, Mapping[str, Point]]

_SCORED = 5.0  # seconds between scores
_USUAL_SPEED = 0.6  # of the top speed


@dataclass(frozen=True)
class Step:
    truth: TruthFrame
    reports: list[TargetReport]
    scans: list[Scan]
    is_scored: bool


class Ours(ParticleTracker):
    def estimates(self, time: float) -> dict[str, Point]:
        return {name: belief.course.at(time) for name, belief in self.beliefs(time).items()}


def record(scenario: lomoro.Scenario) -> list[Step]:
    simulation, every = Simulation(scenario), round(_SCORED / scenario.simulator.step)
    world = simulation.world
    steps = [Step(world.frame, world.reports, world.scans, False)]
    for now in simulation.steps():
        is_scored = len(steps) % every == 0 and now > scenario.sensing.handover
        steps.append(Step(world.frame, world.reports, world.scans, is_scored))
    return steps


def track(tracker: Ours | Jpda, steps: list[Step]) -> tuple[Places, float]:
    """Return a tracker's estimates, and its processor seconds."""
    places, briefed, began = {}, None, time.process_time()
    for step in steps:
        if step.truth.targets is not briefed:
            tracker.brief(briefed := step.truth.targets)
        for report in step.reports:
            tracker.hear(report)
        for scan in step.scans:
            tracker.observe(scan)
        if isinstance(tracker, Ours):
            tracker.advance(step.truth.time)
        if step.is_scored:
            places[step.truth.time] = tracker.estimates(step.truth.time)
    return places, time.process_time() - began


def score(estimates: Places, truth: Places, cutoff: float) -> tuple[float, float, float]:
    """Return GOSPA for each target in metres, and SIAP's completeness and ID correctness."""
    tracks: dict[str, Track] = {}
    paths: dict[str, GroundTruthPath] = {}
    for now, places in truth.items():
        for name, place in places.items():
            true = GroundTruthState(place, moment(now), metadata={"name": name})
            paths.setdefault(name, GroundTruthPath()).append(true)
            track = tracks.setdefault(name, Track(init_metadata={"name": name}))
            track.append(State(estimates[now][name], moment(now)))
    keys = {"tracks_key": "tracks", "truths_key": "truths"}
    siap = IDSIAPMetrics(
        Euclidean(), Euclidean(), truth_id="name", track_id="name", generator_name="siap", **keys
    )
    manager = MultiManager(
        [GOSPAMetric(p=1, c=cutoff, generator_name="gospa", **keys), siap],
        # Stone Soup refuses an association of one instant, so it takes two to make one.
        TrackToTruth(association_threshold=cutoff, consec_pairs_confirm=2, consec_misses_end=1),
    )
    manager.add_data({"tracks": set(tracks.values()), "truths": set(paths.values())})
    metrics = manager.generate_metrics()
    total = sum(each.value["distance"] for each in metrics["gospa"]["GOSPA Metrics"].value)
    return (
        total / sum(map(len, truth.values())),
        metrics["siap"]["SIAP Completeness"].value,
        metrics["siap"]["SIAP ID Correctness"].value,
    )


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("scenario", type=Path)
    parser.add_argument("--duration", type=float, default=600.0)
    parser.add_argument("--memory", type=float, nargs="+", default=[20.0, 60.0, 180.0])
    args = parser.parse_args()
    changes = {"duration": args.duration, "controller": "kinematic"}
    scenario = lomoro.load_scenario(args.scenario, changes)
    mission, steps = scenario.mission, record(scenario)
    truth: Places = {
        step.truth.time: dict(zip(step.truth.targets, step.truth.positions, strict=True))
        for step in steps
        if step.is_scored
    }
    targets = max(map(len, truth.values()))
    speed = _USUAL_SPEED * max(group.speed_range[1] for group in scenario.targets)
    trackers = {"LOMORO": Ours(mission)} | {
        f"JPDA, memory {memory:g} s": Jpda(mission, targets, speed, memory)
        for memory in args.memory
    }
    cutoff = float(np.min([uav.sensor_range for uav in mission.uavs.values()]))
    print(f"{sum(len(step.scans) for step in steps)} scans of {targets} targets\n")
    print("| Tracker | GOSPA, m | Completeness | ID correctness | Seconds |\n" + "|---" * 5 + "|")
    for name, tracker in trackers.items():
        estimates, seconds = track(tracker, steps)
        gospa, complete, correct = score(estimates, truth, cutoff)
        print(
            f"| {name} | {gospa:.1f} | {complete:.1%} | {correct:.1%} | {seconds:.1f} |", flush=True
        )


if __name__ == "__main__":
    main()
