"""Which roads the targets use, and which of them a fleet cannot reach."""

import math
from collections.abc import Sequence

import networkx as nx
import numpy as np
import shapely

from lomoro.advice.check.demand import flight_range
from lomoro.advice.check.finding import Fault, Stretch, stretches_of, worst_first
from lomoro.advice.check.targets import KnownTarget
from lomoro.model.flight.envelope import Envelope
from lomoro.model.flight.reach import distance_to_station, response_times
from lomoro.model.geometry import Point, Polyline, shifted
from lomoro.model.mission import Mission
from lomoro.model.station import Station
from lomoro.scenario.scenario import Scenario

_STEPS_ACROSS_SITE = 200
_MOST_PROBES = 100_000  # along all the tracks together


def roads_in_use(scenario: Scenario, targets: Sequence[KnownTarget]) -> list[Polyline]:
    """Return the roads that a track follows, and those that any other target can get to.

    A fixed place counts as a very short road of its own.
    """
    network = scenario.mission.roads
    built_in = [each for each in targets if each.start and not each.is_fixed]
    fixed = [each.first_place for each in targets if each.is_fixed]
    places = [Polyline([place, shifted(place, (1.0, 0.0))]) for place in fixed]
    anywhere = any(group.sumo for group in scenario.targets) or not targets
    if anywhere or any(target.spec.position is None for target in built_in):
        return [*network.roads, *places]
    ends = nx.Graph((road.points[0], road.points[-1]) for road in network.roads)
    reached: set[Point] = set()
    for end in (target.start.lane.end for target in built_in if target.start):
        if end not in reached:
            reached |= nx.node_connected_component(ends, end)
    followed = _followed(scenario.mission, [each for each in targets if not each.start])
    return places + [
        road for k, road in enumerate(network.roads) if road.points[0] in reached or k in followed
    ]


def _followed(mission: Mission, recorded: Sequence[KnownTarget]) -> set[int]:
    if not recorded:
        return set()
    sight = min(uav.sight for uav in mission.envelopes.values())
    trails = [target.trail(sight, _MOST_PROBES // len(recorded))[1] for target in recorded]
    roads = shapely.STRtree([shapely.LineString(road.points) for road in mission.roads.roads])
    return set(roads.nearest(shapely.points(np.concatenate(trails))).tolist())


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
) -> tuple[Stretch, ...]:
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

    def fault(point: Point) -> Fault | None:
        place = fence.outside(point)
        options = [
            (2 * min((distance_to_station(s, place, fence) for s in own), default=math.inf), has)
            for has, own in fleets
        ]
        if any(needs <= has and math.isfinite(needs) for needs, has in options):
            return None
        return Fault("out of reach", *min(options, key=lambda option: option[0] - option[1]))

    def faults(points: Sequence[Point]) -> list[Fault | None]:
        return [fault(point) for point in points]

    west, south, east, north = mission.roads.bounds
    spacing = math.hypot(east - west, north - south) / _STEPS_ACROSS_SITE
    return worst_first([each for road in roads for each in stretches_of(road, spacing, faults)])
