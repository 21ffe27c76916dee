"""Rough figures for what a mission asks of its fleet, from the planner's own margins."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache, partial
from statistics import fmean

import numpy as np

from lomoro.advice.check.search import SearchTimes
from lomoro.advice.check.targets import KnownTarget, most_at_once
from lomoro.model.flight.envelope import Envelope
from lomoro.model.flight.reach import distance_to_station
from lomoro.model.geometry import Point, spiral
from lomoro.model.mission import Mission
from lomoro.model.settings import PATROL_PLANNERS

_TOUR = 1.5  # a step of a tour is about this much longer than the way to the nearest neighbour
_SHARE_OF_GAP = 0.7  # by which an absence, and two whole sweeps after it, must be over
_SHARE_SWEPT = 0.4  # of where a target may be, before it is found
# Fitted to generated missions, whose UAVs in the air they mostly give to within a factor of 1.5:
_HOP = 0.6
_DOUBT = 4.0  # standard deviations of noise that a target travels while a watch makes sure of it
_UNSHARED = 0.3  # of the rarer of revisits and passes: those that the other does not serve
_COVER_BY_SLACK = 1.5  # times the UAVs, if `redundancy` can count on a spare from the ground


@dataclass(frozen=True, slots=True)
class Demand:
    """Mean numbers of UAVs."""

    airborne: float
    """UAVs in the air, counting those on their way."""
    charging: float
    """UAVs on a slot."""

    @property
    def uavs(self) -> float:
        return self.airborne + self.charging


def flight_range(uav: Envelope, watch_time: float) -> float:
    """Metres, out and back together, that leave time for one watch."""
    return max(0.0, (uav.endurance - watch_time - 2 * uav.speed / uav.acceleration) * uav.speed)


def radius_for(berths: int, mission: Mission) -> float:
    """Return the least radius of a station on which so many UAVs can stand."""
    grid = (spiral(k, mission.berth_spacing) for k in range(max(berths, len(mission.uavs))))
    farthest = sorted(math.hypot(*offset) for offset in grid)[berths - 1]
    return (farthest + mission.planner.distance_margin) / 0.9


def escort(mission: Mission, targets: Sequence[KnownTarget] = ()) -> Demand:
    """Return the cost of staying with one target, at the mean distance from a station."""
    distance = _mean_way_home(mission, targets)
    rate = max(station.charge_rate for station in mission.stations.values())
    costs = [escort_by(uav, distance, rate) for uav in set(mission.envelopes.values())]
    return min(costs, key=lambda cost: cost.uavs)


def _mean_way_home(mission: Mission, targets: Sequence[KnownTarget]) -> float:
    """The mean is over the tracks if all `targets` have one, and otherwise over the roads."""
    if targets and all(target.rows is not None for target in targets):
        times = [np.linspace(target.enters, target.leaves, 10) for target in targets]
        places = [
            (x, y) for t, own in zip(targets, times, strict=True) for x, y in t.places_at(own)
        ]
    else:
        west, south, east, north = mission.roads.bounds
        places = mission.roads.sample(math.hypot(east - west, north - south) / 40)
    distances = [_way_home(mission, place) for place in places[:: len(places) // 200 + 1]]
    return fmean([each for each in distances if math.isfinite(each)] or [math.inf])


def fleet_demand(mission: Mission, targets: Sequence[KnownTarget]) -> Demand:
    """Return what the mission takes while most targets are present."""
    present = most_at_once(targets)
    if not present:
        return Demand(0.0, 0.0)
    one = escort(mission, targets)
    if math.isinf(one.airborne):
        return one
    if mission.planner.name in PATROL_PLANNERS:
        # Its UAVs stay in the air between watches.
        at_work: float = math.ceil(round(sum(_sweep_shares(mission, present)), 6))
    else:
        real = [each for each in present if each.is_real]
        visited = _visit_loads(mission, [each for each in present if not each.is_real])
        at_work = sum(_sweep_shares(mission, real))
        at_work += sum(min(load / one.airborne, 1.0) for load in visited)
    if mission.planner.redundancy:
        spare_is_in_time = min(each.spec.max_gap for each in present) > 2 * mission.response_time
        at_work = math.ceil(at_work * (_COVER_BY_SLACK if spare_is_in_time else 2))
    return Demand(at_work * one.airborne, at_work * one.charging)


def uavs_for(demand: Demand, mission: Mission) -> int:
    """Return the size of a fleet that meets `demand`, also after a failure if that is asked."""
    return math.ceil(round(demand.uavs, 6)) + mission.planner.redundancy


def _visit_loads(mission: Mission, targets: Sequence[KnownTarget]) -> Iterator[float]:
    """Yield the UAVs in the air for each of the paper's targets.

    Visits have set times, so the next one is as far off as the nearest in space and time together:
    that falls as the cube root of their rate. It is never nearer than the nearest target, and
    with few, each is a sortie of its own.
    """
    if not targets:
        return
    uav, escorted = SearchTimes(mission).uav, cache(partial(_escorted_share, mission))
    lanes, (west, south, east, north) = mission.roads.lanes, mission.roads.bounds
    passes = sum(bool(lane.junction) for lane in lanes if mission.rules.junctions != "free")
    passes_a_metre = passes / sum(lane.line.length for lane in lanes)
    speeds = [fmean(target.spec.speed_range) for target in targets]
    needs = ((1 / t.spec.max_gap, passes_a_metre * v) for t, v in zip(targets, speeds, strict=True))
    rates = [max(both) + _UNSHARED * min(both) for both in needs]
    area = (east - west + uav.sight) * (north - south + uav.sight)
    way = max(_mean_way_home(mission, targets) - uav.sight, 0.0)
    sortie = 2 * uav.flight_time(way) + uav.takeoff_time + uav.landing_time
    usual = _HOP * (area / sum(rates) / uav.speed**2) ** (1 / 3)
    nearest = _to_nearest([target.first_place for target in targets])
    for target, speed, rate, apart in zip(targets, speeds, rates, nearest, strict=True):
        hop = min(max(usual, uav.flight_time(max(apart - 2 * uav.sight, 0.0))), sortie)
        watch = mission.rules.watch_time + _DOUBT * mission.sensing.noise / (speed or math.inf)
        yield rate * (hop + watch) + escorted(target.top_speed)


def _sweep_shares(mission: Mission, targets: Sequence[KnownTarget]) -> Iterator[float]:
    """Yield the share of a UAV's time that each target takes, if it must be searched for."""
    if not targets:
        return
    search, places = SearchTimes(mission), [target.first_place for target in targets]
    uav = search.uav
    for target, place, apart in zip(targets, places, _to_nearest(places), strict=True):
        from_home = 2 * uav.flight_time(_way_home(mission, place)) + uav.takeoff_time
        hop = min(_TOUR * uav.flight_time(max(apart - 2 * uav.sight, 0.0)), from_home)
        visit, gap = hop + mission.rules.watch_time, target.spec.max_gap
        if mission.planner.name == "follow":
            yield 1.0
        else:
            absences = gap * np.linspace(0.05, _SHARE_OF_GAP, 14)
            sweeps = search.after(absences, place, target.top_speed)
            holds = (sweeps < absences) & (absences + 2 * sweeps <= _SHARE_OF_GAP * gap)
            yield ((visit + _SHARE_SWEPT * sweeps) / absences).min(initial=1.0, where=holds)


