"""Drawing particles, moving them on, and removing those that a UAV would have seen.

A particle that lies in an empty look is removed with the probability that it would have been
detected. So all that remain weigh the same, and are independent draws from the belief. New ones
are made by starting again from the last fix and living through the same looks, never by copying,
so the belief keeps its unlikely branches however much of it has been swept.
"""

import numpy as np

from lomoro.compiling import compiled, inner
from lomoro.kernels.records import Record
from lomoro.strategies.patrol.tracker.kernels.motion import (
    aim,
    choose_pace,
    move,
    normal,
    schedule_change,
    stop,
    uniform,
)
from lomoro.strategies.patrol.tracker.kernels.tables import OFF_ROAD

_GOAL_SCATTER = 0.9  # beside the unit vectors of its heading and its trend
_HALTED = 0.6  # the share of the targets seen standing that are at the end of an errand


@inner
def _scrambled(number: int) -> int:
    """Seeds that follow each other would give streams that move in step."""
    for _ in range(2):
        number = (number ^ (number >> 31)) * 6364136223846793005 + 1442695040888963407
    return number


@inner
def _begin(p: Record, pieces: np.ndarray, habits: Record, starts: np.ndarray) -> None:
    draw, index = uniform(p), 0
    while index < len(starts) - 1 and starts[index].cumulative < draw:
        index += 1
    start = starts[index]
    east, north = habits.position_spread * normal(p), habits.position_spread * normal(p)
    p.x, p.y = habits.x + east, habits.y + north
    p.piece, p.along, p.wait = start.piece, start.along, 0.0
    p.beside_x, p.beside_y = start.beside_x + east, start.beside_y + north
    p.erratic = uniform(p) < habits.erratic
    choose_pace(p, habits, start.pace, start.pace_spread)
    schedule_change(p)
    if start.piece == OFF_ROAD:
        aim(p, start.east, start.north, 0.4)
    else:
        aim(p, start.east + habits.trend_east, start.north + habits.trend_north, _GOAL_SCATTER)
    if start.stopped:
        stop(p, pieces, uniform(p) < _HALTED)


@inner
def _is_seen(p: Record, look: Record) -> bool:
    return (p.x - look.x) ** 2 + (p.y - look.y) ** 2 < look.radius**2 and uniform(p) > look.miss


@inner
def _survives(
    p: Record,
    pieces: np.ndarray,
    habits: Record,
    looks: np.ndarray,
    since: float,
    until: float,
    stride: float,
) -> bool:
    """Move `p` from `since` to `until` through `looks`, which are in order of time."""
    time = since
    for index in range(len(looks) + 1):
        goal = looks[index].time if index < len(looks) else until
        while time < goal:
            seconds = min(goal - time, stride)
            move(p, pieces, habits, seconds)
            time = goal if seconds < stride else time + seconds
        if index < len(looks) and _is_seen(p, looks[index]):
            return False
    return True


@compiled
def refill(
    particles: np.ndarray,
    count: int,
    pieces: np.ndarray,
    habits: np.ndarray,
    starts: np.ndarray,
    looks: np.ndarray,
    since: float,
    until: float,
    stride: float,
    seed: int,
    tries: int,
) -> int:
    """Add to the first `count` particles until all are filled, and return how many there are."""
    for attempt in range(tries):
        if count == len(particles):
            break
        p = particles[count]
        p.rng = _scrambled(seed + attempt)
        _begin(p, pieces, habits[0], starts)
        count += _survives(p, pieces, habits[0], looks, since, until, stride)
    return count


@compiled
def advance(
    particles: np.ndarray,
    count: int,
    pieces: np.ndarray,
    habits: np.ndarray,
    looks: np.ndarray,
    since: float,
    until: float,
    stride: float,
) -> int:
    """Move the particles on, keep in their order those that are not seen, and return how many."""
    kept = 0
    for index in range(count):
        if _survives(particles[index], pieces, habits[0], looks, since, until, stride):
            particles[kept] = particles[index]
            kept += 1
    return kept


@compiled
def foresee(
    particles: np.ndarray,
    pieces: np.ndarray,
    habits: np.ndarray,
    ahead: np.ndarray,
    stride: float,
    places: np.ndarray,
) -> None:
    """Fill `places`, by time, axis and particle, for each of the seconds `ahead`.

    The particles are used up.
    """
    for index in range(len(particles)):
        p, time = particles[index], 0.0
        for step in range(len(ahead)):
            while time < ahead[step] - 1e-9:
                seconds = min(ahead[step] - time, stride)
                move(p, pieces, habits[0], seconds)
                time += seconds
            places[step, 0, index], places[step, 1, index] = p.x, p.y
