"""The promise on generated missions: with enough UAVs, with failures, and with too few.

python -m benchmarks.promise enough --missions 500
"""

import argparse
import math
from collections import Counter

from benchmarks.hardships import HARDSHIPS, harder
from benchmarks.missions import generate

from lomoro import Miss, Scenario
from lomoro.audit.truth import TruthFrame
from lomoro.experiments.estimate import estimate
from lomoro.model.uav import LANDED, SEEING, FlightState, Telemetry
from lomoro.scenario.files import vary
from lomoro.sim.loop import Simulation

FORCED_BY_FAILURE = {"unreachable", "cut_short", "while_lost"}


def judge(scenario: Scenario) -> tuple[Counter[str], float]:
    """Fly a mission, and return its misses by what they were, and its active UAVs.

    After a failure, a target's first miss is `cut_short` if the UAV failed in that very watch,
    `unreachable` if no working UAV could have been there in time, and `contested` if each one that
    could was busy watching other targets. Its later misses are `while_lost`, up to its next watch.
    All else is `avoidable`.
    """
    simulation, frames, watched = Simulation(scenario), [], []
    for _ in simulation.steps():
        frames.append(simulation.world.frame)
        unwatched_for = simulation.recording.audit.watches.unwatched_for
        watched += [
            (name, frames[-1].time) for name in frames[-1].targets if not unwatched_for(name)
        ]
    run = simulation.recording.finish()
    verdicts: Counter[str] = Counter()
    excused: dict[str | None, float] = {}
    for miss in run.misses:
        since = excused.get(miss.target, math.inf)
        if miss.uav:
            verdicts[miss.kind] += 1
        elif since <= miss.time and not any(
            n == miss.target and since < t < miss.time for n, t in watched
        ):
            verdicts["while_lost"] += 1
        else:
            verdict = _first_miss(scenario, frames, miss)
            verdicts[verdict] += 1
            excused |= {miss.target: miss.time} if verdict != "avoidable" else {}
    return verdicts, run.active_uavs


def _first_miss(scenario: Scenario, frames: list[TruthFrame], miss: Miss) -> str:
    if _was_cut_short(scenario, frames, miss):
        return "cut_short"
    failures = [event.at for event in scenario.events if event.at <= miss.time]
    if not failures:
        return "avoidable"
    able = _within_reach(scenario, frames, failures[-1], miss)
    if not able:
        return "unreachable"
    since = (frame for frame in frames if failures[-1] <= frame.time <= miss.time)
    watching = {me.uav for frame in since for me in frame.uavs if me.state is FlightState.WATCHING}
    return "contested" if able <= watching else "avoidable"


def _was_cut_short(scenario: Scenario, frames: list[TruthFrame], miss: Miss) -> bool:
    """Whether a UAV saw the target in time, but failed before the sighting was a whole watch."""
    then = next(frame for frame in reversed(frames) if frame.time <= miss.time)
    ends = then.time + scenario.rules.watch_time + 1e-6
    later = next(frame for frame in reversed(frames) if frame.time <= ends)
    place = then.positions[list(then.targets).index(miss.target or "")]
    return any(
        before.state in SEEING
        and after.state is FlightState.FAILED
        and math.dist(before.position[:2], place) <= scenario.mission.uavs[before.uav].sensor_range
        for before, after in zip(then.uavs, later.uavs, strict=True)
    )


def _within_reach(
    scenario: Scenario, frames: list[TruthFrame], failure: float, miss: Miss
) -> set[str]:
    then, due = (next(f for f in frames if f.time >= time - 1e-6) for time in (failure, miss.time))
    place = due.positions[list(due.targets).index(miss.target or "")]
    home = min(math.dist(place, station.position_at(0.0)) for station in scenario.stations)

    def could(me: Telemetry) -> bool:
        uav = scenario.mission.envelopes[me.uav]
        out = uav.flight_time(max(math.dist(me.position[:2], place) - 0.8 * uav.sight, 0.0))
        out += math.hypot(*me.velocity) / uav.acceleration
        out += uav.takeoff_time * (me.state in LANDED or me.state is FlightState.TAKEOFF)
        out += (uav.landing_time + uav.takeoff_time) * (me.state is FlightState.LANDING)
        notice = miss.time - failure - scenario.planner.latency - 4 * scenario.simulator.step
        flying = out if me.state in LANDED else miss.time - failure
        flying += scenario.rules.watch_time + uav.flight_time(home) + uav.landing_time
        return out <= notice and me.battery - flying * uav.fly_drain >= uav.floor

    return {me.uav for me in then.uavs if me.state is not FlightState.FAILED and could(me)}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("fleet", choices=["enough", "failing", "too_few"])
    parser.add_argument("--missions", type=int, default=500)
    parser.add_argument("--first", type=int, default=1000, help="the first seed")
    parser.add_argument("--planner", default="refined")
    parser.add_argument("--junctions", choices=["present", "reacquire"], default="present")
    parser.add_argument("--with", dest="hardships", nargs="+", choices=HARDSHIPS, default=[])
    args = parser.parse_args()
    changes = {"planner.name": args.planner, "rules.junctions": args.junctions}
    total: Counter[str] = Counter()
    active = []
    for seed in range(args.first, args.first + args.missions):
        scenario = harder(generate(seed, args.fleet), *args.hardships)
        verdicts, count = judge(vary(scenario, changes))
        total += verdicts
        active.append(count)
        expected = {"avoidable"} if args.fleet == "too_few" else FORCED_BY_FAILURE
        if verdicts.keys() - expected:
            print(f"seed {seed}: {dict(verdicts)}", flush=True)
    print(f"{args.missions} missions: {estimate(active):.2f} active UAVs")
    print(f"misses: {dict(total) or 'none'}")


if __name__ == "__main__":
    main()
