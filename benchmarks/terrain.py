"""A whole fleet sent to and fro over a site at random, until its pilots turn home by themselves.

python -m benchmarks.terrain SCENARIO --seeds 5 --controller nmpc

No planner runs, so every rule of battery and airspace rests on the pilots alone. The batteries are
small, so that all UAVs run low together and meet at the stations.
"""

import argparse
import math
import time
from typing import NamedTuple

import numpy as np

from lomoro import Miss, Scenario, load_scenario
from lomoro.audit.flight import FlightAudit
from lomoro.control.airspace.traffic import AirTraffic
from lomoro.control.navigation import Surroundings
from lomoro.control.pilot.pilot import Pilot
from lomoro.experiments.grid import markdown
from lomoro.model.route import Route, Stop, StopKind
from lomoro.model.uav import AIRBORNE, LANDED
from lomoro.scenario.files import vary
from lomoro.sim.world import World
from lomoro.stations.manager import StationManager


class Outcome(NamedTuple):
    misses: list[Miss]
    away: int
    """UAVs that did not end on a station."""
    least_spare: float
    """Seconds of flight above the reserve."""
    step_cost: float
    """Processor microseconds for one step of one pilot in the air."""


def shortened(site: Scenario, seconds: float, seed: int) -> Scenario:
    """Return the site with no targets, and with batteries that last for so many `seconds`."""
    uavs = [
        group.model_dump(exclude_none=True)
        | {"battery": group.reserve + seconds * max(group.hover_drain, group.cruise_drain)}
        for group in site.uavs
    ]
    return vary(site, {"uavs": uavs, "targets": [], "duration": 2 * seconds, "seed": seed})


def fly(site: Scenario, controller: str) -> Outcome:
    mission, world, rng = site.mission, World(site), np.random.default_rng(site.seed)
    pilots = {name: Pilot(mission, name, controller) for name in mission.uavs}
    manager, audit, traffic = StationManager(mission), FlightAudit(mission), AirTraffic(mission)
    places, next_order = mission.roads.sample(50.0), dict.fromkeys(pilots, 0.0)
    misses, spare, spent, flown, number = list[Miss](), math.inf, 0.0, 0, 0
    while not world.finished and (next_order or any(traffic)):
        for name, due in next_order.items():
            if due <= world.time:
                place = mission.fence.outside(places[rng.integers(len(places))])
                number += 1
                pilots[name].follow(Route(name, (Stop(StopKind.HOVER, place, due),), number=number))
                next_order[name] += rng.choice([3.0, 20.0, 90.0])
        around, began = Surroundings({}, manager.step(world.time), traffic), time.process_time()
        steps = {me.uav: pilots[me.uav].step(me, around) for me in world.frame.uavs}
        spent += time.process_time() - began
        for name, step in steps.items():
            me, uav = step.status.telemetry, mission.uavs[name]
            traffic.hear(step.status)
            manager.report(step.status)
            spare = min(spare, (me.battery - uav.reserve) / uav.cruise_drain)
            flown += me.state in AIRBORNE
            if step.status.abandoned:
                next_order.pop(name, None)
        misses += audit.inspect(world.step({name: step.command for name, step in steps.items()}))
    away = sum(
        me.state not in LANDED or not mission.station_under(me.position[:2], me.time)
        for me in world.frame.uavs
    )
    return Outcome(misses, away, spare, 1e6 * spent / flown)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("scenario")
    parser.add_argument("--seeds", type=int, default=5)
    parser.add_argument("--controller", default="kinematic")
    parser.add_argument("--flight", type=float, default=400.0, help="seconds that a battery lasts")
    args = parser.parse_args()
    site, rows = load_scenario(args.scenario), []
    for seed in range(args.seeds):
        misses, away, spare, cost = fly(shortened(site, args.flight, seed), args.controller)
        print(*misses, sep="\n", end="\n" * bool(misses))
        rows.append([str(seed), str(len(misses)), str(away), f"{spare:.0f}", f"{cost:.0f}"])
    print(markdown(["Seed", "Misses", "Not on a station", "Least spare, s", "Step, µs"], rows))


if __name__ == "__main__":
    main()
