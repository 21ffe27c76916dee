"""Where to put stations, a pad and first targets on a map that has none."""

import math
from collections.abc import Sequence

import numpy as np
import shapely

from lomoro.advice.check.first_watch import arrival
from lomoro.advice.placement import Placement, Whereabouts, road_samples, thinned
from lomoro.model.geometry import Point, flat
from lomoro.model.mission import Mission
from lomoro.model.roads import Lane
from lomoro.scenario.earth import Array

_SHARE_OF_RANGE = 0.125  # from a station to its farthest road, which leaves 3/4 for watching
_MOST_OPEN = 0.1  # the share of places that are kept on a site that is built up all over


def place_stations(mission: Mission, targets: Whereabouts, radius: float) -> list[Point]:
    """Return the fewest places, on the targets' ways, that leave no target far from one.

    There are at least two, so that one may close, unless stations of that `radius` would touch.
    """
    sites, _ = thinned(targets.places)
    placement = Placement(mission, targets, _SHARE_OF_RANGE)
    in_the_open = _in_the_open(mission, sites, radius)
    # Stations stand between walls only where the open places leave a target out of reach.
    reaches_all = math.isfinite(placement.price([flat(each) for each in in_the_open]).uavs)
    layouts = placement.layouts(in_the_open if reaches_all else sites)
    stations = next(layout for layout in layouts if math.isfinite(layout.uavs)).stations
    pair = next(layouts, None) if len(stations) == 1 else None
    is_apart = pair and math.dist(*pair.stations) >= 2 * (radius + mission.berth_spacing)
    return pair.stations if pair and is_apart else stations


def place_pad(
    mission: Mission, targets: Whereabouts, stations: Sequence[Point], radius: float
) -> Point:
    """Return the place on a road from which the farthest target is nearest, clear of stations."""
    apart = 2 * (radius + mission.berth_spacing)
    roads = _in_the_open(mission, road_samples(mission.roads), radius)
    area = shapely.multipoints(targets.places).convex_hull.buffer(1.0)  # also of a single place
    middle = shapely.minimum_bounding_circle(area)
    to_stations = np.linalg.norm(roads[:, None] - np.array(stations)[None], axis=2)
    free = roads[to_stations.min(axis=1) >= apart]
    if not len(free):
        return max(stations)[0] + apart, max(stations)[1]
    x, y = free[np.linalg.norm(free - middle.centroid.coords[0], axis=1).argmin()].tolist()
    return x, y


def _in_the_open(mission: Mission, places: Array, room: float) -> Array:
    """Return the places that are `room` from every wall and tunnel, or else the most open ones."""
    ground = mission.ground
    cover = [*(building.outline for building in ground.buildings), *ground.covered]
    if not cover:
        return places
    _, distances = shapely.STRtree(cover).query_nearest(
        shapely.points(places), return_distance=True, all_matches=False
    )
    is_open = distances >= min(room, np.quantile(distances, 1 - _MOST_OPEN))
    return np.asarray(places[is_open])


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
