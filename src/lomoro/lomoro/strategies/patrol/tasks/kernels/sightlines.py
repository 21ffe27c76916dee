"""From how far, in each direction, a place on the ground is in sight of a UAV.

A planner asks that of thousands of places for each path that it tries, so the answers are kept in
a table, by a hash of the place. Each is the distance over the UAV's height.
"""

import math

import numpy as np
from numpy.typing import NDArray

from lomoro.compiling import compiled, inner
from lomoro.kernels.records import Floats, Integers
from lomoro.model.ground.scene import Scene
from lomoro.model.ground.sight import ground_height, is_in_sight
from lomoro.model.sensing.looks import TARGET_HEIGHT
from lomoro.strategies.patrol.tracker.kernels.cloud import HIDDEN

Ranges = NDArray[np.uint8]
DIRECTIONS = 32
UNIT = 1 / 32
"""A range of 1 in the table is this many times the UAV's height."""
UNKNOWN = 0
"""An entry is worked out when it is first needed."""

# The exact place matters for a target that stands, or is elusive: it may be right by a wall.
_FINE_CELL, _COARSE_CELL = 0.25, 4.0  # metres
_HALVINGS = 5


@inner
def direction_of(east: float, north: float) -> int:
    """Number the directions round a diamond, which is quicker than round a circle."""
    slope = north / (abs(east) + abs(north) + 1e-9)
    return int((1 + slope if east >= 0.0 else 3 - slope) * (DIRECTIONS / 4)) % DIRECTIONS


@compiled
def find_rows(
    places: Floats, is_elusive: Integers, keys: Integers, ranges: Ranges, rows: Integers
) -> None:
    """Fill `rows`, by target, step and sample, with the row of `ranges` for each of `places`."""
    targets, steps, samples = rows.shape
    for target in range(targets):
        for step in range(steps):
            here, other = places[target, step], places[target, step - 1 if step else 1]
            for sample in range(samples):
                x, y = float(here[0, sample]), float(here[1, sample])
                is_exact = is_elusive[target] > 0 or (
                    x == other[0, sample] and y == other[1, sample]
                )
                cell = _FINE_CELL if is_exact else _COARSE_CELL
                key = ((math.floor(x / cell) << 28) + math.floor(y / cell)) * 4 + 2 * is_exact + 1
                rows[target, step, sample] = row = ((key * 6364136223846793005) >> 33) % len(keys)
                if keys[row] != key and x != HIDDEN:
                    keys[row] = key
                    for direction in range(DIRECTIONS):
                        ranges[row, direction] = UNKNOWN


@inner
def measure(scene: Scene, height: float, x: float, y: float, direction: int) -> int:
    """Return a place's entry for one direction. It takes all that is nearer to be in sight too."""
    z, round_diamond = (
        ground_height(scene, x, y) + TARGET_HEIGHT,
        (direction + 0.5) * 4 / DIRECTIONS,
    )
    north = round_diamond - 1 if round_diamond < 2 else 3 - round_diamond
    east = (1 - abs(north)) * (1 if round_diamond < 2 else -1)
    scale = UNIT * height / math.hypot(east, north)
    near, far, tried = 2.0, 255.0, 255.0
    for _ in range(_HALVINGS + 1):
        away, along = east * scale * tried, north * scale * tried
        up = ground_height(scene, x + away, y + along) + height - z
        near, far = (tried, far) if is_in_sight(scene, x, y, z, away, along, up) else (near, tried)
        if near == far:
            break
        tried = math.sqrt(near * far)
    return int(math.sqrt(near * far))


@compiled
def sample_ranges(
    scene: Scene, height: float, places: Floats, rows: Integers, ranges: Ranges, found: Floats
) -> None:
    """Fill `found`, by target, with the ranges of an even spread of steps, samples and directions.

    A sample that is under cover gives NaN.
    """
    targets, steps, samples = rows.shape
    for target in range(targets):
        for index in range(found.shape[1]):
            step, sample = index * steps // found.shape[1], index % samples
            x, y = float(places[target, step, 0, sample]), float(places[target, step, 1, sample])
            entries, direction = (
                ranges[rows[target, step, sample]],
                (index + index // 32) % DIRECTIONS,
            )
            if x != HIDDEN and entries[direction] == UNKNOWN:
                entries[direction] = measure(scene, height, x, y, direction)
            found[target, index] = entries[direction] * UNIT if x != HIDDEN else math.nan
