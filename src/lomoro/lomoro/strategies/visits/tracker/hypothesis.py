"""One guess at a target's lane, with a Kalman filter of its place and speed along it."""

import math
from dataclasses import dataclass, replace
from functools import partial
from statistics import NormalDist
from typing import NamedTuple

from lomoro.model.geometry import Course, Foot, Point
from lomoro.model.roads import Lane, RoadNetwork

SIGMAS = 3.5
"""How many standard deviations count as certain."""

# The process noise. Without it the filter would grow so sure of a lane's speed that it stopped
# listening. It is far too small to widen a watch.
_WANDER = 5e-5  # of the top speed, in a second: the standard deviation of the speed's random walk
_CRAWL = 0.25  # of the expected speed: the least that bounds a pass, if the range starts at 0
_SEARCHED = 6.0  # standard deviations along the lane within which a detection is placed
_NEAR = 10.0  # standard deviations of the noise, within which two legs of a bend can be confused


@dataclass(frozen=True, slots=True)
class Hypothesis:
    lane: Lane
    time: float
    along: float
    speed: float
    speed_range: tuple[float, float]
    along_variance: float = 0.0
    covariance: float = 0.0
    speed_variance: float = 0.0
    log_weight: float = 0.0
    entered: float = -math.inf
    """When it came onto this lane, as far as is known."""

    @classmethod
    def of_unknown_speed(
        cls, lane: Lane, time: float, along: float, variance: float, speeds: tuple[float, float]
    ) -> "Hypothesis":
        low, high = speeds
        uniform = (high - low) ** 2 / 12
        return cls(
            lane, time, along, (low + high) / 2, speeds, variance, 0.0, uniform, entered=time
        )

    def at(self, time: float) -> "Hypothesis":
        """The filter's prediction, with white noise in the acceleration."""
        elapsed = time - self.time
        along, gained = self.along + self.speed * elapsed, self._wander * abs(elapsed)
        spread = 2 * self.covariance + elapsed * (self.speed_variance + gained / 3)
        return Hypothesis(
            self.lane,
            time,
            along if self.lane.junction else along % self.lane.line.length,
            self.speed,
            self.speed_range,
            max(self.along_variance + elapsed * spread, 0.0),
            self.covariance + elapsed * (self.speed_variance + gained / 2),
            self.speed_variance + gained,
            self.log_weight,
            self.entered,
        )

    def position(self, time: float) -> Point:
        along = self.along + self.speed * (time - self.time)
        return self.lane.line.point_at(
            along if self.lane.junction else along % self.lane.line.length
        )

    def quantile(self, time: float, share: float) -> float:
        """Return the distance along the lane that it is short of at `time` with that chance."""
        moved = self.at(time)
        spread = min(math.sqrt(moved.along_variance), self.position_error(time) / 2)
        return moved.along + spread * NormalDist().inv_cdf(share)

    def course(self, start: float, until: float) -> Course:
        """Return the expected way from `start` to the junction, or to `until` if there is none."""
        start = min(start, self.time)
        along = self.along + self.speed * (start - self.time)
        if self.lane.junction is None:
            return Course.along(self.lane.line, along, start, self.speed, until)
        if along < 0.0 < self.speed:
            start, along = start - along / self.speed, 0.0
        return Course.along(self.lane.line, along, start, self.speed)

    @property
    def speeds(self) -> tuple[float, float]:
        """The bounds on its mean speed from here to the end of the lane."""
        low, high = self.speed_range
        if low == high:
            return low, high
        seconds = abs(self.lane.line.length - self.along) / max(self.speed, _CRAWL * high)
        spread = SIGMAS * math.sqrt(self.speed_variance + self._wander * seconds / 3)
        return max(self.speed - spread, low), min(self.speed + spread, high)

    def position_error(self, time: float) -> float:
        """Metres along the lane by which `position(time)` may be wrong."""
        slowest, fastest = self.speeds
        drift = max(self.speed - slowest, fastest - self.speed) * abs(time - self.time)
        return SIGMAS * math.sqrt(self.along_variance) + drift

    @property
    def pass_times(self) -> tuple[float, float]:
        """The earliest and the latest time at which the target passes the junction ahead."""
        if self.lane.junction is None or self.speed <= 0.0:
            return math.inf, math.inf
        left, error = self.lane.line.length - self.along, SIGMAS * math.sqrt(self.along_variance)
        slowest, fastest = self.speeds
        slowest = max(slowest, _CRAWL * self.speed)
        return self.time + (left - error) / fastest, self.time + (left + error) / slowest

    @property
    def share_passed(self) -> float:
        """The chance that it is beyond the junction by now."""
        beyond = self.along - self.lane.line.length
        return 0.5 * math.erfc(-beyond / math.sqrt(2 * self.along_variance or math.ulp(0.0)))

    def branches(self, roads: RoadNetwork) -> list["Hypothesis"]:
        """Return one hypothesis for each road that the target may take at the junction."""
        passing = self.at(self.time + (self.lane.line.length - self.along) / self.speed)
        lanes = roads.onward(self.lane)
        variance = passing.along_variance * (self.speed_range[1] / self.speed) ** 2
        return [
            replace(
                Hypothesis.of_unknown_speed(lane, passing.time, 0.0, variance, self.speed_range),
                log_weight=self.log_weight - math.log(len(lanes)),
            )
            for lane in lanes
        ]

    def corrected(self, seen: Point, noise: float) -> list["Correction"]:
        """The filter's update, with a detection at its own time. The best fit comes first.

        Where the lane doubles back, as at a dead end, each leg that it may be on gives one.
        """
        variance = self.along_variance + noise**2
        window = _SEARCHED * math.sqrt(variance)
        readings = []
        for residual, beyond, foot in self._residuals(seen, window):
            # What lies beyond the lane's end is in the residual and in the offset: count it once.
            along = max(residual**2 / variance, (beyond / noise) ** 2)
            aside = max(foot.offset**2 - beyond**2, 0.0) / noise**2
            readings.append(_Reading(along + aside, residual, foot))
        readings.sort()
        best, gain = readings[0], self.along_variance / variance
        is_apart = partial(_is_other_leg, best, noise / gain if gain else math.inf)
        legs = [each for each in readings if not is_apart(each)], list(filter(is_apart, readings))
        return [self._corrected_by(leg, noise) for leg in legs if leg]

    def _corrected_by(self, readings: list["_Reading"], noise: float) -> "Correction":
        variance, (surprise, best, foot) = self.along_variance + noise**2, readings[0]
        near = [each for each in readings if abs(each.residual - best) < _NEAR * noise]
        residual, scatter = _blend(near)
        along_gain, speed_gain = self.along_variance / variance, self.covariance / variance
        low, high = self.speed_range
        after = Hypothesis(
            self.lane,
            self.time,
            self.along + along_gain * residual,
            min(max(self.speed + speed_gain * residual, low), high),
            self.speed_range,
            along_gain * (noise**2 + along_gain * scatter),
            speed_gain * (noise**2 + along_gain * scatter),
            max(self.speed_variance - speed_gain * (self.covariance - speed_gain * scatter), 0.0),
            self.log_weight - (surprise + math.log(variance)) / 2,
            self.entered,
        )
        return Correction(after, surprise, foot.offset)

    @property
    def _wander(self) -> float:
        return (_WANDER * self.speed_range[1]) ** 2

    def _residuals(self, seen: Point, window: float) -> list[tuple[float, float, Foot]]:
        """For each piece: how far along `seen` is from the expected place, and beyond an end."""
        line, endless = self.lane.line, self.lane.junction is None
        low, high = self.along - window, self.along + window
        wraps = endless and (low < 0.0 or high > line.length)
        options = []
        for foot in line.feet(seen) if wraps else line.feet(seen, low, high):
            residual, beyond = foot.along - self.along, 0.0
            if wraps:
                residual = math.remainder(residual, line.length)
            elif foot.along in (0.0, line.length):  # beyond the end, where the foot cannot follow
                x, y = line.point_at(foot.along)
                beyond = (seen[0] - x) * foot.heading[0] + (seen[1] - y) * foot.heading[1]
            options.append((residual + beyond, beyond, foot))
        return options


class _Reading(NamedTuple):
    """A detection, placed on one piece of a lane."""

    surprise: float
    residual: float
    foot: Foot


def _is_other_leg(best: _Reading, least: float, reading: _Reading) -> bool:
    """Whether `reading` faces the other way, and lies more than `least` along from `best`."""
    (x, y), (other_x, other_y) = best.foot.heading, reading.foot.heading
    return x * other_x + y * other_y < 0.0 and abs(reading.residual - best.residual) > least


def _blend(readings: list[_Reading]) -> tuple[float, float]:
    """Return the mean and the variance of the residuals, weighed by their surprise, best first.

    In a hairpin a detection fits both legs, and trusting the better alone can turn the filter back.
    """
    least = readings[0][0]
    odds = [(math.exp((least - surprise) / 2), residual) for surprise, residual, _ in readings]
    total = sum(weight for weight, _ in odds)
    mean = sum(weight * residual for weight, residual in odds) / total
    return mean, sum(weight * (residual - mean) ** 2 for weight, residual in odds) / total


class Correction(NamedTuple):
    hypothesis: Hypothesis
    surprise: float
    """The squared Mahalanobis distance of the detection."""
    offset: float
    """Metres by which it lay beside the lane."""
