"""A tour for every UAV, with what is worked out from it."""

import math
from typing import NamedTuple

import numpy as np

from lomoro.compiling import by_reference, inner
from lomoro.kernels.records import record
from lomoro.strategies.visits.kernels.calendar import book
from lomoro.strategies.visits.kernels.sortie import earliest_start
from lomoro.strategies.visits.kernels.tables import GROUND, LEG, Tables
from lomoro.strategies.visits.kernels.tour import time_tour

LONGEST_TOUR = 64

GAP = record("leave soonest latest arrive not_before by room")
"""The flight before an entry of a tour. The UAV is now set to `leave` and `arrive`. With no more
waiting in the air it could leave from `soonest` to `latest`, and arrive from `not_before` to `by`.
The sortie's battery has `room` for this many more seconds."""


@by_reference
class Solution(NamedTuple):
    tours: np.ndarray
    lengths: np.ndarray
    costs: np.ndarray
    legs: np.ndarray
    gaps: np.ndarray
    booked: np.ndarray


def make_solution(t: Tables) -> Solution:
    uavs = len(t.uavs)
    return Solution(
        tours=np.zeros((uavs, LONGEST_TOUR), np.int64),
        lengths=np.zeros(uavs, np.int64),
        costs=np.zeros(uavs),
        legs=np.zeros((uavs, LONGEST_TOUR + 1), LEG),
        gaps=np.zeros((uavs, LONGEST_TOUR), GAP),
        booked=t.booked.copy(),
    )


@inner
def copy_tour(source: Solution, target: Solution, u: int) -> None:
    length = source.lengths[u]
    target.lengths[u], target.costs[u] = length, source.costs[u]
    target.legs[u, length] = source.legs[u, length]
    for k in range(length):
        target.tours[u, k] = source.tours[u, k]
        target.legs[u, k] = source.legs[u, k]
        target.gaps[u, k] = source.gaps[u, k]
    for what in range(2):
        for period in range(source.booked.shape[2]):
            target.booked[u, what, period] = source.booked[u, what, period]


@inner
def settle(t: Tables, s: Solution, u: int) -> bool:
    """Time a tour that has changed and book its slots. Return whether it can be flown."""
    tour, length, legs = s.tours[u], s.lengths[u], s.legs[u]
    s.costs[u] = time_tour(t, u, tour, length, legs)
    if math.isinf(s.costs[u]):
        return False
    book(t, u, legs, length + 1)
    for what in range(2):
        for period in range(s.booked.shape[2]):
            s.booked[u, what, period] = t.booked[u, what, period]
    first = 0
    for landing in range(length):
        if tour[landing] < 0:
            _measure_gaps(t, s, u, first, landing)
            first = landing + 1
    return True


@inner
def _measure_gaps(t: Tables, s: Solution, u: int, first: int, landing: int) -> None:
    uav, tour, legs, gaps = t.uavs[u], s.tours[u], s.legs[u], s.gaps[u]
    origin, home = legs[first], legs[landing + 1]
    on_ground = origin.kind == GROUND
    leave = origin.leave + uav.takeoff_time if on_ground else uav.time
    earlier, later = (origin.leave - origin.start, math.inf) if on_ground else (0.0, 0.0)
    room = (home.battery - uav.floor) / max(uav.fly_drain, 1e-9)
    if on_ground and origin.node >= 0:
        room = (uav.capacity - uav.floor) / max(uav.fly_drain, 1e-9) - (home.arrive - origin.leave)
    for k in range(first, landing + 1):
        gap, leg = gaps[k], legs[k + 1]
        gap.leave, gap.soonest, gap.latest, gap.room = leave, leave - earlier, leave + later, room
        gap.arrive = leg.arrive - uav.landing_time
        if k < landing:
            visit = t.visits[tour[k]]
            gap.arrive = max(leg.arrive, leg.start + (0.0 if visit.escort else visit.duration))
            leave = max(leave, leg.end, leg.arrive)
            earlier = min(earlier, leg.start - earliest_start(visit))
            later = min(later, visit.deadline - leg.start)
    earlier = later = math.inf
    for k in range(landing, first - 1, -1):
        gap, leg = gaps[k], legs[k + 1]
        if k < landing:
            visit = t.visits[tour[k]]
            earlier = min(earlier, leg.start - earliest_start(visit))
            later = min(later, visit.deadline - leg.start)
        gap.not_before, gap.by = gap.arrive - earlier, gap.arrive + later
        later += max(leg.start - max(leg.arrive, gap.leave), 0.0) if k < landing else 0.0
