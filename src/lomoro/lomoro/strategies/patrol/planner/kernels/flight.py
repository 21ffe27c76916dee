"""Flying through waypoints without stopping."""

import math

from lomoro.compiling import inner
from lomoro.kernels.records import Floats
from lomoro.kernels.walls import is_clear
from lomoro.strategies.patrol.planner.kernels.tables import SweepTables


@inner
def fly(t: SweepTables, number: int, waypoints: Floats, count: int) -> int:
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
        near = step * max(math.sqrt(vx * vx + vy * vy), uav.speed / 3)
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
def _apart(point: Floats, x: float, y: float) -> float:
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
