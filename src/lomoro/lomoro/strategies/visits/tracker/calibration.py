"""What the sensors and the briefings really do. A rating holds until what is seen refutes it."""

import math
from collections import deque
from dataclasses import dataclass, field
from statistics import median

import numpy as np

from lomoro.model.settings import Sensing

_MEMORY = 400  # samples: enough to know a spread within 4%, and soon replaced when it changes
_BATCH = 32  # once there are this many, a figure is worked out again only after as many more
_OUTLIER = 6.0  # times the median error, which is four standard deviations
_STEADY = 0.05  # a smaller change of a figure is not worth moving every visit for
_FINEST = 1e-5  # metres: no position is taken to be more exact, so no variance is zero
_BRIEFED_SPEED_ERROR = 0.025  # as a share of the speed: briefings have no rating of their own
_LOOKS_IN_HAND = 10  # so that one early miss does not make the sensor seem blind


@dataclass
class Learned:
    """A figure, with the latest samples of it. `value` is never better than `rated`."""

    rated: float
    value: float = 0.0
    count: int = 0
    samples: deque[float] = field(default_factory=deque)

    def __post_init__(self) -> None:
        self.value, self.samples = max(self.value, self.rated), deque(self.samples, _MEMORY)

    def add(self, sample: float) -> None:
        self.samples.append(sample)
        self.count += 1
        if self.count < _BATCH or self.count % _BATCH == 0 or self._is_surprising(sample):
            found = max(self._estimate(), self.rated)
            if found == self.rated or abs(found - self.value) > _STEADY * self.value:
                self.value = found

    def _is_surprising(self, sample: float) -> bool:
        return sample > _OUTLIER * self.value

    def _estimate(self) -> float:
        return median(self.samples)


class LearnedSpread(Learned):
    """A standard deviation, from the sizes of errors."""

    def _estimate(self) -> float:
        errors = np.array(self.samples)
        errors = errors[errors <= _OUTLIER * np.median(errors)]
        spread = math.sqrt(np.mean(errors**2))
        is_refuted = spread > self.rated * (1 + 3 / math.sqrt(len(errors)))  # four standard errors
        return spread if is_refuted else self.rated

    @property
    def bound(self) -> float:
        """What the spread is below nine times in ten, given how few samples there are."""
        if self.value == self.rated:
            return self.rated
        return self.value * (1 + 1 / math.sqrt(len(self.samples)) + 3 / len(self.samples))


class LearnedMissRate(Learned):
    """From the number of scans that missed a target in view, before each that detected it."""

    def _is_surprising(self, sample: float) -> bool:
        return sample > 0 and not self.value

    def _estimate(self) -> float:
        misses = sum(self.samples)
        looks = misses + len(self.samples)
        if misses <= self.rated * looks + 4 * math.sqrt(self.rated * looks):
            return self.rated
        return min((misses + math.sqrt(misses)) / (looks + _LOOKS_IN_HAND), 0.9)


@dataclass
class Calibration:
    noise: LearnedSpread
    """Metres, from how far detections lie beside the road. No error of a track can add to that."""
    miss_rate: LearnedMissRate
    delay: Learned
    """Seconds, from the age of scans when they arrive."""
    briefed_position: LearnedSpread
    """Metres, from how far briefings lie beside the road."""
    briefed_speed: LearnedSpread
    """A share of the speed, from the targets whose first speed has since been measured."""

    @classmethod
    def as_rated(cls, sensing: Sensing) -> "Calibration":
        return cls(
            LearnedSpread(max(sensing.noise, _FINEST)),
            LearnedMissRate(sensing.miss_rate),
            Learned(sensing.delay),
            LearnedSpread(_FINEST),
            LearnedSpread(_BRIEFED_SPEED_ERROR),
        )

    @property
    def is_noisy(self) -> bool:
        return self.noise.value > _FINEST
