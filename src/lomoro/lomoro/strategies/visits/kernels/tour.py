"""Timing a whole tour: when to take off, how much to charge, and what it all costs."""

import math

import numpy as np

from lomoro.compiling import compiled, inner
from lomoro.strategies.visits.kernels.calendar import charged_by, last_turn, next_turn
from lomoro.strategies.visits.kernels.flights import flight_to_target, launch_site
from lomoro.strategies.visits.kernels.sortie import Sortie, earliest_start, fly_sortie
from lomoro.strategies.visits.kernels.tables import GROUND, HOVER, Tables

_FRESH_UAV = 1.0  # seconds, so that of two equal plans the one with fewer UAVs wins
_IN_HAND = 0.4  # seconds of slack that a sortie keeps, so that it survives being timed again


@compiled
def time_tour(t: Tables, u: int, tour: np.ndarray, length: int, legs: np.ndarray) -> float:
    """Fill `legs[:length + 1]`, and return the seconds of flying and charging, or infinity."""
    uav, leg = t.uavs[u], legs[0]
    leg.kind, leg.node = (GROUND, uav.station) if uav.landed else (HOVER, -1)
    leg.x, leg.y, leg.arrive, leg.leave = uav.x, uav.y, uav.arrived, math.inf
    leg.start, leg.charged, leg.battery = uav.time, uav.time, uav.battery
    cost = _FRESH_UAV if length > 0 and not uav.has_flown else 0.0
    first = 0
    while first < length:
        landing, leg = first, legs[first]
        while tour[landing] >= 0:
            landing += 1
        if leg.kind == GROUND:
            sortie, battery = _time_sortie(t, u, tour, first, landing, landing == length - 1, legs)
            depart = leg.leave
        else:
            sortie = fly_sortie(
                t, u, tour, first, landing, uav.x, uav.y, uav.spread, uav.time, legs
            )
            depart, battery = uav.time, uav.battery
        home = legs[landing + 1]
        home.battery = battery - sortie.energy
        # A UAV in the air with nothing to do must land, however little it has left. It is given
        # later sorties only if it is sure to get there.
        only_lands = landing == 0 and not uav.landed and math.isfinite(sortie.energy)
        only_lands = only_lands and (length == 1 or home.battery >= uav.least_battery)
        if sortie.slack < 0.0 or not (home.battery >= uav.floor - 1e-9 or only_lands):
            return math.inf
        cost += home.arrive - depart + sortie.energy / t.stations[home.node].rate
        cost += sortie.overdue
        first = landing + 1
    return cost


@inner
def _time_sortie(
    t: Tables, u: int, tour: np.ndarray, first: int, landing: int, is_last: bool, legs: np.ndarray
) -> tuple[Sortie, float]:
    """Choose the take-off, and return the sortie and the battery that it starts with.

    The UAV waits on the ground rather than in the air. Its last sortie leaves as late as it may,
    which gives visits that are not known yet the chance to share it.
    """
    uav, ground = t.uavs[u], legs[first]
    station, ready = ground.node, ground.start
    depart = ready
    if landing > first:
        visit = t.visits[tour[first]]
        start = max(earliest_start(visit), ready)
        x, y, spread = launch_site(t, u, station, first == 0, start)
        depart = max(
            ready,
            start
            - uav.takeoff_time
            - flight_to_target(t, uav, visit, x, y, spread, start)
            - _IN_HAND,
        )
    depart = next_turn(t, u, station, depart, uav.takeoff_time)
    sortie, workable = Sortie(math.inf, 0.0, 0.0, 0.0), math.inf
    for attempt in range(6):
        x, y, spread = launch_site(t, u, station, first == 0, depart)
        sortie = fly_sortie(t, u, tour, first, landing, x, y, spread, depart, legs)
        need = sortie.energy + uav.floor
        ground.charged = charged_by(t, u, station, ready, min(need, uav.capacity) - ground.battery)
        works = sortie.slack >= 0.0 and need <= uav.capacity and ground.charged <= depart + 1e-9
        wanted = sortie.slack - _IN_HAND
        wanted = wanted if is_last and math.isfinite(wanted) else min(wanted, sortie.waited)
        if works and (wanted < 2 * _IN_HAND or attempt >= 3 or depart == workable):
            return sortie, _battery_at_takeoff(
                t, u, ground.node, ground.battery, need, depart - ready
            )
        workable = depart if works else workable

        need -= uav.hover_drain * min(max(wanted, 0.0), sortie.waited)
        charged = charged_by(t, u, station, ready, min(need, uav.capacity) - ground.battery)
        better = last_turn(t, u, station, depart + wanted, uav.takeoff_time)
        if better < charged:
            better = next_turn(t, u, station, charged + 0.1, uav.takeoff_time)
        hopeless = need > 1.08 * uav.capacity or not better <= depart + sortie.slack + 0.1
        if hopeless or abs(better - depart) < 1e-3 or attempt >= 4:
            if math.isinf(workable):
                break
            better = workable
        depart = better
    return Sortie(math.inf, 0.0, 0.0, 0.0), 0.0


@inner
def _battery_at_takeoff(
    t: Tables, u: int, station: int, battery: float, need: float, stood: float
) -> float:
    """Where slots are few, a UAV can count only on the charge that it books."""
    if station < 0 or t.stations[station].slots > 0:
        return max(battery, need)
    return min(battery + t.stations[station].rate * stood + 1e-9, t.uavs[u].capacity)
