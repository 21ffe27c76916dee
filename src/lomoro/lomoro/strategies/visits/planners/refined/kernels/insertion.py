"""Putting a visit where it adds least: estimate every place, then time the best few exactly."""

import math
from typing import NamedTuple

import numpy as np

from lomoro.compiling import by_reference, inner
from lomoro.kernels.records import Record, record
from lomoro.kernels.walls import norm
from lomoro.strategies.visits.kernels.sortie import NEAREST, earliest_start, stays_for
from lomoro.strategies.visits.kernels.space import nearest_station, place, station_place
from lomoro.strategies.visits.kernels.tables import GROUND, LEG, Tables
from lomoro.strategies.visits.kernels.tour import time_tour
from lomoro.strategies.visits.planners.refined.kernels.solution import (
    LONGEST_TOUR,
    Solution,
    settle,
)

OPTION = record("seconds", "uav position how")
IN_SORTIE, NEW_SORTIE, BY_WAY_OF_STATION = range(3)
_IN_SORTIES, _NEW_SORTIES = 8, 4
_OPTIMISM = 2.5  # seconds by which an estimate may be worse than the truth


@by_reference
class Scratch(NamedTuple):
    in_sorties: np.ndarray
    new_sorties: np.ndarray
    tour: np.ndarray
    legs: np.ndarray


def make_scratch() -> Scratch:
    return Scratch(
        np.zeros(_IN_SORTIES, OPTION),
        np.zeros(_NEW_SORTIES, OPTION),
        np.zeros(LONGEST_TOUR, np.int64),
        np.zeros(LONGEST_TOUR + 1, LEG),
    )


@inner
def insert(t: Tables, s: Solution, scratch: Scratch, index: int, excluded: int) -> int:
    """Insert a visit, and return the UAV that got it, or -1. The UAV `excluded` is left out."""
    visit = t.visits[index]
    when = visit.deadline if math.isfinite(visit.deadline) else max(visit.release, t.origin)
    x, y = place(t.knots, visit, when)
    home = nearest_station(t, x, y, when)
    home_x, home_y = station_place(t.knots, t.stations[home], when)
    for options in (scratch.in_sorties, scratch.new_sorties):
        for option in options:
            option.seconds = math.inf
    for u in range(len(t.uavs)):
        if u == excluded or s.lengths[u] > LONGEST_TOUR - 3:
            continue
        for position in range(s.lengths[u] + 1):
            if position < s.lengths[u]:
                seconds = _estimate_in_sortie(t, s, u, position, index, home_x, home_y)
                _shortlist(scratch.in_sorties, seconds, u, position, IN_SORTIE)
            if s.legs[u, position].kind == GROUND:
                _estimate_new_sortie(t, s, scratch, u, position, visit, x, y, home_x, home_y)

    least, best = math.inf, scratch.in_sorties[0]
    for options in (scratch.in_sorties, scratch.new_sorties):
        for option in options:
            uav = t.uavs[max(option.uav, 0) if math.isfinite(option.seconds) else 0]
            per_second = 1.0 + uav.fly_drain / t.stations[home].rate
            if (option.seconds - _OPTIMISM * uav.sight / uav.speed / 2) * per_second >= least:
                break
            length = _spliced(s, option, index, home, scratch.tour)
            added = (
                time_tour(t, option.uav, scratch.tour, length, scratch.legs) - s.costs[option.uav]
            )
            if added < least:
                least, best = added, option
    if math.isinf(least):
        return -1
    length = _spliced(s, best, index, home, scratch.tour)
    for k in range(length):
        s.tours[best.uav, k] = scratch.tour[k]
    s.lengths[best.uav] = length
    settle(t, s, best.uav)
    return best.uav


@inner
def _spliced(s: Solution, option: Record, index: int, home: int, tour: np.ndarray) -> int:
    old, at = s.tours[option.uav], option.position
    for k in range(at):
        tour[k] = old[k]
    if option.how == BY_WAY_OF_STATION:
        tour[at], at = -2 - home, at + 1
    tour[at], at = index, at + 1
    if option.how != IN_SORTIE:
        tour[at], at = NEAREST, at + 1
    for k in range(option.position, s.lengths[option.uav]):
        ends_elsewhere = k == option.position and option.how == IN_SORTIE and old[k] < 0
        tour[at], at = NEAREST if ends_elsewhere else old[k], at + 1
    return at


