"""The air that a UAV holds, and how far two such volumes are apart."""

import math
from typing import NamedTuple

from lomoro.model.geometry import Point, Vector, between

GROUNDED = -100_000.0
"""The z that stands for the ground in claims and intentions, as it is below that of any site."""


class Claim(NamedTuple):
    """Every height from `bottom` to `top`, over the line from `start` to `end`."""

    start: Point
    end: Point
    bottom: float
    top: float

    @property
    def is_column(self) -> bool:
        """Whether it reaches the ground, as for a take-off or a landing."""
        return self.bottom <= GROUNDED

    def least_along(self, direction: Vector) -> float:
        """Return the least of direction · point, over its points."""
        east, north, up = direction
        level = min(east * x + north * y for x, y in (self.start, self.end))
        return level + min(up * self.bottom, up * self.top)

    def gap_from(self, other: "Claim") -> Vector:
        """Return the shortest vector from `other` to this claim."""
        rise = max(self.bottom - other.top, 0.0) - max(other.bottom - self.top, 0.0)
        if _straddles(self, other) and _straddles(other, self):
            return 0.0, 0.0, rise
        outwards = [other._offset_of(end) for end in (self.start, self.end)]
        inwards = [(-x, -y) for x, y in map(self._offset_of, (other.start, other.end))]
        return *min(outwards + inwards, key=lambda gap: math.hypot(*gap)), rise

    def distance_to(self, other: "Claim") -> float:
        return math.hypot(*self.gap_from(other))

    def _offset_of(self, point: Point) -> Point:
        """Return the vector to `point` from the nearest place on the line."""
        (x, y), (end_x, end_y) = self.start, self.end
        along = (point[0] - x) * (end_x - x) + (point[1] - y) * (end_y - y)
        share = along / (math.dist(self.start, self.end) ** 2 or 1.0)
        x, y = between(self.start, self.end, min(max(share, 0.0), 1.0))
        return point[0] - x, point[1] - y


def _straddles(one: Claim, other: Claim) -> bool:
    """Whether the ends of `one` lie on either side of the line through `other`."""
    (x, y), (end_x, end_y) = other.start, other.end
    left, right = ((end_x - x) * (b - y) - (end_y - y) * (a - x) for a, b in (one.start, one.end))
    return left * right < 0.0
