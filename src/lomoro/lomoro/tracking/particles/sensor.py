"""What the sensors really do, as far as their own scans show it. A rating is never exact."""

import math

from lomoro.model.geometry import Point
from lomoro.model.mission import Mission

_FINEST = 0.005  # of the sensor's range: no position is trusted to be more exact
_MEMORY = 300  # samples over which both figures are averaged
_RATING_IS_WORTH = 20  # samples


class SensorEstimate:
    def __init__(self, mission: Mission) -> None:
        self._floor = _FINEST * min(uav.sensor_range for uav in mission.uavs.values())
        self._variance, self.miss_rate = mission.sensing.noise**2, mission.sensing.miss_rate
        self._noise_samples = self._miss_samples = _RATING_IS_WORTH
        self.noise = max(mission.sensing.noise, self._floor)

    def note_detections(self, first: Point, second: Point, third: Point) -> None:
        """Take in three evenly spaced detections. Their second difference is almost all noise."""
        bend = [a - 2 * b + c for a, b, c in zip(first, second, third, strict=True)]
        # It has six times the variance of one detection, on each of two axes. A jump counts little.
        sample = min((bend[0] ** 2 + bend[1] ** 2) / 12, 25 * self.noise**2)
        self._noise_samples = min(self._noise_samples + 1, _MEMORY)
        self._variance += (sample - self._variance) / self._noise_samples
        self.noise = max(math.sqrt(self._variance), self._floor)

    def note_look(self, detected: bool) -> None:
        """Take in whether a target that was surely in view was detected."""
        self._miss_samples = min(self._miss_samples + 1, _MEMORY)
        self.miss_rate += ((not detected) - self.miss_rate) / self._miss_samples
