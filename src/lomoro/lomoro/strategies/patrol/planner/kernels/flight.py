"""Flying through waypoints without stopping, and what a path sees."""

import math

import numpy as np

from lomoro.compiling import inner, vectorised
from lomoro.kernels.walls import is_clear
from lomoro.strategies.patrol.planner.kernels.tables import SweepTables


@inner
def fly(t: SweepTables, number: int, waypoints: np.ndarray, count: int) -> int:
    """Write the path of a UAV that steers for each waypoint in turn, and stops over the last.

    Return its steps. It ends early at a no-fly zone, or where the battery calls it home.
    """
    uav, path, step = t.uavs[number], t.paths[number], t.step
    x, y, vx, vy, bound = uav.x, uav.y, uav.vx, uav.vy, 0
    steps = len(path) - 1
    for index in range(steps + 1):
        path[index, 0], path[index, 1], path[index, 2], path[index, 3] = x, y, vx, vy
        # A waypoint is passed once the next step would carry the UAV by it, unless that
        # would cut the corner of a zone.
        near = max(step * math.sqrt(vx * vx + vy * vy), 0.3 * uav.sight)
        while bound < count - 1 and _apart(waypoints[bound], x, y) < near:
            if not is_clear(t.walls, x, y, waypoints[bound + 1, 0], waypoints[bound + 1, 1]):
                break
            bound += 1
        path[index, 4] = bound
        if index == steps:
            break
        wanted_x = wanted_y = 0.0
        if count:
            distance, speed = _apart(waypoints[bound], x, y) + 1e-9, uav.speed
            if bound == count - 1:
                room = max(distance - step * math.sqrt(vx * vx + vy * vy) / 2, 0.0)
                speed = min(speed, math.sqrt(uav.acceleration * room), room / step)
            wanted_x = (waypoints[bound, 0] - x) * speed / distance
            wanted_y = (waypoints[bound, 1] - y) * speed / distance
        most = uav.acceleration * min(max((index + 1) * step - uav.delay, 0.0), step)
        change = math.sqrt((wanted_x - vx) ** 2 + (wanted_y - vy) ** 2)
        share = most / change if change > most else 1.0
        next_vx, next_vy = vx + share * (wanted_x - vx), vy + share * (wanted_y - vy)
        next_x, next_y = x + step * (vx + next_vx) / 2, y + step * (vy + next_vy) / 2
        if not is_clear(t.walls, x, y, next_x, next_y):
            return index
        if not _gets_home(t, next_x, next_y, (uav.flight - (index + 1) * step) * uav.homing):
            return index
        x, y, vx, vy = next_x, next_y, next_vx, next_vy
    return steps


@inner
def _apart(point: np.ndarray, x: float, y: float) -> float:
    return math.sqrt((point[0] - x) ** 2 + (point[1] - y) ** 2)


@inner
def _gets_home(t: SweepTables, x: float, y: float, reach: float) -> bool:
    for station in range(len(t.homes)):
        farthest = 0.0
        for corner in range(t.homes.shape[1]):
            farthest = max(farthest, _apart(t.homes[station, corner], x, y))
        if farthest <= reach:
            return True
    return False


@inner
def survey(t: SweepTables, number: int, steps: int, near: int) -> float:
    """Return what a UAV's path adds to the other UAVs'. `earned` has it for the `touched`."""
    uav, path, total = t.uavs[number], t.paths[number], 0.0
    first = math.ceil(uav.delay / t.step - 0.5)
    west, south, east, north = math.inf, math.inf, -math.inf, -math.inf
    for index in range(first, steps + 1):
        west, east = min(west, path[index, 0] - uav.sight), max(east, path[index, 0] + uav.sight)
        south, north = (
            min(south, path[index, 1] - uav.sight),
            max(north, path[index, 1] + uav.sight),
        )
    for row in range(near):
        target, touched, box = t.near[row], False, t.extents[t.near[row]]
        is_apart = east < box[0] or north < box[1] or west > box[2] or south > box[3]
        for index in range(steps if is_apart else first, steps):
            box, sight = t.boxes[target, index], uav.sight
            x, y, to_x, to_y = (
                path[index, 0],
                path[index, 1],
                path[index + 1, 0],
                path[index + 1, 1],
            )
            if max(x, to_x) < box[0] - sight or min(x, to_x) > box[2] + sight:
                continue
            if max(y, to_y) < box[1] - sight or min(y, to_y) > box[3] + sight:
                continue
            if not touched:
                _clear(t.earned[target])
                touched = True
            _sweep(
                t.places[target, index],
                t.earned[target],
                t.values[target, index],
                x,
                y,
                to_x - x,
                to_y - y,
                sight,
            )
        t.touched[row] = touched
        if touched:
            total += _excess(t.earned[target], t.others[target])
    return total


@vectorised
def _clear(row: np.ndarray) -> None:
    for sample in range(len(row)):
        row[sample] = 0.0


@vectorised
def _sweep(
    places: np.ndarray,
    earned: np.ndarray,
    value: np.float32,
    from_x: float,
    from_y: float,
    east: float,
    north: float,
    sight: float,
) -> None:
    """Credit `value` to the samples within `sight` of one straight step."""
    x, y, dx, dy = np.float32(from_x), np.float32(from_y), np.float32(east), np.float32(north)
    inverse, reach = np.float32(1 / (east * east + north * north + 1e-9)), np.float32(sight * sight)
    zero, one, xs, ys = np.float32(0.0), np.float32(1.0), places[0], places[1]
    for sample in range(len(earned)):
        off_x, off_y = xs[sample] - x, ys[sample] - y
        share = (off_x * dx + off_y * dy) * inverse
        share = zero if share < zero else share
        share = one if share > one else share
        off_x, off_y = off_x - share * dx, off_y - share * dy
        seen = value if off_x * off_x + off_y * off_y < reach else zero
        before = earned[sample]
        earned[sample] = seen if seen > before else before


@vectorised
def _excess(earned: np.ndarray, others: np.ndarray) -> float:
    total = zero = np.float32(0.0)
    for sample in range(len(earned)):
        more = earned[sample] - others[sample]
        total += more if more > zero else zero
    return float(total)
