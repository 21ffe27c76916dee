"""Local search over each UAV's waypoints in turn, for the most that all paths earn together.

A sample of a target's future pays once, for being seen at the best moment. So one pass serves every
target along it, and UAVs that search for one target take different roads or different sides.
"""

import math

from lomoro.compiling import compiled, inner, vectorised
from lomoro.kernels.records import Integers
from lomoro.kernels.walls import is_clear, outside
from lomoro.strategies.patrol.planner.kernels.detours import next_corner
from lomoro.strategies.patrol.planner.kernels.flight import fly
from lomoro.strategies.patrol.planner.kernels.random import below, uniform
from lomoro.strategies.patrol.planner.kernels.survey import claim, survey
from lomoro.strategies.patrol.planner.kernels.tables import MOST_WAYPOINTS, SweepTables
from lomoro.strategies.patrol.tracker.kernels.cloud import HIDDEN

_TRIES_FOR_A_SAMPLE = 6  # to find one that no other UAV has claimed
_MOST_CORNERS = 150  # with more, only a UAV that is guided to a far target goes round a zone


@compiled
def improve(t: SweepTables, numbers: Integers, tries: int) -> None:
    """Give each UAV in `numbers` its turn: `tries` changes, each kept if it earns no less."""
    for number in numbers:
        near = _look_round(t, number)
        uav, waypoints = t.uavs[number], t.waypoints[number]
        best = survey(t, number, fly(t, number, waypoints, uav.waypoints), near) if tries else 0.0
        for _ in range(tries if near else 0):
            count = _changed(t, number, near)
            steps = fly(t, number, t.trial, count)
            count = min(count, int(t.paths[number, steps, 4]) + 1)
            earned = survey(t, number, steps, near)
            if earned > best or (earned == best and count < uav.waypoints):
                best, uav.waypoints = earned, count
                for index in range(count):
                    waypoints[index, 0], waypoints[index, 1] = t.trial[index, 0], t.trial[index, 1]
        uav.steps = fly(t, number, waypoints, uav.waypoints)
        claim(t, number, near)


