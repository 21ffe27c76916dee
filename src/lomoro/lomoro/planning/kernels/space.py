"""Where things are over time, and how far apart once no-fly zones are flown round."""

import math

import numpy as np

from lomoro.model.airspace.wall_tree import AFTER, EAST, NORTH, SOUTH, WEST
from lomoro.planning.kernels.compiler import inner
from lomoro.planning.kernels.tables import Record, Tables

_FIRST_SLACK = 0.1  # of the straight line: how much longer most ways round zones are, at most


@inner
def norm(east: float, north: float) -> float:
    return math.sqrt(east * east + north * north)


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
def is_clear(walls: np.ndarray, ax: float, ay: float, bx: float, by: float) -> bool:
    k = 0
    while k < len(walls):
        if not _meets_box(walls, k, ax, ay, bx, by):
            k = int(walls[k, AFTER])
            continue
        px, py, qx, qy = walls[k, 0], walls[k, 1], walls[k, 2], walls[k, 3]
        p_side = (bx - ax) * (py - ay) - (by - ay) * (px - ax)
        q_side = (bx - ax) * (qy - ay) - (by - ay) * (qx - ax)
        if (p_side > 0.0) != (q_side > 0.0):
            a_side = (qx - px) * (ay - py) - (qy - py) * (ax - px)
            b_side = (qx - px) * (by - py) - (qy - py) * (bx - px)
            if (a_side > 0.0) != (b_side > 0.0):
                return False
        k += 1
    return True


@inner
def _meets_box(walls: np.ndarray, k: int, ax: float, ay: float, bx: float, by: float) -> bool:
    west, south, east, north = walls[k, WEST], walls[k, SOUTH], walls[k, EAST], walls[k, NORTH]
    if max(ax, bx) < west or min(ax, bx) > east or max(ay, by) < south or min(ay, by) > north:
        return False
    across = (bx - ax) * (south + north - 2 * ay) - (by - ay) * (west + east - 2 * ax)
    return bool(abs(across) <= abs(bx - ax) * (north - south) + abs(by - ay) * (east - west))


@inner
def outside(walls: np.ndarray, x: float, y: float) -> tuple[float, float]:
    """The nearest place where a UAV may be."""
    if not _is_fenced_off(walls, x, y):
        return x, y
    best_x, best_y, least, k = x, y, math.inf, 0
    while k < len(walls):
        beside = max(walls[k, WEST] - x, x - walls[k, EAST])
        if max(beside, walls[k, SOUTH] - y, y - walls[k, NORTH]) >= least:
            k = int(walls[k, AFTER])
            continue
        px, py = walls[k, 0], walls[k, 1]
        east, north = walls[k, 2] - px, walls[k, 3] - py
        length = norm(east, north)
        share = min(max(((x - px) * east + (y - py) * north) / (length * length), 0.0), 1.0)
        foot_x, foot_y = px + east * share, py + north * share
        if norm(foot_x - x, foot_y - y) < least:
            least = norm(foot_x - x, foot_y - y)
            best_x, best_y = foot_x + 2e-3 * north / length, foot_y - 2e-3 * east / length
        k += 1
    return best_x, best_y


@inner
def _is_fenced_off(walls: np.ndarray, x: float, y: float) -> bool:
    """Whether a ray to the east crosses an odd number of walls."""
    inside, k = False, 0
    while k < len(walls):
        if x > walls[k, EAST] or not walls[k, SOUTH] <= y <= walls[k, NORTH]:
            k = int(walls[k, AFTER])
            continue
        px, py, qx, qy = walls[k, 0], walls[k, 1], walls[k, 2], walls[k, 3]
        if (py > y) != (qy > y) and x < px + (y - py) * (qx - px) / (qy - py):
            inside = not inside
        k += 1
    return inside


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
