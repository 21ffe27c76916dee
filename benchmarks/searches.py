"""How soon a missing walker is found, against a lawnmower sweep by the same fleet.

python -m benchmarks.searches ../shared/scenarios/walkers.yaml --uavs 3 --at 0,0 300,0

The scenario gives the map, the UAVs and the walkers' speed. The area is a square kilometre round
each place after `--at`. Until a search finds its walker, the planner gets only empty scans, so it
flies the same whoever the walker is. Each search is therefore flown once, with its target out of
reach, and laid over the paths of `--walkers` others who start at random on the area's roads.

The lawnmower's UAVs each sweep a strip of the area, back and forth until the time is up, with a
camera that looks straight down. They fly at top speed and stop for no turn, and need no battery.
It is given the better of north-south and east-west lanes.
"""

import argparse
import math
import tempfile
from pathlib import Path

import numpy as np

import lomoro
from lomoro.model.sensing.camera import Pointing
from lomoro.model.sensing.sensor import Sensor
from lomoro.model.uav import SEEING
from lomoro.scenario.files import vary
from lomoro.scenario.movers import TargetSpec
from lomoro.scenario.starts import target_start
from lomoro.sim.loop import Simulation
from lomoro.sim.road_traffic import RoadTraffic

SIDE = 1000.0  # metres
_STATED = (0.1, 0.25, 0.5, 0.75, 0.9)
_NOWHERE = 1e5  # metres from the site


def square_round(x: float, y: float) -> list[tuple[float, float]]:
    corners = (-1, -1), (1, -1), (1, 1), (-1, 1)
    return [(x + east * SIDE / 2, y + north * SIDE / 2) for east, north in corners]


def walks(scenario: lomoro.Scenario, count: int, seed: int) -> np.ndarray:
    """Return x and y, by step and walker."""
    mission, (group,) = scenario.mission, scenario.targets
    spec = TargetSpec(speed=group.speed, max_gap=group.max_gap, area=group.area)
    traffic = RoadTraffic(mission.roads)
    for number in range(count):
        traffic.add(str(number), spec, target_start(mission, spec, seed, number), 0.0)
    steps = range(round(scenario.duration / mission.step) + 1)
    return np.array([traffic.advance(step * mission.step)[0] for step in steps])


def search(scenario: lomoro.Scenario, paths: np.ndarray) -> tuple[np.ndarray, list[float]]:
    """Return when each walker is first in view, and the stated chance of a find at each step."""
    simulation, mission = Simulation(scenario), scenario.mission
    sensors = {
        name: Sensor(uav, mission.sensing, mission.ground) for name, uav in mission.uavs.items()
    }
    found, stated = np.full(paths.shape[1], np.inf), [0.0]
    pointed: dict[str, Pointing | None] = {}
    for time, places in zip(simulation.steps(), paths[1:], strict=False):
        for me in (each for each in simulation.world.frame.uavs if each.state in SEEING):
            before, pointed[me.uav] = pointed.get(me.uav), me.pointing
            if not (me.pointing and before) or me.pointing.is_steady_since(before):
                look = sensors[me.uav].look(me.position, me.pointing)
                seen = sensors[me.uav].sees(look, places, scenario.targets[0].size)
                found[seen] = found[seen].clip(max=time)
        (belief,) = simulation.coordinator.beliefs(time - mission.step).values()
        stated.append(belief.found_chance or 0.0)
    return found, stated


