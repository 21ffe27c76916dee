"""From pixels to the ground. Optical frames are right, down and forward, as in REP 103."""

import math
import re
from dataclasses import dataclass, field, replace
from functools import cached_property
from importlib.util import find_spec
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from lomoro.errors import InputError
from lomoro.model.ground.terrain import Terrain
from lomoro.refusal import quoted

Rows = NDArray[np.float64]

FITS = ("pad", "pad_end", "crop", "stretch")
_COEFFICIENTS = {"": 5, "plumb_bob": 5, "rational_polynomial": 8, "equidistant": 4}
_NEWTON_STEPS = 20
_CONVERGED = 1e-6  # of the focal length: a thousandth of a pixel
_FLATTEST = 0.05  # the slope below which a ray is too near the horizon to say where it lands
_SAMPLES = 1000  # places along a ray at which its height above the ground is tried


@dataclass(frozen=True)
class Lens:
    matrix: Rows
    """From a ray to a pixel of the image that the detector saw."""
    size: tuple[float, float]
    distortion: Rows = field(default_factory=lambda: np.zeros(5))
    is_fisheye: bool = False
    frame: str = ""
    """The name of its optical frame, if that is known."""

    @classmethod
    def of(cls, info: Any, rectified: bool) -> "Lens":
        """Read a `sensor_msgs/CameraInfo`."""
        matrix, model = np.reshape(info.k, (3, 3)), info.distortion_model
        if rectified:
            matrix = np.reshape(info.p, (3, 4))[:, :3] @ np.reshape(info.r, (3, 3))
        if not (np.isfinite([*matrix.flat, *info.d]).all() and np.linalg.det(matrix)):
            raise InputError("the camera is not calibrated; give `k`, or `p` and `r` if rectified")
        if not (info.width and info.height):
            raise InputError("it gives no size; fill in `width` and `height`")
        if not rectified and model not in _COEFFICIENTS:
            known = ", ".join(filter(None, _COEFFICIENTS))
            raise InputError(f"distortion_model {quoted(model)} is none of {known}")
        roi, across, down = info.roi, max(info.binning_x, 1), max(info.binning_y, 1)
        matrix = np.diag([1 / across, 1 / down, 1]) @ _shift(roi.x_offset, roi.y_offset) @ matrix
        size = (roi.width or info.width) / across, (roi.height or info.height) / down
        lens = cls(matrix, size, frame=info.header.frame_id)
        if rectified or not (any(info.d) or model == "equidistant"):
            return lens
        if not find_spec("cv2"):
            raise InputError("a lens with distortion needs OpenCV; install the `cameras` extra")
        distortion = np.append(info.d, np.zeros(8))[: _COEFFICIENTS[model]]
        return replace(lens, distortion=distortion, is_fisheye=model == "equidistant")

    def rays(self, pixels: ArrayLike) -> Rows:
        """Return a row for each pixel: its direction in the optical frame, of length 1.

        A row is NaN if the calibration sends no ray to its pixel, as happens in far corners.
        """
        seen = np.linalg.solve(self.matrix, _with_ones(pixels).T).T
        points = seen[:, :2] / seen[:, 2:]
        is_bent = len(points) and (self.is_fisheye or self.distortion.any())
        rays = _with_ones(self._undistorted(points) if is_bent else points)
        return np.asarray(rays / np.linalg.norm(rays, axis=1, keepdims=True))

    @cached_property
    def field_of_view(self) -> float:
        """Degrees across the picture, as far out as the calibration reaches."""
        rays = self.rays(np.linspace((0, self.size[1] / 2), (self.size[0], self.size[1] / 2), 41))
        rays = rays[np.isfinite(rays[:, 0])]
        if len(rays) < 2:
            raise InputError("its distortion fits no pixel of the picture; calibrate it again")
        return math.degrees(math.acos(min(rays[0] @ rays[-1], 1.0)))

    def _undistorted(self, seen: Rows) -> Rows:
        """Invert OpenCV's model by Newton's method, as its own iteration fails on a wide lens."""
        import cv2

        still, lens = np.zeros(3), (np.eye(3), self.distortion)
        points = seen
        if self.is_fisheye:
            points = np.asarray(cv2.fisheye.undistortPoints(seen[:, None], *lens), float)[:, 0]
        for _ in range(_NEWTON_STEPS):
            project = cv2.fisheye.projectPoints if self.is_fisheye else cv2.projectPoints
            bent, jacobian = project(_with_ones(points)[:, None], still, still, *lens)
            # To move the camera along x and y is to move the point, so those columns are its slope.
            columns = slice(11, 13) if self.is_fisheye else slice(3, 5)
            slopes, error = jacobian[:, columns].reshape(-1, 2, 2), bent.reshape(-1, 2) - seen
            is_close = np.abs(error).max(axis=1) < _CONVERGED
            if is_close.all():
                break
            points = np.clip(
                points - (np.linalg.pinv(slopes) @ error[:, :, None])[:, :, 0], -99, 99
            )
        # Beyond the radius at which a polynomial folds back, its solutions are false.
        is_true = is_close & (np.linalg.det(slopes) > 0) & (np.sum(points * seen, axis=1) >= 0)
        return np.where(is_true[:, None], points, np.nan)


@dataclass(frozen=True)
class Resizing:
    """How a detector made its network's picture, in whose pixels its boxes are, of the camera's."""

    size: tuple[int, int]
    fit: str = "pad"
    """`pad` adds bars on both sides, `pad_end` adds one below or on the right, `crop` keeps the
    middle, and `stretch` changes the shape."""

    @classmethod
    def parse(cls, size: str, fit: str) -> "Resizing | None":
        if not size:
            return None
        if not (match := re.fullmatch(r"\s*([1-9]\d{0,4})\s*[xX×,]\s*([1-9]\d{0,4})\s*", size)):
            raise InputError(f"image_size: {quoted(size)} is no size; write one such as 640x640")
        return cls((int(match[1]), int(match[2])), fit)

    def undo(self, lens: Lens, pixels: Rows) -> tuple[Lens, Rows]:
        """Return the lens of the part that the network saw, and `pixels` in that part."""
        scale = np.divide(self.size, lens.size)
        if self.fit != "stretch":
            scale[:] = scale.max() if self.fit == "crop" else scale.min()
        spare = (self.size / scale - lens.size) / 2
        if self.fit == "crop":
            width, height = self.size / scale
            lens = replace(lens, matrix=_shift(*-spare) @ lens.matrix, size=(width, height))
        return lens, pixels / scale - (spare if self.fit == "pad" else 0)


def _shift(x: float, y: float) -> Rows:
    """Return the matrix that counts pixels from a new corner."""
    return np.array([[1, 0, -x], [0, 1, -y], [0, 0, 1.0]])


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
