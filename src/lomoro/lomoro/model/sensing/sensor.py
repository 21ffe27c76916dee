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
        narrower side, at the widest field of view that still puts enough pixels on the target.
        """
        camera = self.uav.camera
        if camera is None:
            return self.uav.footprint
        narrowest, widest = (math.tan(math.radians(each) / 2) for each in camera.zoom_range)
        range_times_width = size * camera.pixels[0] / (2 * self.sensing.pixels)
        sharp = math.sqrt(max((range_times_width / narrowest) ** 2 - height**2, 0.0))
        if camera.slew:
            return min(sharp, height / max(math.tan(math.radians(camera.pitch[0])), 1e-9))
        aspect = min(camera.pixels) / camera.pixels[0]
        widths = np.linspace(narrowest, widest)
        sharps = np.sqrt(np.maximum((range_times_width / widths) ** 2 - height**2, 0.0))
        return float(np.minimum(height * widths * aspect, sharps).max())

    def errors(self, position: Vector, place: Point) -> tuple[float, float]:
        """Return a detection's standard deviations in metres: away from the UAV, and across."""
        noise, bearing = self.sensing.noise, math.radians(self.sensing.bearing_noise)
        if not bearing:
            return noise, noise
        height = max(abs(position[2] - self.ground.height(place)), looks.TARGET_HEIGHT)
        slant = math.hypot(math.dist(flat(position), place), height)
        return math.hypot(noise, bearing * slant**2 / height), math.hypot(noise, bearing * slant)
