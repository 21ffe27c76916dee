"""Which stretches of road a fleet cannot reach, and which it cannot see."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby, pairwise
from statistics import fmean

import networkx as nx

from lomoro.model.envelope import Envelope
from lomoro.model.geometry import Point, Polyline
from lomoro.model.mission import Mission
from lomoro.model.reach import distance_to_station, response_times
from lomoro.model.station import Station
from lomoro.scenario.check.demand import flight_range
from lomoro.scenario.scenario import Scenario

_STEPS_ACROSS_SITE = 200


@dataclass(frozen=True, slots=True)
class Stretch:
    """An unbroken part of one road that has the same fault all along."""

    points: tuple[Point, ...]
    length: float
    worst: Point
    needs: float
    """Metres of range, or of sight, that `worst` takes."""
    has: float


def roads_in_use(scenario: Scenario) -> list[Polyline]:
    """Return the roads that a target can get to: all of them, if any starts at random."""
    network = scenario.mission.roads
    added = [event.add_target for event in scenario.events if event.add_target]
    starts = [target.position for target in [*scenario.first_targets, *added]]
    if not starts or None in starts:
        return network.roads
    ends = nx.Graph((road.points[0], road.points[-1]) for road in network.roads)
    reached: set[Point] = set()
    for start in filter(None, starts):
        end = network.near(start)[0][0].end
        if end not in reached:
            reached |= nx.node_connected_component(ends, end)
    return [road for road in network.roads if road.points[0] in reached]


def usable_stations(mission: Mission, uav: Envelope, stations: Sequence[Station]) -> list[Station]:
    """Return the stations that `uav` can get to from the pad, charging on the way."""
    if not stations:
        return []
    places = [station.position_at(0.0) for station in stations]
    times = response_times(uav, mission.pad, stations, places, mission.fence, 0.0)
    return [station for station, time in zip(stations, times, strict=True) if math.isfinite(time)]


def soonest_watches(mission: Mission, places: Sequence[Point]) -> list[float]:
    """Return the seconds in which the quickest UAV from the pad can be over each place."""
    stations, fence = list(mission.stations.values()), mission.fence
    places = [fence.outside(place) for place in places]
    by_kind = [
        response_times(uav, mission.pad, stations, places, fence, mission.rules.watch_time)
        for uav in set(mission.envelopes.values())
    ]
    return [min(times) for times in zip(*by_kind, strict=True)]


def out_of_reach(
    mission: Mission, roads: Sequence[Polyline], stations: Sequence[Station]
) -> list[Stretch]:
    """Return where no UAV can fly from a station, watch, and fly back.

    A first flight from the pad may get further, but the promise has no end.
    """
    fence, watch_time = mission.fence, mission.rules.watch_time
    fleets = [
        (flight_range(uav, watch_time), usable_stations(mission, uav, stations))
        for uav in dict.fromkeys(mission.envelopes.values())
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
