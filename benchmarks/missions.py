"""Generated missions: irregular maps, mixed fleets, few slots and speed ranges.

A mission is a function of its seed alone. Nothing here looks at how a run turns out.
"""

import math
from itertools import combinations, pairwise
from typing import Any, Literal

import networkx as nx
import numpy as np
import shapely

from lomoro import Scenario

Fleet = Literal["enough", "failing", "too_few"]
Point = tuple[float, float]


def generate(seed: int, fleet: Fleet = "enough", duration: float = 300.0) -> Scenario:
    """`enough` is 2 UAVs for each target and 4 more. `too_few` is one for every three targets."""
    rng = np.random.default_rng([seed, 7])
    size = float(rng.uniform(40, 120))
    nodes, roads = _road_map(rng, size)
    speed = size / float(rng.uniform(22, 34))
    targets = [_target_group(rng, speed) for _ in range(rng.integers(1, 3))]
    count = sum(group["count"] for group in targets)
    uavs = max(count // 3, 1) if fleet == "too_few" else 2 * count + 4
    shares = [uavs] if uavs == 1 or rng.random() < 0.3 else [uavs // 2, uavs - uavs // 2]
    stations = int(rng.integers(2, 5))
    failures = sorted(rng.uniform(20, duration - 40, rng.integers(1, 4)).round(1).tolist())
    return Scenario.model_validate(
        {
            "format": 1,
            "name": f"generated_{seed}",
            "seed": seed,
            "duration": duration,
            "controller": "kinematic",
            "rules": {"watch_time": float(rng.choice([1.0, 2.0, 3.0]))},
            "pad": (size * rng.uniform(0.35, 0.65, 2)).tolist(),
            "stations": [_station(rng, k, stations, size) for k in range(stations)],
            "uavs": [_uav_group(rng, share, speed, size) for share in shares],
            "targets": targets,
            "events": [{"at": at, "fail_uav": "busiest"} for at in failures if fleet == "failing"],
            "map": {"nodes": nodes, "roads": roads},
        }
    )


def _road_map(rng: np.random.Generator, size: float) -> tuple[dict[str, Point], list[list[str]]]:
    """A spanning tree of random places with some cross links, then clusters, bends and spurs."""
    places = rng.uniform(0, size, (rng.integers(8, 20), 2))
    complete = nx.Graph()
    for a, b in combinations(range(len(places)), 2):
        complete.add_edge(a, b, weight=math.dist(places[a], places[b]))
    graph = nx.minimum_spanning_tree(complete)
    at: dict[int, np.ndarray] = dict(enumerate(places))
    for a, b, _ in sorted(complete.edges(data="weight"), key=lambda edge: edge[2]):
        line = shapely.LineString([at[a], at[b]])
        crosses = any(line.crosses(shapely.LineString([at[c], at[d]])) for c, d in graph.edges)
        if not crosses and max(graph.degree[a], graph.degree[b]) < 4 and rng.random() < 0.35:
            graph.add_edge(a, b)

    def add_node(place: np.ndarray) -> int:
        at[len(at)] = place
        return len(at) - 1

    for node in [node for node in graph if graph.degree[node] > 2 and rng.random() < 0.3]:
        # A roundabout, or a staggered crossing, of roads from 1 m long.
        ring = []
        for other in list(graph[node]):
            away = at[other] - at[node]
            reach = min(rng.uniform(1.0, 2.5), 0.4 * np.linalg.norm(away))
            ring.append(add_node(at[node] + away / np.linalg.norm(away) * reach))
            graph.add_edge(ring[-1], other)
        graph.remove_node(node)
        ring.sort(key=lambda each: math.atan2(*(at[each] - at[node])))
        graph.add_edges_from(pairwise(ring + ring[:1] if rng.random() < 0.5 else ring))
    for a, b in [edge for edge in graph.edges if math.dist(at[edge[0]], at[edge[1]]) > 10]:
        if rng.random() < 0.3:
            bulge = (at[b] - at[a])[::-1] * (1, -1) * rng.uniform(-0.2, 0.2)
            shares = np.linspace(0, 1, 6)[1:-1]
            bend = [
                add_node(at[a] + (at[b] - at[a]) * s + bulge * math.sin(math.pi * s))
                for s in shares
            ]
            graph.remove_edge(a, b)
            nx.add_path(graph, [a, *bend, b])
    for node in [node for node in graph if rng.random() < 0.08]:
        angle = rng.uniform(0, math.tau)
        spur = rng.uniform(1.0, 8.0) * np.array([math.cos(angle), math.sin(angle)])
        graph.add_edge(node, add_node(at[node] + spur))
    nodes = {f"n{node}": (round(at[node][0], 3), round(at[node][1], 3)) for node in graph}
    return nodes, [[f"n{a}", f"n{b}"] for a, b in graph.edges]


def _station(rng: np.random.Generator, index: int, count: int, size: float) -> dict[str, Any]:
    angle = math.tau * (index + rng.uniform(-0.2, 0.2)) / count
    return {
        "id": f"station_{index + 1}",
        "position": [size * (0.5 + 0.27 * math.cos(angle)), size * (0.5 + 0.27 * math.sin(angle))],
        "charge_rate": float(rng.uniform(0.4, 1.0)),
        "slots": int(rng.integers(1, 4)),
    }


def _uav_group(rng: np.random.Generator, count: int, speed: float, size: float) -> dict[str, Any]:
    cruise_drain, takeoff, landing = 0.2, *(rng.uniform(0, 4, 2) * (rng.random() < 0.5)).tolist()
    max_speed = speed * float(rng.uniform(0.85, 1.2))
    usable = cruise_drain * (rng.uniform(2.4, 4.0) * size / max_speed + takeoff + landing)
    reserve = float(rng.choice([0.0, 0.15])) * usable
    return {
        "count": count,
        "max_speed": max_speed,
        "max_acceleration": float(rng.uniform(2, 4)),
        "battery": usable + reserve,
        "reserve": reserve,
        "hover_drain": cruise_drain * float(rng.uniform(0.6, 1.0)),
        "cruise_drain": cruise_drain,
        "sensor_range": size * float(rng.uniform(0.04, 0.08)),
        "takeoff_time": takeoff,
        "landing_time": landing,
    }


def _target_group(rng: np.random.Generator, uav_speed: float) -> dict[str, Any]:
    slow = uav_speed * float(rng.uniform(0.05, 0.13))
    return {
        "count": int(rng.integers(1, 6)),
        "speed": [slow, slow * float(rng.uniform(1.1, 1.6))] if rng.random() < 0.7 else slow,
        "max_gap": float(rng.uniform(50, 120)),
        "priority": int(rng.integers(0, 3)),
    }
