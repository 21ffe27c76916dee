"""A track file's rows as they are written, whatever its format."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from itertools import compress
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from lomoro.scenario.limits import Limit
from lomoro.scenario.parsing.text import number

Array = NDArray[np.float64]

BLANK = frozenset({"", "nan", "na", "n/a", "null", "none", "-"})
"""How programs write an empty cell."""

_LARGEST = 1e20  # which holds the nanoseconds since 1970


class RowError(ValueError):
    """What is wrong at one line of a track file, and what to do about it."""

    def __init__(self, line: int, reason: str) -> None:
        super().__init__(f"{line}: {reason}")


def refuse_over(limit: Limit, count: int) -> None:
    if count > limit.most:
        raise RowError(1, f"is over the limit of {limit}; cut it down, or thin its rows")


def how_many(count: int, things: str = "rows") -> str:
    return f" ({count:,} such {things})" if count > 1 else ""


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
    has_ids: bool = True
    is_saved_copy: bool = False
    """Whether it has the very form that a run folder holds, in which nothing is in doubt."""
    time_format: str | None = None
    """A unit or a pattern, if the file or the scenario states one."""
    length_units: tuple[float, float] = (1.0, 1.0)
    warnings: list[RowError] = field(default_factory=list)

    def leave_out(self, faulty: Sequence[bool] | NDArray[np.bool_], fault: str) -> None:
        """Drop the faulty rows with a warning, or refuse the file if no other is left."""
        if dropped := list(compress(self.rows, faulty)):
            if len(dropped) == len(self.rows):
                raise RowError(dropped[0].line, f"{fault}, like every row; export the tracks again")
            reason = f"{fault}, and is left out{how_many(len(dropped))}"
            self.warnings.append(RowError(dropped[0].line, reason))
            self.rows = list(compress(self.rows, np.logical_not(faulty)))

    def numbers(self, column: str, name: str, parse: Callable[[str], float] = number) -> Array:
        """Return one column of the rows. `parse` reads a cell that is not a plain number."""
        cells = [getattr(row, column) for row in self.rows]
        # A comma is a decimal mark only in a file whose numbers have no point.
        positions = (row.east + row.north for row in self.rows)
        if not any("." in cell for cell in cells) and not any("." in each for each in positions):
            cells = [cell.replace(",", ".") for cell in cells]
        values = []
        for cell, row in zip(cells, self.rows, strict=True):
            try:
                value = float(cell)
            except ValueError:
                value = _LARGEST
            try:
                values.append(value if abs(value) < _LARGEST else parse(cell))
            except ValueError as error:
                raise RowError(row.line, f"`{name}` {error}") from None
        return np.array(values)
