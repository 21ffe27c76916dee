"""What keeping apart costs one pilot in a step, as the fleet grows over a site that grows with it.

UAVs fly straight legs between random places, so no planner runs. "Each alone" is the cost when
every pilot has to go through the whole fleet for itself, as it would without the shared grid.
"""

import argparse
import math
import time

import numpy as np

from lomoro import Scenario
from lomoro.control.airspace.airspace import Airspace
from lomoro.control.airspace.traffic import AirTraffic
from lomoro.control.navigation import Navigator, Surroundings
from lomoro.model.route import Stop, StopKind
from lomoro.model.uav import FlightState, Status, Telemetry

AREA = 0.25e6  # square metres for each UAV
SPEED, HEIGHT, STEP = 15.0, 60.0, 0.2


def mission(count):
    uav = {"max_speed": SPEED, "battery": 130, "hover_drain": 0.07, "cruise_drain": 0.08}
    document = {
        "format": 1,
        "map": {"nodes": {"a": (0, 0), "b": (100, 0)}, "roads": [("a", "b")]},
        "pad": (0, 0),
        "stations": [{"id": "yard", "position": (50, 0), "charge_rate": 0.08}],
        "uavs": [{"count": count, "sensor_range": 40, "altitude": HEIGHT, **uav}],
        "rules": {"separation": 5},
    }
    return Scenario.model_validate(document).mission


def cost(count, steps, shared):
    """Return the processor microseconds for one pilot's step."""
    site, rng = mission(count), np.random.default_rng(count)
    pilots = [Airspace(site, name, Navigator(site, name)) for name in site.uavs]
    traffic, seconds = AirTraffic(site), 0.0
    for step in range(steps + 1):
        if step % 6 == 0:  # elsewhere, so that a small fleet meets as often as a large one
            starts, ends = rng.uniform(0, math.sqrt(AREA * count), (2, count, 2))
            velocities = SPEED * (ends - starts) / np.hypot(*(ends - starts).T)[:, None]
            routes = [[Stop(StopKind.HOVER, tuple(end), 1e6)] for end in ends.tolist()]
        now, places = step * STEP, (starts + velocities * STEP * (step % 6)).tolist()
        fleet = [
            Telemetry(name, now, (*place, HEIGHT), (*velocity, 0.0), 99.0, FlightState.TRANSIT)
            for name, place, velocity in zip(site.uavs, places, velocities.tolist(), strict=True)
        ]
        around = Surroundings(traffic=traffic if shared else list(traffic))
        began = time.process_time()
        for pilot, me, stops in zip(pilots, fleet, routes, strict=True):
            pilot.look(me, stops, around)
            pilot.walls(me)
        for pilot, me in zip(pilots, fleet, strict=True):
            traffic.hear(Status(me, intention=pilot.intention))
        seconds += (time.process_time() - began) * bool(step)
    return 1e6 * seconds / (count * steps)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--uavs", nargs="+", type=int, default=[10, 100, 1_000])
    print("| UAVs | Shared grid, µs | Growth | Each alone, µs |\n|--:|--:|--:|--:|")
    first = None
    for count in parser.parse_args().uavs:
        shared = cost(count, max(6_000 // count, 6), shared=True)
        alone = cost(count, max(600 // count, 3), shared=False)
        first = first or shared
        print(f"| {count:,} | {shared:.0f} | {shared / first:.2f} | {alone:,.0f} |", flush=True)


if __name__ == "__main__":
    main()
