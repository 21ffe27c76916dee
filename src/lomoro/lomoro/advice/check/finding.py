"""One thing that stands in the way of the promise, and the roads that it concerns."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby, pairwise
from statistics import fmean
from typing import Literal, NamedTuple

from lomoro.model.geometry import Point, Polyline

Level = Literal["problem", "warning", "note"]


class Fault(NamedTuple):
    """What is wrong with one place."""

    cause: str
    needs: float = 0.0
    """Metres of range, or of sight, that the place takes. It is 0 where more would not help."""
    has: float = 0.0


@dataclass(frozen=True, slots=True)
class Stretch:
    """An unbroken part of one road that has the same fault all along."""

    points: tuple[Point, ...]
    length: float
    worst: Point
    cause: str
    needs: float
    has: float


@dataclass(frozen=True, slots=True)
class Finding:
    level: Level
    """A `problem` breaks the promise sooner or later. A `warning` may. A `note` says what the
    promise does not cover."""
    kind: str
    message: str
    stretches: tuple[Stretch, ...] = ()
    """The roads concerned, worst first."""


def place_name(place: Point) -> str:
    return f"[{round(place[0])}, {round(place[1])}]"


def worst_first(stretches: Sequence[Stretch]) -> tuple[Stretch, ...]:
    return tuple(sorted(stretches, key=lambda each: (each.has - each.needs, -each.length)))


def metres_of(stretches: Sequence[Stretch]) -> str:
    return f"{sum(each.length for each in stretches):,.0f} m of road"


def stretches_of(
    road: Polyline, spacing: float, judge: Callable[[Sequence[Point]], Sequence[Fault | None]]
) -> Iterator[Stretch]:
    """Probe `road` every `spacing` metres, and yield its faulty parts."""
    count = math.ceil(road.length / spacing)
    marks = sorted({*road.marks, *(road.length * k / count for k in range(1, count))})
    faults = {k: f for k, f in enumerate(judge([road.point_at(mark) for mark in marks])) if f}
    # A fault is taken to end halfway to the next probe that is sound.
    halfway = [0.0, *(fmean(pair) for pair in pairwise(marks)), road.length] if faults else []
    for cause, group in groupby(range(len(marks)), key=lambda k: k in faults and faults[k].cause):
        if cause:
            run = list(group)
            middle = run[len(run) // 2]
            start, end = halfway[run[0]], halfway[run[-1] + 1]
            worst = max(run, key=lambda k: (faults[k].needs - faults[k].has, -abs(k - middle)))
            points = tuple(map(road.point_at, [start, *(marks[k] for k in run), end]))
            yield Stretch(points, end - start, road.point_at(marks[worst]), *faults[worst])