def _to_nearest(places: Sequence[Point]) -> np.ndarray:
    """Return the metres from each place to the nearest other."""
    points = np.array(places) @ (1, 1j)
    rows = (np.append(np.delete(np.abs(points - p), k), math.inf) for k, p in enumerate(points))
    return np.array([row.min() for row in rows])


def _escorted_share(mission: Mission, speed: float) -> float:
    """Return the share of its way that a target spends on roads shorter than speed × horizon."""
    lanes = mission.roads.lanes
    short = [each for each in lanes if each.junction and each.line.length < speed * mission.horizon]
    share = sum(lane.line.length for lane in short) / sum(lane.line.length for lane in lanes)
    return 0.0 if mission.rules.junctions == "free" else share


def _way_home(mission: Mission, place: Point) -> float:
    place, fence = mission.fence.outside(place), mission.fence
    return min(distance_to_station(each, place, fence) for each in mission.stations.values())


def escort_by(uav: Envelope, distance: float, charge_rate: float) -> Demand:
    """Return the cost of staying with a target that is `distance` from the station."""
    if math.isinf(uav.endurance):
        return Demand(1.0, 0.0)
    on_duty = uav.endurance - 2 * uav.flight_time(distance)
    if on_duty <= 0:
        return Demand(math.inf, math.inf)
    airborne = (uav.endurance + uav.takeoff_time + uav.landing_time) / on_duty
    return Demand(airborne, airborne * uav.fly_drain / charge_rate)
