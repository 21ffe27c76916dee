"""Ways to make a generated mission harder, each scaled to its map and fleet."""

from collections.abc import Callable
from typing import Any

import numpy as np
import shapely

from lomoro import Scenario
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


HARDSHIPS: dict[str, Callable[[Scenario], Changes]] = {
    "noise": _noise,
    "delay": lambda _: {"sensing.delay": 0.6},
    "drain": lambda _: {"simulator.drain_factor": 1.2},
    "wind": _wind,
    "separation": _separation,
    "moving": _moving_station,
    "zone": _zone,
}
