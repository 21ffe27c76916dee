"""Kernels that say whether one look sees a place. `Sensor.look` makes the looks."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from lomoro.compiling import compiled, inner
from lomoro.model.ground.scene import Scene
from lomoro.model.ground.sight import ground_height, is_covered, is_in_sight

Look = NDArray[np.float64]
X, Y, Z, RADIUS, COS_YAW, SIN_YAW, COS_PITCH, SIN_PITCH, ACROSS, DOWN, RANGE = range(11)
"""The entries of a look. A disc has a finite RADIUS, and nothing after it. ACROSS and DOWN are the
tangents of half the field of view, and RANGE is how far away a target of 1 m is detected."""

TARGET_HEIGHT = 1.0
"""Metres above the ground: the point of a target that must be seen."""


@inner
def is_in_picture(look: Look, east: float, north: float, up: float, size: float) -> bool:
    """Whether a target that is so far from the sensor is detected, if nothing is in the way."""
    if look[RADIUS] < math.inf:
        return bool(east * east + north * north <= look[RADIUS] ** 2)
    ahead = east * look[COS_YAW] + north * look[SIN_YAW]
    depth = ahead * look[COS_PITCH] - up * look[SIN_PITCH]
    return bool(
        abs(east * look[SIN_YAW] - north * look[COS_YAW]) <= depth * look[ACROSS]
        and abs(ahead * look[SIN_PITCH] + up * look[COS_PITCH]) <= depth * look[DOWN]
        and east * east + north * north + up * up <= (look[RANGE] * size) ** 2
    )


@inner
def is_near_picture(
    look: Sequence[float] | Look, east: float, north: float, up: float, size: float, margin: float
) -> bool:
    """Like `is_in_picture`, with the picture grown by `margin` metres, or shrunk if that is < 0."""
    if look[RADIUS] < math.inf:
        return bool(math.sqrt(east * east + north * north) <= look[RADIUS] + margin)
    ahead = east * look[COS_YAW] + north * look[SIN_YAW]
    depth = ahead * look[COS_PITCH] - up * look[SIN_PITCH]
    beside = abs(east * look[SIN_YAW] - north * look[COS_YAW]) - depth * look[ACROSS]
    above = abs(ahead * look[SIN_PITCH] + up * look[COS_PITCH]) - depth * look[DOWN]
    return bool(
        beside <= margin * math.sqrt(1 + look[ACROSS] ** 2)
        and above <= margin * math.sqrt(1 + look[DOWN] ** 2)
        and math.sqrt(east * east + north * north + up * up) <= look[RANGE] * size + margin
    )


@inner
def sees(scene: Scene, look: Look, x: float, y: float, size: float) -> bool:
    z = ground_height(scene, x, y) + TARGET_HEIGHT
    return (
        is_in_picture(look, x - look[X], y - look[Y], z - look[Z], size)
        and not is_covered(scene, x, y)
        and is_in_sight(scene, x, y, z, look[X] - x, look[Y] - y, look[Z] - z)
    )


@compiled
def sees_each(
    scene: Scene,
    look: Look,
    places: NDArray[np.float64],
    sizes: NDArray[np.float64],
    seen: NDArray[np.bool_],
) -> None:
    for k in range(len(places)):
        seen[k] = sees(scene, look, places[k, 0], places[k, 1], sizes[k])
