"""A track file's rows as they are written, whatever its format."""

from dataclasses import dataclass, field
from typing import NamedTuple

from lomoro.scenario.limits import Limit


class RowError(ValueError):
    """What is wrong at one line of a track file, and the mend."""

    def __init__(self, line: int, reason: str) -> None:
        super().__init__(f"{line}: {reason}")


def refuse_over(limit: Limit, count: int) -> None:
    if count > limit.most:
        raise RowError(1, f"is over the limit of {limit}; cut it down, or thin its rows")


class Fix(NamedTuple):
    line: int
    id: str
    time: str
    east: str
    """x, or the longitude."""
    north: str


@dataclass
class Fixes:
    rows: list[Fix] = field(default_factory=list)
    in_degrees: bool = False
    from_sumo: bool = False
    """Whether x and y are those of a SUMO network."""
    time_unit: float = 1.0
    """Seconds in one unit of a time that is a plain number."""
    length_units: tuple[float, float] = (1.0, 1.0)
