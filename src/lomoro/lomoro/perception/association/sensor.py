"""What the sensors really do, as far as their own scans show it. A rating is never exact."""

import math

from lomoro.model.geometry import Point
from lomoro.model.mission import Mission

_FINEST = 0.005  # of the sensor's range: no position is trusted to be more exact
_RATING_IS_WORTH = 20  # samples
_USUAL_CLUTTER = 0.2  # detections in a scan, until scans have shown how many there are
_LEAST_MISS = 0.02  # a target may be hidden in a way that no rating tells of


class Average:
    """The mean of about the last `memory` samples. It starts from a rating."""

    def __init__(self, rating: float, memory: int) -> None:
        self.value, self._samples, self._memory = rating, _RATING_IS_WORTH, memory

    def note(self, sample: float) -> None:
        self._samples = min(self._samples + 1, self._memory)
        self.value += (sample - self.value) / self._samples


class SensorEstimate:
    def __init__(self, mission: Mission) -> None:
        rated = mission.sensing
        self._floor = _FINEST * min(uav.footprint for uav in mission.uavs.values())
        self._variance = Average(rated.noise**2, 300)
        self.noise = max(rated.noise, self._floor)
        self.miss_rate = Average(rated.miss_rate, 300)
        self.name_rate = Average(min(rated.name_rate, 1 - rated.wrong_name_rate), 300)
        # These two are rare events, and take more samples to measure.
        self.wrong_name_rate = Average(rated.wrong_name_rate, 5000)
        self.clutter = Average(_USUAL_CLUTTER, 5000)
        """How many detections in a scan are of no target that was expected there."""

    @property
    def detecting(self) -> float:
        """The chance that one scan detects a target that is in view."""
        return 1 - max(self.miss_rate.value, _LEAST_MISS)

    @property
    def naming(self) -> float:
        """The chance that one scan names a target that is in view."""
        return self.detecting * self.name_rate.value

    def note_detections(self, first: Point, second: Point, third: Point) -> None:
        """Take in three evenly spaced detections. Their second difference is almost all noise."""
        bend = [a - 2 * b + c for a, b, c in zip(first, second, third, strict=True)]
        # It has six times the variance of one detection, on each of two axes. A jump counts little.
        self._variance.note(min((bend[0] ** 2 + bend[1] ** 2) / 12, 25 * self.noise**2))
        self.noise = max(math.sqrt(self._variance.value), self._floor)
