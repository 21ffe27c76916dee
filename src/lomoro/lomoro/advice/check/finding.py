"""One thing that stands in the way of the promise."""

from dataclasses import dataclass
from typing import Literal

from lomoro.advice.check.coverage import Stretch
from lomoro.model.geometry import Point

Level = Literal["problem", "warning"]


@dataclass(frozen=True, slots=True)
class Finding:
    level: Level
    """A `problem` breaks the promise sooner or later. A `warning` may."""
    kind: str
    message: str
    stretches: tuple[Stretch, ...] = ()
    """The roads concerned, worst first."""


def place_name(place: Point) -> str:
    return f"[{round(place[0])}, {round(place[1])}]"