@inner
def _shortlist(options: np.ndarray, seconds: float, u: int, position: int, how: int) -> None:
    at = len(options) - 1
    if seconds >= options[at].seconds:
        return
    for option in options:
        if how != IN_SORTIE and option.seconds == seconds:
            return  # an interchangeable UAV
    while at > 0 and seconds < options[at - 1].seconds:
        options[at] = options[at - 1]
        at -= 1
    option = options[at]
    option.seconds, option.uav, option.position, option.how = seconds, u, position, how


@inner
def _estimate_in_sortie(
    t: Tables, s: Solution, u: int, position: int, index: int, home_x: float, home_y: float
) -> float:
    uav, visit, gap, tour = t.uavs[u], t.visits[index], s.gaps[u, position], s.tours[u]
    if stays_for(t, u, tour, s.legs[u], position, index):
        return -1.0
    earliest = earliest_start(visit)
    if gap.soonest > visit.deadline + visit.duration or earliest > gap.by:
        return math.inf
    before, after = s.legs[u, position], s.legs[u, position + 1]
    to_x, to_y = (home_x, home_y) if tour[position] < 0 else (after.x, after.y)
    x, y = place(t.knots, visit, min(max(gap.leave, earliest), visit.deadline))
    sight = 0.0 if visit.escort else 0.9 * uav.sight
    there = max(norm(x - before.x, y - before.y) - sight, 0.0) / uav.speed
    onward = max(norm(to_x - x, to_y - y) - sight, 0.0) / uav.speed
    start = max(earliest, gap.soonest + there - (visit.duration if there == 0.0 else 0.0))
    leeway = 0.5 + 0.2 * visit.speed / uav.speed * (gap.leave - gap.soonest)
    if start > visit.deadline + leeway or max(start, visit.until) + onward > gap.by + leeway:
        return math.inf
    watch = max(visit.duration, visit.until - visit.deadline)
    idle = max(earliest - gap.latest - there, 0.0)
    idle += max(gap.not_before - visit.deadline - watch - onward, 0.0)
    flight = there + watch + onward
    added = max(flight + idle - (gap.arrive - gap.leave), 0.1 * flight - 2.0)
    if math.isinf(visit.deadline):
        return (
            added + max(gap.leave + there - max(earliest, t.origin), 0.0)
            if added < gap.room + 3.0
            else math.inf
        )
    return added if added < gap.room + 3.0 + uav.landing_time else math.inf


@inner
def _estimate_new_sortie(
    t: Tables,
    s: Solution,
    scratch: Scratch,
    u: int,
    position: int,
    visit: Record,
    x: float,
    y: float,
    home_x: float,
    home_y: float,
) -> None:
    uav, ground = t.uavs[u], s.legs[u, position]
    sight = 0.0 if visit.escort else 0.9 * uav.sight
    there = uav.takeoff_time + max(norm(x - ground.x, y - ground.y) - sight, 0.0) / uav.speed
    back = max(norm(x - home_x, y - home_y) - sight, 0.0) / uav.speed + uav.landing_time
    seconds = there + max(visit.duration, visit.until - visit.deadline) + back
    need = (seconds + 2 * uav.speed / uav.acceleration) * uav.fly_drain + uav.floor
    rate = t.stations[ground.node].rate if ground.node >= 0 else 1e-12
    ready, how = ground.start + max(need - ground.battery, 0.0) / rate, NEW_SORTIE
    if need > (uav.capacity if ground.node >= 0 else ground.battery):
        hop = (
            norm(home_x - ground.x, home_y - ground.y) / uav.speed
            + uav.takeoff_time
            + uav.landing_time
        )
        seconds, there, how = seconds + hop + back - there, hop + back, BY_WAY_OF_STATION
        ready = (
            ground.start
            + max(seconds * uav.fly_drain + uav.floor - ground.battery, 0.0) / t.stations[0].rate
        )
    start = max(ready + there, earliest_start(visit))
    if start > visit.deadline or start + back > ground.leave + uav.landing_time:
        return
    if math.isinf(visit.deadline):
        seconds += start - t.origin
    else:
        # Of UAVs that are equally near, a fuller one has more to give to later visits.
        battery = min(ground.battery + rate * (visit.deadline - there - ground.start), uav.capacity)
        seconds += 0.3 * seconds * (1.0 - battery / uav.capacity) + 1e-6 * ground.start
    _shortlist(scratch.new_sorties, seconds + 0.5 * (1 - uav.has_flown), u, position, how)
