"""What every map format is read into."""

from collections import Counter
from dataclasses import dataclass, field

from lomoro.model.geometry import Point
from lomoro.scenario.refusal import shortened

OSM_CREDIT = "© OpenStreetMap contributors"


class MapError(ValueError):
    """What is wrong inside a map file, and the mend. The reader adds the file's name."""

    @classmethod
    def invalid(cls, form: str, cause: Exception) -> "MapError":
        return cls(f"is not valid {form} ({shortened(cause, 160)}); export it again")


@dataclass(frozen=True, slots=True)
class Line:
    points: list[Point]
    """In the file's own coordinates, east first."""
    kinds: tuple[str, ...] = ()
    """Its `highway` tags."""
    at_ground: bool = True
    """False for a bridge or a tunnel."""


@dataclass(slots=True)
class Drawing:
    lines: list[Line] = field(default_factory=list)
    crs: str | None = None
    """The coordinate system that the file states."""
    knows_junctions: bool = True
    """Whether the format promises that lines which meet share a point."""
    credit: str | None = None
    dropped: Counter[str] = field(default_factory=Counter)
    """How many things were left out, by what they are."""


def is_set(tag: object) -> bool:
    """Whether a tag says something. Converters write an absent one in many ways."""
    return str(tag).strip().casefold() not in ("", "none", "null", "nan", "no", "false", "0", "0.0")


def kinds_in(tag: object) -> tuple[str, ...]:
    """Return the kinds in a `highway` tag: one, a list, `a;b`, or a list written as text."""
    words = (word.strip("[]'\" ").casefold() for word in str(tag).replace(";", ",").split(","))
    return tuple(filter(is_set, words))
