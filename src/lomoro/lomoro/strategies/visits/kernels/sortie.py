"""Flying one sortie: visits in a given order from a given take-off, then a landing."""

import math
from typing import NamedTuple

import numpy as np

from lomoro.compiling import inner
from lomoro.kernels.records import Record
from lomoro.strategies.visits.kernels.flights import (
    blur,
    can_follow,
    intercept,
    over_target,
    swing,
    touchdown,
)
from lomoro.strategies.visits.kernels.footprint import FlightProfile, best_hover, watch_during
from lomoro.strategies.visits.kernels.space import nearest_station, place, station_place
from lomoro.strategies.visits.kernels.tables import FOLLOW, GROUND, HOVER, SHARED, Tables

NEAREST = -1
"""A tour is a list of visit numbers and landings. A landing is NEAREST, or -2 - its station."""


class Sortie(NamedTuple):
    energy: float
    """Infinite if the visits cannot be flown at all."""
    slack: float
    """Seconds by which the take-off could be later; negative if a visit is late."""
    waited: float
    """Seconds in the air that a later take-off would save."""
    overdue: float
    """The weighted wait of visits that have no deadline, because they are wanted at once."""


@inner
def earliest_start(visit: Record) -> float:
    return min(max(visit.release, visit.worthwhile), visit.deadline)


@inner
def stays_for(t: Tables, u: int, tour: np.ndarray, legs: np.ndarray, k: int, index: int) -> bool:
    """Whether the visit `index`, as the `k`-th entry, continues a shift that begins in time for it.

    A shift that was given up has no deadline, so it may begin after the next one is due.
    """
    if k == 0:
        return t.uavs[u].following == index
    visit = t.visits[index]
    return visit.continues == tour[k - 1] >= 0 and legs[k].start <= visit.deadline


@inner
def _next_place(t: Tables, tour: np.ndarray, k: int, time: float) -> tuple[float, float]:
    """Roughly where the UAV goes after the `k`-th entry of its tour."""
    if tour[k + 1] >= 0:
        following = t.visits[tour[k + 1]]
        return place(
            t.knots, following, min(max(time + 8.0, earliest_start(following)), following.deadline)
        )
    station = -2 - tour[k + 1]
    if tour[k + 1] == NEAREST:
        x, y = over_target(t, t.visits[tour[k]], time)
        station = nearest_station(t, x, y, time)
    return station_place(t.knots, t.stations[station], time)


@inner
def fly_sortie(
    t: Tables,
    u: int,
    tour: np.ndarray,
    first: int,
    landing: int,
    x: float,
    y: float,
    spread: float,
    depart: float,
    legs: np.ndarray,
) -> Sortie:
    """Fly `tour[first:landing]` and land as `tour[landing]` says. `tour[k]` fills `legs[k + 1]`."""
    uav = t.uavs[u]
    in_air = first == 0 and not uav.landed
    leave = depart if in_air else depart + uav.takeoff_time
    energy = (leave - depart) * uav.fly_drain
    slack, waited, overdue = math.inf, 0.0, 0.0
    hovering, stop = in_air and uav.hovering != 0, first
    flight = FlightProfile(x, y, x, y, uav.arrived, uav.arrived, 0.0, False)
    unforced = leave  # when the UAV could leave this stop if no watch had to wait
    legs[first].leave = depart

    for k in range(first, landing):
        visit, leg = t.visits[tour[k]], legs[k + 1]
        earliest, leg.node = earliest_start(visit), tour[k]
        enters = start = math.inf
        if hovering and not visit.escort:
            guess = min(max(flight.arrive - visit.duration, earliest), visit.deadline)
            enters, start = watch_during(t, uav, visit, flight, earliest, guess)
        if math.isfinite(start):
            leg.kind, end = SHARED, max(start + visit.duration, visit.until)
            energy += uav.hover_drain * max(end - leave, 0.0)
            leave, unforced = max(leave, end), max(unforced, enters + visit.duration)
        else:
            waited, stop = waited + leave - unforced, k + 1
            stays = stays_for(t, u, tour, legs, k, tour[k])
            if not visit.escort and not stays:
                next_x, next_y = _next_place(t, tour, k, min(max(leave, earliest), visit.deadline))
                flight, enters, start = best_hover(
                    t, uav, visit, x, y, spread, leave, earliest, next_x, next_y
                )
            hovering = math.isfinite(start)
            if hovering:
                leg.kind, end = HOVER, max(start + visit.duration, visit.until)
                leg.x, leg.y, leg.arrive = flight.x, flight.y, flight.arrive
                x, y, spread = flight.x, flight.y, 0.0
                energy += uav.hover_drain * max(end - leg.arrive, 0.0)
                unforced = max(enters + visit.duration, leg.arrive)
            else:
                leg.kind, leg.arrive, start = FOLLOW, leave, visit.deadline
                if not stays:
                    leg.arrive, start = intercept(t, uav, visit, x, y, spread, leave, earliest)
                enters, end = leg.arrive, max(start + visit.duration, visit.until, leg.arrive)
                if math.isinf(start) or not can_follow(t, uav, visit, start, end):
                    return Sortie(math.inf, 0.0, 0.0, 0.0)
                waiting = max(start - leg.arrive, 0.0)
                energy += uav.hover_drain * waiting + uav.fly_drain * (end - leg.arrive - waiting)
                leg.x, leg.y = over_target(t, visit, start)
                x, y = over_target(t, visit, end)
                spread, unforced = blur(visit, end) + swing(uav, visit.speed), end - waiting
                enters = -math.inf if stays else enters
            energy += uav.fly_drain * (leg.arrive - leave)
            leave = max(end, leg.arrive)
        if leg.kind == SHARED:
            leg.x, leg.y, leg.arrive = x, y, flight.arrive
        leg.start, leg.end, leg.leave, legs[stop].leave = start, end, leave, leave
        if math.isfinite(visit.deadline):
            slack = min(
                slack, visit.deadline - enters + (waited if enters <= visit.deadline else 0.0)
            )
        else:
            overdue += visit.haste * (start - max(t.origin, earliest))
            slack = min(slack, start - enters + waited)

    home = legs[landing + 1]
    home.kind, home.node = GROUND, -2 - tour[landing]
    if tour[landing] == NEAREST:
        home.node = nearest_station(t, x, y, leave)
    home.arrive = touchdown(t, u, home.node, x, y, spread, leave)
    if math.isinf(home.arrive):
        return Sortie(math.inf, 0.0, 0.0, 0.0)
    home.start = home.charged = home.arrive + uav.plug_time
    home.leave = math.inf
    home.x, home.y = station_place(t.knots, t.stations[home.node], home.arrive)
    energy += uav.fly_drain * (home.arrive - leave)
    return Sortie(energy, slack, waited + leave - unforced, overdue)
