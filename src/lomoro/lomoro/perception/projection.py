"""From pixels to the ground. Optical frames are right, down and forward, as in REP 103."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from lomoro.errors import InputError
from lomoro.refusal import quoted

_MODELS = ("", "plumb_bob", "rational_polynomial", "equidistant")
_ITERATIONS = 20  # of undistortion: enough for a hundredth of a pixel on a wide lens
_FLATTEST = 0.05  # the slope below which a ray is too near the horizon to say where it lands


@dataclass(frozen=True)
class Lens:
    matrix: np.ndarray
    """From a ray to a pixel of the image that the detector saw."""
    size: tuple[float, float]
    model: str = ""
    distortion: Sequence[float] = ()

    @classmethod
    def of(cls, info: Any, rectified: bool) -> "Lens":
        """Read a `sensor_msgs/CameraInfo`."""
        matrix = np.reshape(info.k, (3, 3))
        if rectified:
            matrix = np.reshape(info.p, (3, 4))[:, :3] @ np.reshape(info.r, (3, 3))
        if not (np.isfinite([*matrix.flat, *info.d]).all() and np.linalg.det(matrix)):
            raise InputError("the camera is not calibrated; give `k`, or `p` and `r` if rectified")
        if not rectified and info.distortion_model not in _MODELS:
            known = ", ".join(_MODELS[1:])
            raise InputError(f"distortion_model {quoted(info.distortion_model)} is none of {known}")
        roi, across, down = info.roi, max(info.binning_x, 1), max(info.binning_y, 1)
        crop = np.array([[1, 0, -roi.x_offset], [0, 1, -roi.y_offset], [0, 0, 1.0]])
        matrix = np.diag([1 / across, 1 / down, 1]) @ crop @ matrix
        size = (roi.width or info.width) / across, (roi.height or info.height) / down
        return cls(matrix, size) if rectified else cls(matrix, size, info.distortion_model, info.d)

    def rays(self, pixels: Sequence[Sequence[float]]) -> np.ndarray:
        """Return a row for each pixel: its direction in the optical frame."""
        rows = np.column_stack([np.reshape(pixels, (-1, 2)), np.ones(len(pixels))])
        rays = np.linalg.solve(self.matrix, rows.T).T
        if any(self.distortion) or self.model == "equidistant":
            undo = _undo_fisheye if self.model == "equidistant" else _undo_brown
            return undo(rays[:, 0], rays[:, 1], [*self.distortion, *[0.0] * 8])
        return rays


def _undo_brown(seen_x: np.ndarray, seen_y: np.ndarray, d: Sequence[float]) -> np.ndarray:
    (k1, k2, p1, p2, k3, k4, k5, k6), x, y = d[:8], seen_x, seen_y
    for _ in range(_ITERATIONS):
        r2 = x * x + y * y
        radial = np.polyval([k3, k2, k1, 1], r2) / np.polyval([k6, k5, k4, 1], r2)
        x, y = (
            (seen_x - 2 * p1 * x * y - p2 * (r2 + 2 * x * x)) / radial,
            (seen_y - 2 * p2 * x * y - p1 * (r2 + 2 * y * y)) / radial,
        )
    return np.column_stack([x, y, np.ones_like(x)])


def _undo_fisheye(x: np.ndarray, y: np.ndarray, d: Sequence[float]) -> np.ndarray:
    angle = seen = np.maximum(np.hypot(x, y), 1e-12)
    for _ in range(_ITERATIONS):
        angle = seen / np.polyval([d[3], d[2], d[1], d[0], 1], angle**2)
    return np.column_stack([x / seen * np.sin(angle), y / seen * np.sin(angle), np.cos(angle)])


def on_the_ground(eye: np.ndarray, rays: np.ndarray, height: float = 0.0) -> np.ndarray:
    """Return x and y where each ray in `map` meets the plane at `height`; NaN if it does not."""
    falls = (-rays[:, 2] > _FLATTEST * np.linalg.norm(rays, axis=1)) & (eye[2] > height)
    reach = (height - eye[2]) / np.where(falls, rays[:, 2], np.nan)
    return np.asarray(eye[:2] + rays[:, :2] * reach[:, None])
