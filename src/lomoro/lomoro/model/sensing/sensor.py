"""The one object that says what a UAV sees from a pose, be its sensor a camera or a disc."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from lomoro.model.geometry import Point, Vector, flat
from lomoro.model.ground.ground import Ground
from lomoro.model.sensing import looks
from lomoro.model.sensing.camera import Pointing
from lomoro.model.settings import Sensing
from lomoro.model.uav import Airframe


@dataclass(frozen=True, eq=False)
class Sensor:
    uav: Airframe
    sensing: Sensing
    ground: Ground

    def look(self, position: Vector, pointing: Pointing | None = None) -> looks.Look:
        """Return one look, as kernels take it. A camera without `pointing` is at rest."""
        camera = self.uav.camera
        if camera is None:
            return np.array([*position, self.uav.footprint, *[0.0] * 7])
        pointing = pointing or camera.at_rest
        yaw, pitch = math.radians(pointing.yaw), math.radians(pointing.pitch)
        axis = math.cos(yaw), math.sin(yaw), math.cos(pitch), math.sin(pitch)
        across = math.tan(math.radians(pointing.field_of_view) / 2)
        down = across * camera.pixels[1] / camera.pixels[0]
        detects = camera.pixels[0] / (2 * across * self.sensing.pixels)
        return np.array([*position, math.inf, *axis, across, down, detects])

    def sees(self, look: looks.Look, places: ArrayLike, sizes: ArrayLike) -> NDArray[np.bool_]:
        """Return, for each row of x, y, whether `look` sees a target of that size there."""
        rows = np.array(places, dtype=np.float64, order="C").reshape(-1, 2)
        seen = np.empty(len(rows), dtype=np.bool_)
        looks.sees_each(self.ground.scene, look, rows, np.full(len(rows), sizes, np.float64), seen)
        return seen

    def reach(self, size: float, height: float) -> float:
        """Return how far, over level ground from `height` above it, a target can be detected.

        A gimbal reaches that far in any direction. For a fixed camera it is half the picture's
        narrower side.
        """
        return self._farthest(size, height)[0] if self.uav.camera else self.uav.footprint

    def best_field_of_view(self, size: float, height: float) -> float:
        """Return the zoom, in degrees across, at which a camera has its `reach`."""
        return self._farthest(size, height)[1]

    def _farthest(self, size: float, height: float) -> tuple[float, float]:
        """Zooming in puts more pixels on a far target, and zooming out gets it into the picture."""
        camera, height = self.uav.camera, max(height - looks.TARGET_HEIGHT, 0.0)
        assert camera is not None
        fields_of_view = np.geomspace(*camera.zoom_range)
        across = np.tan(np.radians(fields_of_view) / 2)
        slant = size * camera.pixels[0] / (2 * self.sensing.pixels * across)
        sharp = np.sqrt(np.maximum(slant**2 - height**2, 0.0))
        if camera.slew:
            upper_half = np.arctan(across * camera.pixels[1] / camera.pixels[0])
            framed = height / np.tan(np.maximum(np.radians(camera.pitch[0]) - upper_half, 1e-9))
        else:
            framed = height * across * min(camera.pixels) / camera.pixels[0]
        reaches = np.minimum(sharp, framed)
        return float(reaches.max()), float(fields_of_view[reaches.argmax()])

    def errors(self, position: Vector, place: Point) -> tuple[float, float]:
        """Return a detection's standard deviations in metres: away from the UAV, and across."""
        noise, bearing = self.sensing.noise, math.radians(self.sensing.bearing_noise)
        if not bearing:
            return noise, noise
        height = max(abs(position[2] - self.ground.height(place)), looks.TARGET_HEIGHT)
        slant = math.hypot(math.dist(flat(position), place), height)
        return math.hypot(noise, bearing * slant**2 / height), math.hypot(noise, bearing * slant)
