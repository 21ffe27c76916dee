"""Points and lines in the `map` frame: metres, x east, y north, z up."""

import math
from bisect import bisect_right
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import accumulate, pairwise
from typing import NamedTuple

Point = tuple[float, float]
Vector = tuple[float, float, float]

STILL: Vector = (0.0, 0.0, 0.0)


def flat(vector: Sequence[float]) -> Point:
    return vector[0], vector[1]


def plus(a: Vector, b: Vector, times: float = 1.0) -> Vector:
    return a[0] + b[0] * times, a[1] + b[1] * times, a[2] + b[2] * times


def minus(a: Vector, b: Vector) -> Vector:
    return a[0] - b[0], a[1] - b[1], a[2] - b[2]


def scaled(vector: Vector, factor: float) -> Vector:
    return vector[0] * factor, vector[1] * factor, vector[2] * factor


def dot(a: Vector, b: Vector) -> float:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]


def capped(vector: Vector, limit: float) -> Vector:
    length = math.hypot(*vector)
    return vector if length <= limit else scaled(vector, limit / length)


def between(start: Point, end: Point, share: float) -> Point:
    return start[0] + (end[0] - start[0]) * share, start[1] + (end[1] - start[1]) * share


def shifted(point: Point, direction: Point, amount: float = 1.0) -> Point:
    return point[0] + direction[0] * amount, point[1] + direction[1] * amount


def middle_of(corners: Sequence[Point]) -> Point:
    """Return the middle of the box round `corners`."""
    xs, ys = zip(*corners, strict=True)
    return (min(xs) + max(xs)) / 2, (min(ys) + max(ys)) / 2


def spiral(index: int, spacing: float) -> Point:
    """Return the `index`-th point of a hexagonal grid, counted outwards from its centre."""
    if index == 0:
        return 0.0, 0.0
    ring = math.ceil((math.sqrt(12 * index + 9) - 3) / 6)
    side, step = divmod(index - 1 - 3 * ring * (ring - 1), ring)
    first, second = (
        (ring * spacing * math.cos(k * math.pi / 3), ring * spacing * math.sin(k * math.pi / 3))
        for k in (side, side + 1)
    )
    return between(first, second, step / ring)


class Foot(NamedTuple):
    """The place on one straight piece of a line that is nearest to some point."""

    along: float
    offset: float
    heading: Point


class Polyline:
    """Straight pieces end to end, addressed by the distance along them."""

    def __init__(self, points: Sequence[Point]) -> None:
        self.points = tuple(points)
        lengths = [math.dist(a, b) for a, b in pairwise(self.points)]
        self.marks = [0.0, *accumulate(lengths)]
        self.length = self.marks[-1]
        self.headings = [
            ((b[0] - a[0]) / length, (b[1] - a[1]) / length)
            for (a, b), length in zip(pairwise(self.points), lengths, strict=True)
        ]

    def piece_at(self, along: float) -> int:
        return bisect_right(self.marks, along, 1, len(self.headings)) - 1

    def point_at(self, along: float) -> Point:
        along = min(max(along, 0.0), self.length)
        piece = self.piece_at(along)
        return shifted(self.points[piece], self.headings[piece], along - self.marks[piece])

    def heading_at(self, along: float) -> Point:
        return self.headings[self.piece_at(along)]

    def feet(self, point: Point, low: float = 0.0, high: float = math.inf) -> Iterator[Foot]:
        """Yield the foot of `point` on every piece between the distances `low` and `high`."""
        for piece in range(self.piece_at(low), self.piece_at(high) + 1):
            (x, y), heading, mark = self.points[piece], self.headings[piece], self.marks[piece]
            ahead = (point[0] - x) * heading[0] + (point[1] - y) * heading[1]
            ahead = min(max(ahead, 0.0), self.marks[piece + 1] - mark)
            yield Foot(mark + ahead, math.dist(point, shifted((x, y), heading, ahead)), heading)


@dataclass(frozen=True, slots=True)
class Course:
    """Where something is expected over time. It stands still before and after its knots."""

    times: tuple[float, ...]
    points: tuple[Point, ...]

    @classmethod
    def fixed(cls, point: Point) -> "Course":
        return cls((0.0,), (point,))

    @classmethod
    def along(
        cls, line: Polyline, start: float, time: float, speed: float, until: float = math.inf
    ) -> "Course":
        """Follow `line` from the distance `start` at `time`, to its end.

        With `until`, the line is closed and is followed round and round up to that time.
        """
        loops = math.isfinite(until)
        start = start % line.length if loops else min(max(start, 0.0), line.length)
        times, points = [time], [line.point_at(start)]
        piece, lap = line.piece_at(start), 0.0
        while speed > 0 and times[-1] < until:
            piece += 1
            if piece == len(line.points):
                if not loops:
                    break
                piece, lap = 1, lap + line.length
            arrival = time + (lap + line.marks[piece] - start) / speed
            if arrival > times[-1]:
                times.append(arrival)
                points.append(line.points[piece])
        return cls(tuple(times), tuple(points))

    def at(self, time: float) -> Point:
        knot = bisect_right(self.times, time)
        if knot == 0 or knot == len(self.times):
            return self.points[0 if knot == 0 else -1]
        share = (time - self.times[knot - 1]) / (self.times[knot] - self.times[knot - 1])
        return between(self.points[knot - 1], self.points[knot], share)
