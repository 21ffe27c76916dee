"""Which stretches of road a fleet cannot reach, and which it cannot see."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby, pairwise
from statistics import fmean

import networkx as nx
import numpy as np
import shapely

from lomoro.advice.check.demand import flight_range
from lomoro.advice.check.targets import KnownTarget
from lomoro.model.flight.envelope import Envelope
from lomoro.model.flight.reach import distance_to_station, response_times
from lomoro.model.geometry import Point, Polyline, flat
from lomoro.model.mission import Mission
from lomoro.model.station import Station
from lomoro.scenario.scenario import Scenario

_STEPS_ACROSS_SITE = 200
_MOST_PROBES = 100_000  # along all the tracks together


@dataclass(frozen=True, slots=True)
class Stretch:
    """An unbroken part of one road that has the same fault all along."""

    points: tuple[Point, ...]
    length: float
    worst: Point
    needs: float
    """Metres of range, or of sight, that `worst` takes."""
    has: float


def roads_in_use(scenario: Scenario, targets: Sequence[KnownTarget]) -> list[Polyline]:
    """Return the roads that a track follows, and those that any other target can get to."""
    network, built_in = scenario.mission.roads, [each for each in targets if each.start]
    anywhere = any(group.sumo for group in scenario.targets) or not targets
    if anywhere or any(target.spec.position is None for target in built_in):
        return network.roads
    ends = nx.Graph((road.points[0], road.points[-1]) for road in network.roads)
    reached: set[Point] = set()
    for end in (target.start.lane.end for target in built_in if target.start):
        if end not in reached:
            reached |= nx.node_connected_component(ends, end)
    followed = _followed(scenario.mission, [each for each in targets if not each.start])
    return [
        road for k, road in enumerate(network.roads) if road.points[0] in reached or k in followed
    ]


def _followed(mission: Mission, recorded: Sequence[KnownTarget]) -> set[int]:
    if not recorded:
        return set()
    sight = min(uav.sight for uav in mission.envelopes.values())
    trails = [target.trail(sight, _MOST_PROBES // len(recorded))[1] for target in recorded]
    roads = shapely.STRtree([shapely.LineString(road.points) for road in mission.roads.roads])
    return set(roads.nearest(shapely.points(np.concatenate(trails))).tolist())


def hidden_spells(
    mission: Mission, targets: Sequence[KnownTarget]
) -> Iterator[tuple[KnownTarget, float, float]]:
    """Yield a target, a start and an end, wherever a track is out of sight of all who may fly."""
    sight, fence = max(uav.sight for uav in mission.envelopes.values()), mission.fence
    recorded = [target for target in targets if fence and not target.start]
    for target in recorded:
        times, places = target.trail(sight / 2, _MOST_PROBES // len(recorded))
        hidden = [math.dist(p, fence.outside(p)) > sight for p in map(flat, places.tolist())]
        for is_hidden, run in groupby(range(len(times)), key=hidden.__getitem__):
            if is_hidden:
                spell = times[list(run)]
                yield target, spell[0], spell[-1]


def usable_stations(mission: Mission, uav: Envelope, stations: Sequence[Station]) -> list[Station]:
    """Return the stations that `uav` can get to from the pad, charging on the way."""
    if not stations:
        return []
    places = [station.position_at(0.0) for station in stations]
    times = response_times(uav, mission.pad, stations, places, mission.fence, 0.0)
    return [station for station, time in zip(stations, times, strict=True) if math.isfinite(time)]


def out_of_reach(
    mission: Mission,
    roads: Sequence[Polyline],
    stations: Sequence[Station],
    drain_factor: float,
    uavs: Sequence[str] = (),
    wait: float = 0.0,
) -> list[Stretch]:
    """Return where none of `uavs`, or of the fleet, can fly from a station, watch, and fly back.

    The watch lasts `wait` seconds longer than the rules ask. A first flight from the pad may get
    further, but the promise has no end.
    """
    fence, watch_time = mission.fence, mission.rules.watch_time + wait
    kinds = dict.fromkeys(mission.envelopes[name] for name in uavs or mission.envelopes)
    fleets = [
        (flight_range(uav, watch_time), usable_stations(mission, uav, stations))
        for uav in (each.draining(drain_factor) for each in kinds)
    ]

    def demand(point: Point) -> tuple[float, float]:
        place = fence.outside(point)
        options = [
            (2 * min((distance_to_station(s, place, fence) for s in own), default=math.inf), has)
            for has, own in fleets
        ]
        return min(options, key=lambda option: _shortfall(*option))

    west, south, east, north = mission.roads.bounds
    spacing = math.hypot(east - west, north - south) / _STEPS_ACROSS_SITE
    return [each for road in roads for each in _stretches(road, spacing, demand)]


def out_of_sight(mission: Mission, roads: Sequence[Polyline]) -> list[Stretch]:
    """Return where a road is too deep in a no-fly zone to be seen from outside it."""
    if not mission.fence:
        return []
    sight = max(uav.sight for uav in mission.envelopes.values())

    def demand(point: Point) -> tuple[float, float]:
        return math.dist(point, mission.fence.outside(point)), sight

    return [
        stretch
        for road in roads
        if not all(map(mission.fence.is_clear, road.points, road.points[1:]))
        for stretch in _stretches(road, max(sight / 8, road.length / 1000), demand)
    ]


def _shortfall(needs: float, has: float) -> float:
    return math.inf if math.isinf(needs) else needs - has


def _stretches(
    road: Polyline, spacing: float, demand: Callable[[Point], tuple[float, float]]
) -> Iterator[Stretch]:
    count = math.ceil(road.length / spacing)
    marks = sorted({*road.marks, *(road.length * k / count for k in range(1, count))})
    probes = [demand(road.point_at(mark)) for mark in marks]
    shortfalls = [_shortfall(*probe) for probe in probes]
    # A fault is taken to end halfway to the next probe that is sound.
    halfway = [0.0, *(fmean(pair) for pair in pairwise(marks)), road.length]
    for faulty, group in groupby(range(len(marks)), key=lambda k: shortfalls[k] > 0):
        if faulty:
            run = list(group)
            start, end = halfway[run[0]], halfway[run[-1] + 1]
            worst = max(run, key=shortfalls.__getitem__)
            points = tuple(map(road.point_at, [start, *(marks[k] for k in run), end]))
            yield Stretch(points, end - start, road.point_at(marks[worst]), *probes[worst])
