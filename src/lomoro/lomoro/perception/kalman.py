"""A constant-velocity Kalman filter in the plane, for a target that is in sight."""

import math
from dataclasses import dataclass

from lomoro.model.geometry import Point
from lomoro.model.target import Briefing

_AGILITY = 0.2  # the share of its top speed by which a target's velocity wanders in a second
_BRIEFING_ERROR = 0.15  # of the top speed
_LAST_KNOWN_ERROR = 20.0  # metres by which a witness places someone wrongly
_MANOEUVRE = 16.0  # a squared surprise that noise alone gives once in 3,000 detections


@dataclass(frozen=True, slots=True)
class Fix:
    """A position and a velocity at one time. Both axes have the same covariance."""

    time: float
    position: Point
    velocity: Point
    position_variance: float
    covariance: float
    velocity_variance: float

    @classmethod
    def first(cls, time: float, position: Point, noise: float, top_speed: float) -> "Fix":
        return cls(time, position, (0.0, 0.0), noise**2, 0.0, top_speed**2 + 1e-9)

    @classmethod
    def briefed(cls, briefing: Briefing, noise: float) -> "Fix":
        if briefing.is_missing:
            corners = (math.dist(corner, briefing.position) for corner in briefing.area)
            spread = max(corners, default=_LAST_KNOWN_ERROR)
            time, top_speed = briefing.time - briefing.age, briefing.speed_range[1]
            return cls.first(time, briefing.position, spread, top_speed)
        error = _BRIEFING_ERROR * briefing.speed_range[1]
        return cls(
            briefing.time, briefing.position, briefing.velocity, noise**2, 0.0, error**2 + 1e-9
        )

    def place_at(self, time: float) -> Point:
        (x, y), (east, north) = self.position, self.velocity
        return x + east * (time - self.time), y + north * (time - self.time)

    def at(self, time: float, top_speed: float) -> "Fix":
        """Predict, with white acceleration noise."""
        t, wander = time - self.time, (_AGILITY * top_speed) ** 2
        return Fix(
            time,
            self.place_at(time),
            self.velocity,
            self.position_variance
            + t * (2 * self.covariance + t * (self.velocity_variance + t * wander / 3)),
            self.covariance + t * (self.velocity_variance + t * wander / 2),
            self.velocity_variance + t * wander,
        )

    def surprise(self, seen: Point, noise: float) -> float:
        """The squared Mahalanobis distance of a detection."""
        return math.dist(seen, self.position) ** 2 / (self.position_variance + noise**2)

    def corrected(self, seen: Point, noise: float) -> "Fix":
        # A turn or a jump that the model did not expect: trust the past that much less.
        inflation = max(self.surprise(seen, noise) / _MANOEUVRE, 1.0) ** 2
        variance, covariance = inflation * self.position_variance, inflation * self.covariance
        gain, velocity_gain = variance / (variance + noise**2), covariance / (variance + noise**2)
        east, north = seen[0] - self.position[0], seen[1] - self.position[1]
        return Fix(
            self.time,
            (self.position[0] + gain * east, self.position[1] + gain * north),
            (self.velocity[0] + velocity_gain * east, self.velocity[1] + velocity_gain * north),
            gain * noise**2,
            velocity_gain * noise**2,
            inflation * self.velocity_variance - velocity_gain * covariance,
        )
