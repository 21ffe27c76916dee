"""Whether a line crosses the walls round the no-fly zones, which come as a `wall_tree`."""

import math

import numpy as np

from lomoro.compiling import inner
from lomoro.model.airspace.wall_tree import AFTER, EAST, NORTH, SOUTH, WEST


@inner
def norm(east: float, north: float) -> float:
    return math.sqrt(east * east + north * north)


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
