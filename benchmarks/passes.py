"""How often the lane tracker would let a target pass a junction unseen, with noisy sensors.

python -m benchmarks.passes --maps 750

No UAV flies. The target is looked at when a plan would have it so, which makes a pass far
cheaper than in a mission: cheap enough to count faults that come once in thousands.
"""

import argparse
import math

import numpy as np
from benchmarks.hardships import harder
from benchmarks.missions import generate

from lomoro.experiments.grid import markdown
from lomoro.model.target import Detection, Scan
from lomoro.sim.traffic import Traffic
from lomoro.strategies.visits.tracker.tracker import LaneTracker

LOOK, LEAD, HEARING = 2.0, 0.6, 1.0  # seconds
SHORT = 0.7  # of the horizon: a target that is so near its next junction is escorted


def watched_passes(seed: int, duration: float = 1500.0) -> list[bool]:
    """Return, for each pass of one target on a generated map, whether it was in view."""
    site, rng = harder(generate(seed), "noise"), np.random.default_rng(seed)
    mission, sensing = site.mission, site.sensing
    traffic, tracker = Traffic(mission, seed, site.simulator), LaneTracker(mission)
    traffic.add("target", site.first_targets[0], 0.0)
    tracker.brief(traffic.briefings)
    track, watched = tracker.tracks["target"], list[bool]()
    is_looking, looked_at, look_ends = False, 0.0, 0.0
    for step in range(1, math.ceil(duration / mission.step) + 1):
        time = round(step * mission.step, 6)
        [place], passes = traffic.advance(time)
        if time - looked_at > mission.horizon * (1 if track.is_ambiguous else 2):
            look_ends = time + LOOK
        notice = SHORT * mission.horizon if is_looking else LEAD
        is_due = track.estimate.pass_times[0] - time < notice
        is_looking = is_due or time < look_ends or bool(track.search)
        watched += [is_looking] * len(passes)
        if is_looking:
            looked_at, found = time, list[Detection]()
            if rng.random() > sensing.miss_rate:
                found.append(Detection("target", tuple(place + rng.normal(0, sensing.noise, 2))))
            tracker.observe(Scan("uav_1", time, tuple(place), tuple(found)))
            if not track.search:
                track.stop_waiting(time - HEARING)
    return watched


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--maps", type=int, default=100)
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    args, watched = parser.parse_args(), list[bool]()
    for seed in range(args.first, args.first + args.maps):
        watched += (passes := watched_passes(seed))
        if not all(passes):
            print(f"seed {seed}: {passes.count(False)} unseen", flush=True)
    print(markdown(["Passes", "Unseen"], [[str(len(watched)), str(watched.count(False))]]))


if __name__ == "__main__":
    main()
