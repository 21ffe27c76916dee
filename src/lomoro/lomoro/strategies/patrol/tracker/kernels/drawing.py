"""Drawing a cloud's particles from a fix, and drawing samples from a cloud."""

import math

from lomoro.compiling import compiled, inner
from lomoro.kernels.records import Record, Table
from lomoro.model.ground.scene import Scene
from lomoro.model.ground.sight import ground_height, is_covered
from lomoro.model.sensing.looks import TARGET_HEIGHT
from lomoro.strategies.patrol.tracker.kernels.motion import (
    aim,
    choose_pace,
    normal,
    schedule_changes,
    stop,
    uniform,
)
from lomoro.strategies.patrol.tracker.kernels.tables import OFF_ROAD

_GOAL_SCATTER = 0.9  # beside the unit vectors of its heading and its trend
_HALTED = 0.6  # the share of the targets seen standing that are at the end of an errand
_ERRATIC = 0.03  # the chance that a target keeps to no habit while it is out of sight
_HASTY, _MOST_HASTE = 0.1, 2.5  # so many erratic ones go at up to so many times their top speed
_EVERY = 4  # every fourth particle is erratic, and weighs little: late watches come from those
_TRIES = 8  # to place a particle in the open, where its target was seen
_SHUFFLE = 37  # it has no factor in common with a power of two


@inner
def scrambled(number: int) -> int:
    """Seeds that follow each other would give streams that move in step."""
    for _ in range(2):
        number = (number ^ (number >> 31)) * 6364136223846793005 + 1442695040888963407
    return number


@inner
def place_on_ground(p: Record, scene: Scene) -> None:
    p.z = ground_height(scene, p.x, p.y) + TARGET_HEIGHT
    p.is_covered = p.is_indoors or is_covered(scene, p.x, p.y)


@compiled
def set_out(
    particles: Table, pieces: Table, scene: Scene, habits: Table, starts: Table, seed: int
) -> None:
    """Fill `particles` with the ways in which a target may go on from its fix."""
    own, start, count = habits[0], 0, len(particles)
    for index in range(count):
        p = particles[index]
        p.rng, p.erratic = scrambled(seed + index), index % _EVERY == 0
        share = _ERRATIC if p.erratic else (1 - _ERRATIC) / (_EVERY - 1)
        p.weight = p.prior = share * _EVERY / count
        p.covered, p.wait, p.floor, p.is_lead, p.is_indoors = 0.0, 0.0, 0.0, False, False
        p.haste = _MOST_HASTE if p.erratic and uniform(p) < _HASTY else 1.0
        drawn = (index + uniform(p)) / count
        while start < len(starts) - 1 and starts[start].cumulative < drawn:
            start += 1
        _begin(p, pieces, scene, own, starts[start])


@inner
def _begin(p: Record, pieces: Table, scene: Scene, habits: Record, start: Record) -> None:
    """An uncertain fix is drawn towards its road, as targets are mostly near one."""
    spread, on_road = habits.position_spread, start.piece != OFF_ROAD
    trust = habits.sidestep**2 / (habits.sidestep**2 + spread**2) if on_road else 1.0
    foot_x, foot_y = start.x - start.beside_x, start.y - start.beside_y
    for _ in range(_TRIES):
        ahead, aside = spread * normal(p), spread * math.sqrt(trust) * normal(p)
        p.beside_x = trust * start.beside_x - aside * start.north
        p.beside_y = trust * start.beside_y + aside * start.east
        p.x, p.y = (
            foot_x + p.beside_x + ahead * start.east,
            foot_y + p.beside_y + ahead * start.north,
        )
        place_on_ground(p, scene)
        if not p.is_covered:
            break
    p.piece, p.along = start.piece, start.along + ahead
    choose_pace(p, habits, start.pace, start.pace_spread)
    schedule_changes(p)
    if start.piece == OFF_ROAD:
        aim(p, start.east, start.north, 0.4)
    else:
        aim(p, start.east + habits.trend_east, start.north + habits.trend_north, _GOAL_SCATTER)
    if start.stopped:
        stop(p, pieces, habits, uniform(p) < _HALTED)
        p.is_covered |= p.is_indoors


@inner
def _interest(p: Record, habits: Record, time: float, if_covered: float) -> float:
    """Return a particle's weight, times how pressing it is. Its gap stands while under cover."""
    unwatched = min(max(time - habits.watched - p.covered, 0.0) + 1.0, habits.max_gap)
    return float(p.weight * unwatched**3 * (if_covered if p.is_covered else 1.0))


@compiled
def draw_samples(
    particles: Table, habits: Table, time: float, if_covered: float, offset: float, samples: Table
) -> None:
    """Copy particles into each row of `samples`, whose length is a power of two.

    If `time` is NaN, all samples are equally likely. Otherwise they are equally worth a look at
    that time, where one under cover counts `if_covered` times. `offset`, from 0 to 1, varies the
    draw. The samples are shuffled, so the first few are a fair draw too.
    """
    count, is_plain = samples.shape[1], math.isnan(time)
    for row in range(len(samples)):
        cloud, own, total = particles[row], habits[row], 0.0
        for p in cloud:
            total += p.weight if is_plain else _interest(p, own, time, if_covered)
        index, reached = -1, 0.0
        for number in range(count):
            while reached <= (number + offset) * total / count and index < len(cloud) - 1:
                index += 1
                p = cloud[index]
                reached += p.weight if is_plain else _interest(p, own, time, if_covered)
            samples[row, number * _SHUFFLE % count] = cloud[index]
