"""Where things are over time, and how far apart once no-fly zones are flown round."""

import math

import numpy as np

from lomoro.planning.kernels.compiler import inner
from lomoro.planning.kernels.tables import Record, Tables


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
    for k in range(len(walls)):
        px, py, qx, qy = walls[k, 0], walls[k, 1], walls[k, 2], walls[k, 3]
        p_side = (bx - ax) * (py - ay) - (by - ay) * (px - ax)
        q_side = (bx - ax) * (qy - ay) - (by - ay) * (qx - ax)
        if (p_side > 0.0) != (q_side > 0.0):
            a_side = (qx - px) * (ay - py) - (qy - py) * (ax - px)
            b_side = (qx - px) * (by - py) - (qy - py) * (bx - px)
            if (a_side > 0.0) != (b_side > 0.0):
                return False
    return True


@inner
def outside(walls: np.ndarray, x: float, y: float) -> tuple[float, float]:
    """The nearest place where a UAV may be."""
    inside = False
    for k in range(len(walls)):
        px, py, qx, qy = walls[k, 0], walls[k, 1], walls[k, 2], walls[k, 3]
        if (py > y) != (qy > y) and x < px + (y - py) * (qx - px) / (qy - py):
            inside = not inside
    if not inside:
        return x, y
    best_x, best_y, least = x, y, math.inf
    for k in range(len(walls)):
        px, py = walls[k, 0], walls[k, 1]
        east, north = walls[k, 2] - px, walls[k, 3] - py
        length = norm(east, north)
        share = min(max(((x - px) * east + (y - py) * north) / length**2, 0.0), 1.0)
        foot_x, foot_y = px + east * share, py + north * share
        if norm(foot_x - x, foot_y - y) < least:
            least = norm(foot_x - x, foot_y - y)
            best_x, best_y = foot_x + 2e-3 * north / length, foot_y - 2e-3 * east / length
    return best_x, best_y


@inner
def distance(t: Tables, ax: float, ay: float, bx: float, by: float) -> float:
    if len(t.walls) == 0 or is_clear(t.walls, ax, ay, bx, by):
        return norm(bx - ax, by - ay)
    return _detour(t, ax, ay, bx, by)


@inner
def _detour(t: Tables, ax: float, ay: float, bx: float, by: float) -> float:
    corners, least = t.corners, math.inf
    for k in range(len(corners)):
        x, y = corners[k, 0], corners[k, 1]
        corners[k, 2] = norm(bx - x, by - y) if is_clear(t.walls, x, y, bx, by) else math.inf
    for k in range(len(corners)):
        x, y = corners[k, 0], corners[k, 1]
        onward = math.inf
        for last in range(len(corners)):
            onward = min(onward, t.corner_distances[k, last] + corners[last, 2])
        if norm(x - ax, y - ay) + onward < least and is_clear(t.walls, ax, ay, x, y):
            least = norm(x - ax, y - ay) + onward
    return least + t.corner_cost
