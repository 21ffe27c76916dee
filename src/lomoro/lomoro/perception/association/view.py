"""The part of the ground that one scan had in its picture."""

import math
from dataclasses import dataclass

from lomoro.model.geometry import Point, Vector
from lomoro.model.mission import Mission
from lomoro.model.sensing import looks
from lomoro.model.sensing.sensor import Sensor
from lomoro.model.target import Scan

_SHALLOWEST = math.sin(math.radians(10))  # a picture that takes in the horizon has no finite area


@dataclass(frozen=True, slots=True)
class View:
    scan: Scan
    sensor: Sensor
    position: Vector
    look: list[float]
    """As `Sensor.look` gives it."""
    radius: float
    """That of a disc with about the picture's area on the ground, in metres."""
    reach: float
    """Nothing farther from the UAV is in the picture. A camera has no such limit."""

    def holds(self, place: Point, size: float, margin: float) -> bool:
        """Whether a target at `place` is `margin` metres inside the picture, hidden or not."""
        x, y, z = self.position
        up = self.sensor.ground.height(place) + looks.TARGET_HEIGHT - z
        return looks.is_near_picture(self.look, place[0] - x, place[1] - y, up, size, -margin)

    def bearing_error(self, place: Point) -> float:
        """Return the metres that range adds to a detection's error, in its worst direction."""
        if not self.sensor.sensing.bearing_noise:
            return 0.0
        away, _ = self.sensor.errors(self.position, place)
        return math.sqrt(max(away**2 - self.sensor.sensing.noise**2, 0.0))


class Views:
    """Makes the view of each scan, from the pose and the lens that it was taken with."""

    def __init__(self, mission: Mission) -> None:
        self._ground, self._margin = mission.ground, mission.planner.distance_margin
        self._sensors = {
            name: Sensor(uav, mission.sensing, mission.ground) for name, uav in mission.uavs.items()
        }

    def of(self, scan: Scan) -> View:
        sensor, below = self._sensors[scan.uav], self._ground.height(scan.centre)
        z = below + sensor.uav.flight_altitude if scan.height is None else scan.height
        position = (*scan.centre, z)
        look: list[float] = sensor.look(position, scan.pointing).tolist()
        if sensor.uav.camera is None:
            look[looks.RADIUS] = radius = max(look[looks.RADIUS] - self._margin, 1e-3)
            return View(scan, sensor, position, look, radius, radius)
        steepness = max(look[looks.SIN_PITCH], _SHALLOWEST)
        slant = max(z - below, looks.TARGET_HEIGHT) / steepness
        area = 4 * slant**2 * look[looks.ACROSS] * look[looks.DOWN] / steepness
        return View(scan, sensor, position, look, math.sqrt(area / math.pi), math.inf)
