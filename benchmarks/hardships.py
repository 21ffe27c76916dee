"""Generated missions with a mix of hardships, each scaled to the mission's map and fleet.

python -m benchmarks.hardships --missions 2000

A seed draws each hardship with a chance of a half, and real targets with a chance of a quarter.
"""

import argparse
from collections import Counter
from collections.abc import Callable
from typing import Any

import numpy as np
import shapely
from benchmarks.missions import generate

from lomoro import Scenario, simulate
from lomoro.advice.check.checks import assess, shortages
from lomoro.advice.check.rehearsal import rehearse
from lomoro.experiments.grid import markdown
from lomoro.scenario.files import vary

Changes = dict[str, Any]


def harder(scenario: Scenario, *hardships: str) -> Scenario:
    for name in hardships:
        scenario = vary(scenario, HARDSHIPS[name](scenario))
    return scenario


def _sensor_range(scenario: Scenario) -> float:
    return min(group.sensor_range for group in scenario.uavs)


def _speed(scenario: Scenario) -> float:
    return min(group.max_speed for group in scenario.uavs)


def _noise(scenario: Scenario) -> Changes:
    return {"sensing.noise": _sensor_range(scenario) / 10, "sensing.miss_rate": 0.1}


def _separation(scenario: Scenario) -> Changes:
    """Stations have room for one UAV, or for several, in turn."""
    apart = _sensor_range(scenario) / 4
    wide = {f"stations.{k}.radius": 3 * apart + 0.5 for k in range(0, len(scenario.stations), 2)}
    return {"rules.separation": apart, **wide}


def _wind(scenario: Scenario) -> Changes:
    wind = _speed(scenario) / 10
    return {"simulator.wind": [0.8 * wind, 0.6 * wind], "planner.max_wind": wind}


def _moving_station(scenario: Scenario) -> Changes:
    first, second, *_ = scenario.stations
    path = [first.position, scenario.pad, second.position]
    driven = {"position": None, "path": path, "speed": _speed(scenario) / 10}
    return {"stations.0": first.model_dump() | driven}


def _zone(scenario: Scenario) -> Changes:
    """As large a square as fits between the roads, the pad and the stations' places and paths."""
    roads, stations = scenario.mission.roads, scenario.stations
    taken = shapely.GeometryCollection(
        [
            *(shapely.LineString(road.points) for road in roads.roads),
            *(shapely.LineString(each.loop.points) for each in stations if each.loop),
            shapely.MultiPoint([scenario.pad, *(each.position_at(0.0) for each in stations)]),
        ]
    )
    corners = np.reshape(roads.bounds, (2, 2))
    spots = shapely.points(np.random.default_rng(scenario.seed).uniform(*corners, (300, 2)))
    centre = max(spots[taken.convex_hull.contains(spots)], key=taken.distance)
    square = centre.buffer(0.8 * taken.distance(centre), quad_segs=1)
    return {"no_fly": [{"id": "zone", "polygon": square.exterior.coords[:-1]}]}


def _ceiling(scenario: Scenario) -> Changes:
    """It leaves room for about two layers above the usual one."""
    highest = max(uav.flight_altitude for uav in scenario.mission.uavs.values())
    return {"rules.ceiling": highest + _sensor_range(scenario)}


def _closing(scenario: Scenario) -> Changes:
    closes = {"at": scenario.duration / 3, "close_station": scenario.stations[-1].id}
    return {"events": [*(each.model_dump(exclude_none=True) for each in scenario.events), closes]}


def with_real_targets(scenario: Scenario) -> Scenario:
    """Return the mission with targets that stop, change pace and turn back, under `patrol`."""
    habits = {"stop_every": 100, "stop_for": [5, 60], "turn_back_every": 200}
    changes: Changes = {"rules.junctions": "free", "planner.name": "patrol"}
    for index, group in enumerate(scenario.targets):
        changes[f"targets.{index}.speed"] = [0.0, group.speed_range[1]]
        changes[f"targets.{index}.habits"] = habits
    return vary(scenario, changes | {"sensing.handover": scenario.mission.horizon})


HARDSHIPS: dict[str, Callable[[Scenario], Changes]] = {
    "noise": _noise,
    "delay": lambda _: {"sensing.delay": 0.6},
    "drain": lambda _: {"simulator.drain_factor": 1.2},
    "wind": _wind,
    "separation": _separation,
    "moving": _moving_station,
    "zone": _zone,
    "ceiling": _ceiling,
    "closing": _closing,
}


def mixed(seed: int) -> tuple[Scenario, list[str]]:
    """Return a generated mission with the hardships that `seed` draws, and their names."""
    rng = np.random.default_rng([seed, 11])
    names = [name for name in HARDSHIPS if rng.random() < 0.5]
    scenario = harder(generate(seed), *names)
    return (with_real_targets(scenario) if rng.random() < 0.25 else scenario), names


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--missions", type=int, default=200)
    parser.add_argument("--first", type=int, default=20_000, help="the first seed")
    parser.add_argument("--controller", default="kinematic")
    args, tallies = parser.parse_args(), dict[str, Counter[str]]()
    for seed in range(args.first, args.first + args.missions):
        scenario, names = mixed(seed)
        scenario = vary(scenario, {"controller": args.controller})
        findings = assess(scenario) + shortages(scenario, rehearse(scenario))
        misses = simulate(scenario).misses
        kind = "Real" if scenario.has_real_targets else "The paper's"
        kind += ", `check` warns" if findings else ", `check` is clean"
        of_uavs = [miss for miss in misses if miss.uav]
        tallies.setdefault(kind, Counter()).update(
            missions=1, uavs=bool(of_uavs), targets=len(misses) > len(of_uavs)
        )
        if of_uavs or (misses and not findings):
            print(f"seed {seed} ({kind}; {' '.join(names)}): {(of_uavs or misses)[0]}", flush=True)
    header = ["Targets", "Missions", "With a battery or airspace miss", "With a miss of a target"]
    print(markdown(header, [[kind, *map(str, tallies[kind].values())] for kind in sorted(tallies)]))


if __name__ == "__main__":
    main()
