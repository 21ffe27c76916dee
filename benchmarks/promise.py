"""The promise on generated missions: with enough UAVs, with failures, and with too few.

python -m benchmarks.promise enough --missions 500
"""

import argparse
import math
from collections import Counter
from statistics import fmean

from benchmarks.missions import generate

from lomoro import Miss, Scenario
from lomoro.model.uav import LANDED, FlightState, Telemetry
from lomoro.report.truth import Frame
from lomoro.scenario.files import vary
from lomoro.sim.loop import Simulation


def judge(scenario: Scenario) -> tuple[Counter[str], float]:
    """Fly a mission, and return its misses by what they were, and its active UAVs.

    After a failure, a target's first miss is `unreachable` if no working UAV could have been there
    in time. Its later misses are `while_lost` up to its next watch. All else is `avoidable`.
    """
    simulation, frames, watched = Simulation(scenario), [], []
    while not simulation.world.finished:
        simulation.step()
        frames.append(simulation.world.frame)
        unwatched_for = simulation.recording.audit.watches.unwatched_for
        watched += [
            (name, frames[-1].time) for name in frames[-1].targets if not unwatched_for(name)
        ]
    run = simulation.recording.finish()
    verdicts: Counter[str] = Counter()
    excused: dict[str | None, float] = {}
    for miss in run.misses:
        failures = [event.at for event in scenario.events if event.at <= miss.time]
        since = excused.get(miss.target, math.inf)
        if miss.uav:
            verdicts[miss.kind] += 1
        elif since <= miss.time and not any(
            n == miss.target and since < t < miss.time for n, t in watched
        ):
            verdicts["while_lost"] += 1
        elif failures and not _was_reachable(scenario, frames, failures[-1], miss):
            verdicts["unreachable"] += 1
            excused[miss.target] = miss.time
        else:
            verdicts["avoidable"] += 1
    return verdicts, run.active_uavs


def _was_reachable(scenario: Scenario, frames: list[Frame], failure: float, miss: Miss) -> bool:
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

    return any(could(me) for me in then.uavs if me.state is not FlightState.FAILED)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("fleet", choices=["enough", "failing", "too_few"])
    parser.add_argument("--missions", type=int, default=500)
    parser.add_argument("--first", type=int, default=1000, help="the first seed")
    parser.add_argument("--planner", default="refined")
    args = parser.parse_args()
    total: Counter[str] = Counter()
    active = []
    for seed in range(args.first, args.first + args.missions):
        verdicts, count = judge(vary(generate(seed, args.fleet), {"planner.name": args.planner}))
        total += verdicts
        active.append(count)
        if (
            verdicts.keys()
            - {"unreachable", "while_lost"}
            - {"avoidable" * (args.fleet == "too_few")}
        ):
            print(f"seed {seed}: {dict(verdicts)}", flush=True)
    print(
        f"{args.missions} missions, {args.fleet}, {args.planner}: {fmean(active):.2f} active UAVs"
    )
    print(f"misses: {dict(total) or 'none'}")


if __name__ == "__main__":
    main()
