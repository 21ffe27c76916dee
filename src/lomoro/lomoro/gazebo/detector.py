"""Turns what Gazebo's bounding-box camera shows into a detector's boxes, in pixels.

Gazebo draws the scene, and so decides what is hidden. It gives the box of each mover that shows,
in metres from the lens. Those are put into the picture that the UAV's camera has at its zoom.
"""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from scipy.spatial.transform import Rotation

from lomoro.model.sensing.camera import Camera


class Box(NamedTuple):
    """Its axes are right, up and backwards in the picture."""

    label: int
    middle: Sequence[float]
    size: Sequence[float]
    """The mover's length, width and height."""
    turn: Sequence[float]
    """A quaternion's x, y, z and w."""


class Picture(NamedTuple):
    uav: str
    time: float
    boxes: Sequence[Box]


class PixelBox(NamedTuple):
    label: int
    x: float
    y: float
    width: float
    height: float


def focal_length(camera: Camera, field_of_view: float) -> float:
    """Return it in pixels."""
    return camera.pixels[0] / 2 / math.tan(math.radians(field_of_view) / 2)


def detect(
    boxes: Sequence[Box], camera: Camera, field_of_view: float, needed_pixels: float
) -> Iterator[PixelBox]:
    """Yield those whose middle is in the picture, and which are `needed_pixels` across."""
    focal, (across, down) = focal_length(camera, field_of_view), camera.pixels
    for box in boxes:
        right, up, back = box.middle
        if back >= 0 or focal * min(box.size[:2]) < needed_pixels * math.hypot(*box.middle):
            continue
        scale = focal / -back
        x, y = across / 2 + scale * right, down / 2 - scale * up
        if 0 <= x < across and 0 <= y < down:
            width, height, _ = scale * np.abs(Rotation.from_quat(box.turn).as_matrix()) @ box.size
            yield PixelBox(box.label, x, y, float(width), float(height))
