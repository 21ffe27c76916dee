"""Pilots round crowded stations, under orders that no planner would give.

python -m benchmarks.crowds --crowds 1000

A mission meets a crowd at a berth once in hundreds of seeds. Here every UAV is sent to and fro
between two stations at random, so that a fault in keeping apart shows far sooner.
"""

import argparse
import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from benchmarks.hardships import harder
from benchmarks.missions import generate

from lomoro import Miss, Scenario
from lomoro.audit.flight import FlightAudit
from lomoro.control.airspace.traffic import AirTraffic
from lomoro.control.navigation import Surroundings
from lomoro.control.pilot.pilot import Pilot
from lomoro.experiments.grid import markdown
from lomoro.model.mission import Mission
from lomoro.model.route import Route, Stop, StopKind
from lomoro.model.uav import LANDED, Status
from lomoro.scenario.files import vary
from lomoro.sim.world import World
from lomoro.stations.manager import StationManager

UAVS, ORDERS_END, DURATION = 8, 60.0, 180.0


@dataclass(frozen=True)
class Outcome:
    misses: list[Miss]
    changeovers: int
    """Take-offs and landings."""
    all_down: float
    """Seconds from the last order until all have landed; infinite if any is blocked or fails."""


def crowded(seed: int, controller: str = "kinematic") -> Scenario:
    """Return a generated site with two stations close to the pad, and batteries that last."""
    rng, site = np.random.default_rng([seed, 13]), generate(seed, duration=DURATION)
    reach = min(group.sensor_range for group in site.uavs)
    stations = [
        {"id": name, "position": (site.pad + rng.normal(0, reach, 2)).tolist(), "charge_rate": 1}
        for name in ("one", "other")
    ]
    kinds = [group.model_dump(exclude_none=True) for group in site.uavs]
    uavs = [kind | {"count": UAVS // len(kinds), "battery": 1e3} for kind in kinds]
    changes = {"stations": stations, "uavs": uavs, "targets": [], "controller": controller}
    names = [name for name in ("wind", "moving", "ceiling") if rng.random() < 0.5]
    return harder(vary(site, changes), "separation", *names)


def fly(site: Scenario) -> Iterator[tuple[list[Status], list[Miss]]]:
    """Yield each step's statuses and misses, until all have landed after the last order."""
    mission, world, rng = site.mission, World(site), np.random.default_rng([site.seed, 17])
    pilots = {name: Pilot(mission, name, site.controller) for name in mission.uavs}
    manager, audit, traffic = StationManager(mission), FlightAudit(mission), AirTraffic(mission)
    next_order, number = dict.fromkeys(pilots, 0.0), 0
    while not world.finished:
        for name, due in next_order.items():
            if due <= world.time < ORDERS_END:
                number += 1
                pilots[name].follow(Route(name, _order(mission, rng, world.time), number=number))
                next_order[name] += rng.choice([0.2, 0.6, 3.0, 10.0, 20.0])
        around = Surroundings({}, manager.step(world.time), traffic)
        steps = {me.uav: pilots[me.uav].step(me, around) for me in world.frame.uavs}
        for step in steps.values():
            traffic.hear(step.status)
            manager.report(step.status)
        frame = world.step({name: step.command for name, step in steps.items()})
        yield [step.status for step in steps.values()], audit.inspect(frame)
        if world.time > ORDERS_END and not any(step.status.intention for step in steps.values()):
            return


def judge(site: Scenario) -> Outcome:
    misses, changeovers, down = list[Miss](), 0, [True] * len(site.mission.uavs)
    for statuses, found in fly(site):
        before, down = down, [status.telemetry.state in LANDED for status in statuses]
        changeovers += sum(was != now for was, now in zip(before, down, strict=True))
        misses += found
    took = statuses[0].telemetry.time - ORDERS_END
    return Outcome(misses, changeovers, took if all(down) else math.inf)


def _order(mission: Mission, rng: np.random.Generator, now: float) -> tuple[Stop, ...]:
    """Go to a station at once, or first hover near one, now or after a wait on the ground."""
    first, last = (mission.stations[name] for name in rng.choice(list(mission.stations), 2))
    home = Stop(StopKind.GROUND, last.position_at(now), now, station=last.id)
    if rng.random() < 0.4:
        return (home,)
    leaves = now + rng.choice([0.0, 0.5, 1.0, 5.0])
    x, y = (first.position_at(now) + rng.normal(0, 3 * mission.keep_apart, 2)).tolist()
    wait = Stop(StopKind.GROUND, first.position_at(now), -math.inf, leaves, station=first.id)
    return wait, Stop(StopKind.HOVER, (x, y), leaves + 3.0, leaves + 8.0), home


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--crowds", type=int, default=100)
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    parser.add_argument("--controller", default="kinematic")
    args, outcomes = parser.parse_args(), list[Outcome]()
    for seed in range(args.first, args.first + args.crowds):
        outcomes.append(outcome := judge(crowded(seed, args.controller)))
        if outcome.misses or math.isinf(outcome.all_down):
            print(f"seed {seed}: {(outcome.misses or ['some never land'])[0]}", flush=True)
    header = ["Crowds", "Take-offs and landings", "With a miss", "Stuck", "Median seconds to land"]
    row = [
        len(outcomes),
        sum(each.changeovers for each in outcomes),
        sum(bool(each.misses) for each in outcomes),
        sum(math.isinf(each.all_down) for each in outcomes),
        round(float(np.median([each.all_down for each in outcomes]))),
    ]
    print(markdown(header, [list(map(str, row))]))


if __name__ == "__main__":
    main()
