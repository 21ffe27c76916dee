"""Bookings of charging slots and of single berths, in periods of fixed length.

Charging can be interrupted, so a UAV simply charges in whichever periods have a slot free.
Periods beyond the table are all free.
"""

import math

import numpy as np

from lomoro.compiling import compiled, inner
from lomoro.kernels.records import Record
from lomoro.strategies.visits.kernels.tables import BERTH, GROUND, SLOT, Tables

_TINY = 1e-6


@inner
def _period_of(t: Tables, time: float) -> int:
    return int(min(max((time - t.origin) / t.period, 0.0), t.in_use.shape[2]))


@inner
def _is_free(t: Tables, u: int, what: int, station: int, period: int) -> bool:
    others = t.in_use[what, station, period] - (t.booked[u, what, period] == station)
    return others < (t.stations[station].slots if what == SLOT else 1)


@inner
def charged_by(t: Tables, u: int, station: int, start: float, energy: float) -> float:
    """When a UAV that may charge from `start` on has gained `energy`."""
    if energy <= 0.0:
        return start
    if station < 0:
        return math.inf
    seconds = energy / t.stations[station].rate
    if t.stations[station].slots > 0:
        for period in range(_period_of(t, start), t.in_use.shape[2]):
            end = t.origin + (period + 1) * t.period
            if _is_free(t, u, SLOT, station, period):
                if start + seconds <= end:
                    break
                seconds -= end - start
            start = end
    return start + seconds


@inner
def _berth_free(t: Tables, u: int, station: int, time: float, seconds: float, later: bool) -> float:
    if station < 0 or not t.stations[station].one_berth:
        return time
    seconds = berth_time(t.uavs[u], seconds)
    while seconds > 0.0 and math.isfinite(time) and time >= t.origin:
        taken = -1
        last = min(_period_of(t, time + seconds - _TINY), t.in_use.shape[2] - 1)
        for period in range(_period_of(t, time + _TINY), last + 1):
            if not _is_free(t, u, BERTH, station, period) and (later or taken < 0):
                taken = period
        if taken < 0:
            break
        time = t.origin + (taken + 1) * t.period if later else t.origin + taken * t.period - seconds
    return time


@inner
def next_turn(t: Tables, u: int, station: int, time: float, seconds: float) -> float:
    """The first time from `time` on at which a take-off or landing of `seconds` may start."""
    return _berth_free(t, u, station, time, seconds, True)


@inner
def last_turn(t: Tables, u: int, station: int, time: float, seconds: float) -> float:
    """The last time up to `time` at which a take-off or landing of `seconds` may start."""
    return _berth_free(t, u, station, time, seconds, False)


@inner
def berth_time(uav: Record, seconds: float) -> float:
    """How long a take-off or a landing of `seconds` keeps others from the berth."""
    return seconds + uav.clearing_time if seconds > 1.0 else 0.0


@inner
def _set(t: Tables, u: int, what: int, period: int, station: int) -> None:
    if t.booked[u, what, period] >= 0:
        t.in_use[what, t.booked[u, what, period], period] -= 1
    t.booked[u, what, period] = station
    if station >= 0:
        t.in_use[what, station, period] += 1


@compiled
def rebook(t: Tables, u: int, booked: np.ndarray) -> None:
    """Put back bookings that were saved from `t.booked[u]`."""
    for what in range(2):
        for period in range(t.in_use.shape[2]):
            _set(t, u, what, period, booked[what, period])


@compiled
def book_span(t: Tables, u: int, what: int, station: int, start: float, end: float) -> None:
    if end - start > 2 * _TINY:
        last = min(_period_of(t, end - _TINY), t.in_use.shape[2] - 1)
        for period in range(_period_of(t, start + _TINY), last + 1):
            if what == BERTH or _is_free(t, u, what, station, period):
                _set(t, u, what, period, station)


@compiled
def book(t: Tables, u: int, legs: np.ndarray, count: int) -> None:
    """Replace a UAV's bookings with those that its `legs` need."""
    if t.in_use.shape[2] == 0:
        return
    for what in range(2):
        for period in range(t.in_use.shape[2]):
            _set(t, u, what, period, -1)
    uav = t.uavs[u]
    for k in range(count):
        leg = legs[k]
        if leg.kind != GROUND or leg.node < 0:
            continue
        if t.stations[leg.node].slots > 0:
            book_span(t, u, SLOT, leg.node, leg.start, leg.charged)
        if t.stations[leg.node].one_berth:
            down = leg.arrive - uav.landing_time
            book_span(t, u, BERTH, leg.node, down, down + berth_time(uav, uav.landing_time))
            if k < count - 1:
                clear = leg.leave + berth_time(uav, uav.takeoff_time)
                book_span(t, u, BERTH, leg.node, leg.leave, clear)
