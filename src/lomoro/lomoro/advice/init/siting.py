"""Where to put stations, a pad and first targets on a map that has none."""

import math
from collections.abc import Sequence

import numpy as np
import shapely

from lomoro.advice.check.first_watch import arrival
from lomoro.advice.placement import Placement, Whereabouts, thinned
from lomoro.model.geometry import Point
from lomoro.model.mission import Mission
from lomoro.model.roads import Lane

_SHARE_OF_RANGE = 0.125  # from a station to its farthest road, which leaves 3/4 for watching


def place_stations(mission: Mission, targets: Whereabouts, apart: float) -> list[Point]:
    """Return the fewest places, on the targets' ways, that leave no target far from one.

    There are at least two, so that one may close, unless they would be less than `apart`.
    """
    sites, _ = thinned(targets.places)
    layouts = Placement(mission, targets, _SHARE_OF_RANGE).layouts(sites)
    stations = next(layout for layout in layouts if math.isfinite(layout.uavs)).stations
    pair = next(layouts, None) if len(stations) == 1 else None
    return pair.stations if pair and math.dist(*pair.stations) >= apart else stations


def place_pad(
    targets: Whereabouts, roads: np.ndarray, stations: Sequence[Point], apart: float
) -> Point:
    """Return the place from which the farthest target is nearest, `apart` from every station."""
    area = shapely.multipoints(targets.places).convex_hull.buffer(1.0)  # also of a single place
    middle = shapely.minimum_bounding_circle(area)
    to_stations = np.linalg.norm(roads[:, None] - np.array(stations)[None], axis=2)
    free = roads[to_stations.min(axis=1) >= apart]
    if not len(free):
        return max(stations)[0] + apart, max(stations)[1]
    x, y = free[np.linalg.norm(free - middle.centroid.coords[0], axis=1).argmin()].tolist()
    return x, y


def starting_lanes(mission: Mission, speed: float, count: int, slack: float) -> list[Lane]:
    """Return lanes, on different roads if possible, at whose end a UAV can be before a target.

    Those that leave it `slack` seconds come first, and of them the nearest to the pad.
    """
    lanes = mission.roads.lanes
    arrivals = [arrival(mission, lane.end, at_start=True) for lane in lanes]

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
