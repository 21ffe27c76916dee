"""Where things are over time, and how far apart once no-fly zones are flown round."""

import math

import numpy as np

from lomoro.compiling import inner
from lomoro.kernels.records import Record
from lomoro.kernels.walls import is_clear, norm
from lomoro.strategies.visits.kernels.tables import Tables

_FIRST_SLACK = 0.1  # of the straight line: how much longer most ways round zones are, at most


@inner
def place(knots: np.ndarray, thing: Record, time: float) -> tuple[float, float]:
    """Where a visit's target, or a station, is at `time`."""
    low, high = thing.first, thing.last
    if time >= knots[high, 0]:
        return knots[high, 1], knots[high, 2]
    if time <= knots[low, 0]:
        return knots[low, 1], knots[low, 2]
    while high - low > 1:
        middle = (low + high) // 2
        if knots[middle, 0] <= time:
            low = middle
        else:
            high = middle
    share = (time - knots[low, 0]) / (knots[high, 0] - knots[low, 0])
    return (
        knots[low, 1] + (knots[high, 1] - knots[low, 1]) * share,
        knots[low, 2] + (knots[high, 2] - knots[low, 2]) * share,
    )


@inner
def station_place(knots: np.ndarray, station: Record, time: float) -> tuple[float, float]:
    if station.lap > 0.0:
        start = knots[station.first, 0]
        time = start + (time - start) % station.lap
    return place(knots, station, time)


@inner
def nearest_station(t: Tables, x: float, y: float, time: float) -> int:
    nearest, least = -1, math.inf
    for index in range(len(t.stations)):
        station_x, station_y = station_place(t.knots, t.stations[index], time)
        length = distance(t, x, y, station_x, station_y)
        if length < least or nearest < 0:
            nearest, least = index, length
    return nearest


@inner
def distance(t: Tables, ax: float, ay: float, bx: float, by: float) -> float:
    straight = norm(bx - ax, by - ay)
    if is_clear(t.walls, ax, ay, bx, by):
        return straight
    # A way by a corner outside the ellipse of `longest` is longer than that, so most are not tried.
    longest = straight * (1 + _FIRST_SLACK) + t.corner_cost
    while True:
        least, tried_all = _detour(t, ax, ay, bx, by, longest)
        if least <= longest or tried_all:
            return least + t.corner_cost
        longest = min(least, straight + 4 * (longest - straight))


@inner
def _detour(
    t: Tables, ax: float, ay: float, bx: float, by: float, longest: float
) -> tuple[float, bool]:
    """The cheapest way with its first and last corners in the ellipse, and whether all are."""
    corners, least, tried_all = t.corners, math.inf, True
    first_exit, last_exit = len(corners), -1
    for k in range(len(corners)):
        x, y = corners[k, 0], corners[k, 1]
        corners[k, 2] = math.inf
        if norm(x - ax, y - ay) + norm(bx - x, by - y) > longest:
            tried_all = False
        elif is_clear(t.walls, x, y, bx, by):
            corners[k, 2], first_exit, last_exit = norm(bx - x, by - y), min(first_exit, k), k
    for k in range(len(corners) if last_exit >= 0 else 0):
        x, y = corners[k, 0], corners[k, 1]
        lead = norm(x - ax, y - ay)
        if lead + norm(bx - x, by - y) <= min(longest, least) and is_clear(t.walls, ax, ay, x, y):
            for last in range(first_exit, last_exit + 1):
                least = min(least, lead + (t.corner_distances[k, last] + corners[last, 2]))
    return least, tried_all
