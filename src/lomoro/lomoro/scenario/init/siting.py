"""Where to put stations, a pad and first targets on a map that has none."""

import math
from collections.abc import Sequence

import numpy as np
import shapely

from lomoro.model.geometry import Point
from lomoro.model.mission import Mission
from lomoro.model.roads import Lane, RoadNetwork
from lomoro.scenario.check.coverage import soonest_watches

_SAMPLES = 2000
_ROUNDS = 20


def road_samples(roads: RoadNetwork) -> np.ndarray:
    """Return points spread evenly along the roads, so that a winding one counts by its length."""
    spacing = sum(road.length for road in roads.roads) / _SAMPLES
    points = []
    for road in roads.roads:
        count = math.ceil(road.length / spacing)
        points += [road.point_at(road.length * (k + 0.5) / count) for k in range(count)]
    return np.array(points)


def place_stations(samples: np.ndarray, reach: float, apart: float) -> list[Point]:
    """Return places on roads, amid the most road, that leave no sample more than `reach` away.

    There are at least two, so that one may close, unless they would be less than `apart`.
    """
    centres = _settled(samples, samples[:1])
    while True:
        distances = _distances(samples, centres).min(axis=1)
        more = np.vstack([centres, samples[distances.argmax()]])
        if distances.max() > reach:
            # Settling pulls stations towards dense streets, and may abandon the far road again.
            settled = _settled(samples, more)
            helps = _distances(samples, settled).min(axis=1).max() < distances.max()
            centres = settled if helps else more
        elif len(centres) == 1 and math.dist(*(pair := _settled(samples, more))) >= apart:
            centres = pair
        else:
            return sorted((x, y) for x, y in centres.tolist())


def place_pad(samples: np.ndarray, stations: Sequence[Point], apart: float) -> Point:
    """Return the place from which the farthest road is nearest, `apart` from every station."""
    middle = shapely.minimum_bounding_circle(shapely.multipoints(samples)).centroid.coords[0]
    free = samples[_distances(samples, np.array(stations)).min(axis=1) >= apart]
    if not len(free):
        return max(stations)[0] + apart, max(stations)[1]
    x, y = free[_distances(free, np.array([middle])).argmin()].tolist()
    return x, y


def starting_lanes(mission: Mission, speed: float, count: int, slack: float) -> list[Lane]:
    """Return lanes, on different roads if possible, at whose end a UAV can be before a target.

    Those that leave it `slack` seconds come first, and of them the nearest to the pad.
    """
    lanes = mission.roads.lanes
    arrivals = soonest_watches(mission, [lane.end for lane in lanes])

    def rank(lane: Lane) -> tuple[float, float]:
        left = lane.line.length / speed - arrivals[lane.index] if lane.junction else math.inf
        return max(slack - left, 0.0), arrivals[lane.index]

    ranked = sorted(lanes, key=rank)
    by_road: dict[int, Lane] = {}
    for lane in ranked:
        if not rank(lane)[0]:
            by_road.setdefault(lane.road, lane)
    good = list(by_road.values()) or ranked[:1]
    return [good[index % len(good)] for index in range(count)]


def _distances(points: np.ndarray, others: np.ndarray) -> np.ndarray:
    return np.linalg.norm(points[:, None] - others[None], axis=2)


def _settled(samples: np.ndarray, centres: np.ndarray) -> np.ndarray:
    """Lloyd's algorithm, with each centre moved to the nearest of its own samples at the end."""
    centres = centres.copy()
    for last in [False] * _ROUNDS + [True]:
        owner = _distances(samples, centres).argmin(axis=1)
        for index in np.unique(owner):
            own = samples[owner == index]
            mean = own.mean(axis=0, keepdims=True)
            centres[index] = own[_distances(own, mean).argmin()] if last else mean[0]
    return centres