@vectorised
def _look_round(t: SweepTables, number: int) -> int:
    """List the targets within a UAV's reach, with what the others have claimed of them."""
    uav, near, total = t.uavs[number], 0, 0.0
    steps = t.values.shape[1]
    for target in range(len(t.values)):
        box, sight = t.boxes[target, steps - 1], t.services[number, target].reach
        east, north = max(box[0] - uav.x, uav.x - box[2]), max(box[1] - uav.y, uav.y - box[3])
        distance = math.sqrt(max(east, 0.0) ** 2 + max(north, 0.0) ** 2)
        if (
            distance > uav.speed * (steps * t.step - uav.delay) + sight
            or t.shares[number, target] == 0
        ):
            continue
        others, value = t.others[target], t.values[target, steps // 3]
        for sample in range(len(others)):
            others[sample] = 0.0
        for other in range(len(t.uavs)):
            if other != number and t.has_claims[other, target]:
                claims = t.claims[other, target]
                for sample in range(len(others)):
                    others[sample] = max(others[sample], claims[sample])
        left = 0.0
        for sample in range(len(others)):
            left += max(value - others[sample], 0.1 * value)
        total += math.sqrt(left * t.shares[number, target]) / (distance + 4 * sight)
        t.near[near], t.appeal[near] = target, total
        near += 1
    return near


@inner
def _changed(t: SweepTables, number: int, near: int) -> int:
    """Write a variation of a UAV's waypoints into `trial`, and return how many it has."""
    uav, trial, count = t.uavs[number], t.trial, t.uavs[number].waypoints
    for index in range(count):
        trial[index, 0], trial[index, 1] = (
            t.waypoints[number, index, 0],
            t.waypoints[number, index, 1],
        )
    move, index = uniform(t.rng), below(t.rng, count)
    if count and move < 0.3:  # nudge one
        size = uav.speed * t.step * (2.0 if move < 0.12 else 0.7)
        x, y = (
            trial[index, 0] + size * (2 * uniform(t.rng) - 1),
            trial[index, 1] + size * (2 * uniform(t.rng) - 1),
        )
        trial[index, 0], trial[index, 1] = outside(t.walls, x, y)
        return count
    if count > 1 and move < 0.38:  # fly some of them in the opposite order
        last = min(index + 1 + below(t.rng, 3), count - 1)
        for offset in range((last - index + 1) // 2):
            for axis in range(2):
                one, other = trial[index + offset, axis], trial[last - offset, axis]
                trial[index + offset, axis], trial[last - offset, axis] = other, one
        return count
    if count > 1 and move < 0.46:
        return _without(t, count, index, 1)
    if count and move < 0.62:  # replace one or two
        return _with_new(t, number, near, _without(t, count, index, 1 + below(t.rng, 2)), index)
    if move < 0.85:
        return _with_new(t, number, near, count, below(t.rng, count + 1))
    for _ in range(1 + below(t.rng, 4)):  # a new ending
        index = _with_new(t, number, near, index, index)
    return index


@inner
def _without(t: SweepTables, count: int, index: int, dropped: int) -> int:
    dropped = min(dropped, count - index)
    for later in range(index, count - dropped):
        t.trial[later, 0], t.trial[later, 1] = (
            t.trial[later + dropped, 0],
            t.trial[later + dropped, 1],
        )
    return count - dropped


@inner
def _with(t: SweepTables, count: int, index: int, x: float, y: float) -> int:
    if index >= MOST_WAYPOINTS:
        return count
    count = min(count + 1, MOST_WAYPOINTS)
    for later in range(count - 1, index, -1):
        t.trial[later, 0], t.trial[later, 1] = t.trial[later - 1, 0], t.trial[later - 1, 1]
    t.trial[index, 0], t.trial[index, 1] = x, y
    return count


@inner
def _with_new(t: SweepTables, number: int, near: int, count: int, index: int) -> int:
    """Insert a place where some target may be by the time that the UAV can get there."""
    uav = t.uavs[number]
    x, y, flown = uav.x, uav.y, 0.0
    for before in range(index):
        flown += math.sqrt((t.trial[before, 0] - x) ** 2 + (t.trial[before, 1] - y) ** 2)
        x, y = t.trial[before, 0], t.trial[before, 1]
    target, distance = _draw_target(t, near, x, y)
    for _ in range(below(t.rng, 3)):  # mostly one that is close to the waypoint before
        other, other_distance = _draw_target(t, near, x, y)
        if other_distance < distance:
            target, distance = other, other_distance
    step = min(int((uav.delay + (flown + distance) / uav.speed) / t.step), t.values.shape[1] - 1)
    sample = 0
    for _ in range(_TRIES_FOR_A_SAMPLE):
        sample = below(t.rng, t.others.shape[1])
        if t.others[target, sample] == 0.0 and t.places[target, step, 0, sample] != HIDDEN:
            break
    if t.places[target, step, 0, sample] == HIDDEN:
        return count
    to_x, to_y = outside(
        t.walls, float(t.places[target, step, 0, sample]), float(t.places[target, step, 1, sample])
    )
    for _ in range(MOST_WAYPOINTS):
        if len(t.corners) > _MOST_CORNERS or is_clear(t.walls, x, y, to_x, to_y):
            break
        x, y = next_corner(t.walls, t.corners, t.corner_distances, x, y, to_x, to_y)
        count, index = _with(t, count, index, x, y), index + 1
    return _with(t, count, index, to_x, to_y)


@inner
def _draw_target(t: SweepTables, near: int, x: float, y: float) -> tuple[int, float]:
    draw, row = uniform(t.rng) * t.appeal[near - 1], 0
    while row < near - 1 and t.appeal[row] < draw:
        row += 1
    box = t.boxes[t.near[row], 0]
    return t.near[row], math.sqrt(
        ((box[0] + box[2]) / 2 - x) ** 2 + ((box[1] + box[3]) / 2 - y) ** 2
    )