def lawnmower(scenario: lomoro.Scenario, paths: np.ndarray, axis: int) -> np.ndarray:
    """Return when each walker is first in view, with lanes that lie side by side along `axis`."""
    mission, (group,) = scenario.mission, scenario.targets
    uav, fleet = scenario.fleet[0], len(mission.uavs)
    sensor, height, half = Sensor(uav, mission.sensing, mission.ground), uav.flight_altitude, 0.0
    pointing = None
    if (
        uav.camera
    ):  # as wide as still detects a walker in the picture's corners, and lanes across it
        detects = group.size * uav.camera.pixels[0] / mission.sensing.pixels / 2
        slant = math.hypot(height, detects, detects * uav.camera.pixels[1] / uav.camera.pixels[0])
        across = min(2 * math.degrees(math.atan(detects / slant)), uav.camera.zoom_range[1])
        pointing = Pointing(90.0 * (1 - axis), 90.0, across)
        half = (height - 1) * math.tan(math.radians(across) / 2)
    lanes = fleet * math.ceil(SIDE / (2 * (half or uav.footprint)) / fleet)
    low = np.min(group.area or (), axis=0)
    times, found = np.arange(len(paths)) * mission.step, np.full(paths.shape[1], np.inf)
    for own in np.arange(lanes).reshape(fleet, -1):
        ends = [
            ((lane + 0.5) / lanes, (k + end) % 2) for k, lane in enumerate(own) for end in (0, 1)
        ]
        corners = low + SIDE * np.array(ends)[:, :: 1 - 2 * axis]
        corners = min(corners, corners[::-1], key=lambda each: math.dist(each[0], mission.pad))
        way = np.vstack([mission.pad, *[corners] * math.ceil(scenario.duration / 30)])
        flown = np.append(0, np.cumsum(np.hypot(*np.diff(way, axis=0).T)))
        at = uav.takeoff_time + flown / uav.max_speed
        xs, ys = (np.interp(times, at, way[:, k]).tolist() for k in (0, 1))
        for time, x, y, places in zip(times, xs, ys, paths, strict=True):
            if time >= uav.takeoff_time:
                look = sensor.look((x, y, mission.ground.height((x, y)) + height), pointing)
                seen = sensor.sees(look, places, group.size)
                found[seen] = found[seen].clip(max=time)
    return found


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("scenario")
    parser.add_argument("--uavs", type=int, default=3)
    parser.add_argument("--at", nargs="+", default=["0,0"], metavar="X,Y")
    parser.add_argument("--walkers", type=int, default=100)
    parser.add_argument("--duration", type=float, default=900.0)
    parser.add_argument("--seed", type=int, default=1)
    given = parser.parse_args()
    site, rows = lomoro.load_scenario(given.scenario), []
    with tempfile.TemporaryDirectory() as folder:
        track = Path(folder) / "nowhere.csv"
        track.write_text(f"id,time,x,y\nlost,0,{_NOWHERE},0\nlost,{given.duration},{_NOWHERE},0\n")
        for place in given.at:
            group, area = site.targets[0], square_round(*map(float, place.split(",")))
            target = {"tracks": str(track), "area": area, "speed": group.speed, "size": group.size}
            changes = {"uavs.0.count": given.uavs, "controller": "kinematic"}
            changes |= {
                "targets": [target | {"max_gap": given.duration}],
                "duration": given.duration,
            }
            scenario = vary(site, changes)
            paths = walks(scenario, given.walkers, given.seed)
            found, stated = search(scenario, paths)
            mown = min((lawnmower(scenario, paths, axis) for axis in (0, 1)), key=np.median)
            moments = (
                np.searchsorted(np.maximum.accumulate(stated), _STATED) * scenario.mission.step
            )
            rows.append(
                [np.median(found), np.median(mown), *(np.mean(found <= t) for t in moments)]
            )
            road = scenario.mission.roads.inside(area).length / 1000
            print(
                f"round {place}, {road:.1f} km of road: median {np.median(found):.0f} s against "
                f"{np.median(mown):.0f} s; never found {np.isinf(found).mean():.0%} against "
                f"{np.isinf(mown).mean():.0%}; the stated chance ends at {stated[-1]:.0%}",
                flush=True,
            )
    ours, theirs, *shares = np.mean(rows, axis=0)
    print(f"time to find, of the lawnmower's: {ours / theirs:.2f}")
    pairs = (f"{said:.0%}: {share:.0%}" for said, share in zip(_STATED, shares, strict=True))
    print(f"found, by the time that the stated chance was {', '.join(pairs)}")


if __name__ == "__main__":
    main()
