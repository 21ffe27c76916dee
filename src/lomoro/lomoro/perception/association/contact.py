"""Someone who is being followed from scan to scan, and may be a target."""

import math
from dataclasses import dataclass

from lomoro.model.geometry import Point
from lomoro.perception.kalman import Fix

IN_CONTACT = 2.5
"""Seconds after a fix for which a target is followed by that, and not sought on the roads."""


@dataclass(slots=True, eq=False)
class Contact:
    target: str
    top_speed: float
    size: float
    fix: Fix
    odds: float
    """That it is the target, against its being anybody else."""
    least_odds: float = 0.0
    """Below these it is forgotten."""
    names: int = 0
    """How many of its detections have carried the target's name."""

    def has_lapsed(self, time: float) -> bool:
        return time > self.fix.time + 2 * IN_CONTACT

    def spread(self, time: float, noise: float) -> float:
        """The standard deviation of its next detection. It may have turned since the last."""
        time = max(time, self.fix.time)
        turn = min(math.hypot(*self.fix.velocity), self.top_speed) * (time - self.fix.time) / 2
        return math.sqrt(self.fix.at(time, self.top_speed).position_variance + noise**2 + turn**2)

    def detect(self, time: float, place: Point, noise: float) -> None:
        self.fix = self.fix.at(max(time, self.fix.time), self.top_speed).corrected(place, noise)
