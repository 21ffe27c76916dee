"""From pixels to the ground. Optical frames are right, down and forward, as in REP 103."""

import math
from dataclasses import dataclass, field
from typing import Any

import cv2
import numpy as np
from numpy.typing import ArrayLike, NDArray

from lomoro.errors import InputError
from lomoro.model.ground.terrain import Terrain
from lomoro.refusal import quoted

Rows = NDArray[np.float64]

_COEFFICIENTS = {"": 5, "plumb_bob": 5, "rational_polynomial": 8, "equidistant": 4}
_CONVERGED = (cv2.TERM_CRITERIA_COUNT, 20, 0.0)  # a hundredth of a pixel on a wide lens
_FLATTEST = 0.05  # the slope below which a ray is too near the horizon to say where it lands
_SAMPLES = 1000  # places along a ray at which its height above the ground is tried


@dataclass(frozen=True)
class Lens:
    matrix: Rows
    """From a ray to a pixel of the image that the detector saw."""
    size: tuple[float, float]
    distortion: Rows = field(default_factory=lambda: np.zeros(5))
    is_fisheye: bool = False

    @classmethod
    def of(cls, info: Any, rectified: bool) -> "Lens":
        """Read a `sensor_msgs/CameraInfo`."""
        matrix, model = np.reshape(info.k, (3, 3)), info.distortion_model
        if rectified:
            matrix = np.reshape(info.p, (3, 4))[:, :3] @ np.reshape(info.r, (3, 3))
        if not (np.isfinite([*matrix.flat, *info.d]).all() and np.linalg.det(matrix)):
            raise InputError("the camera is not calibrated; give `k`, or `p` and `r` if rectified")
        if not rectified and model not in _COEFFICIENTS:
            known = ", ".join(filter(None, _COEFFICIENTS))
            raise InputError(f"distortion_model {quoted(model)} is none of {known}")
        roi, across, down = info.roi, max(info.binning_x, 1), max(info.binning_y, 1)
        crop = np.array([[1, 0, -roi.x_offset], [0, 1, -roi.y_offset], [0, 0, 1.0]])
        matrix = np.diag([1 / across, 1 / down, 1]) @ crop @ matrix
        size = (roi.width or info.width) / across, (roi.height or info.height) / down
        if rectified:
            return cls(matrix, size)
        distortion = np.append(info.d, np.zeros(8))[: _COEFFICIENTS[model]]
        return cls(matrix, size, distortion, is_fisheye=model == "equidistant")

    def rays(self, pixels: ArrayLike) -> Rows:
        """Return a row for each pixel: its direction in the optical frame, of length 1."""
        seen = np.linalg.solve(self.matrix, _with_ones(pixels).T).T
        points, lens = (seen[:, :2] / seen[:, 2:]).reshape(-1, 1, 2), (np.eye(3), self.distortion)
        if self.is_fisheye:
            rays = _with_ones(cv2.fisheye.undistortPoints(points, *lens))
        else:
            rays = _with_ones(cv2.undistortImagePoints(points, *lens, None, _CONVERGED))
        return np.asarray(rays / np.linalg.norm(rays, axis=1, keepdims=True))

    @property
    def field_of_view(self) -> float:
        """Degrees across the picture."""
        left, right = self.rays([(0, self.size[1] / 2), (self.size[0], self.size[1] / 2)])
        return math.degrees(math.acos(left @ right))


def _with_ones(points: ArrayLike) -> Rows:
    rows = np.reshape(points, (-1, 2))
    return np.column_stack([rows, np.ones(len(rows))])


def on_the_ground(eye: Rows, rays: Rows, terrain: Terrain, height: float) -> Rows:
    """Return x and y where each ray in `map` first comes down to `height` above the terrain.

    The rays have length 1. A row is NaN if its ray meets no ground, or the eye is below it.
    """
    depth = max(eye[2] - height - terrain.heights.min(), 0.0) + 1.0
    lengths = np.outer(depth / np.maximum(-rays[:, 2], _FLATTEST), np.linspace(0, 1, _SAMPLES))
    points = eye + lengths[:, :, None] * rays[:, None, :]
    ground = terrain.heights_at(points[:, :, :2].reshape(-1, 2)).reshape(lengths.shape)
    above = points[:, :, 2] - ground - height
    places = np.full((len(rays), 2), np.nan)
    for ray, first in enumerate(np.argmax(above <= 0, axis=1)):
        if first:
            share = above[ray, first - 1] / (above[ray, first - 1] - above[ray, first])
            places[ray] = (1 - share) * points[ray, first - 1, :2] + share * points[ray, first, :2]
    return places
