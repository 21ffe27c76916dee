"""The CSV files of a run folder whose rows are values that begin with a time."""

import csv
import math
from collections.abc import Callable, Iterable, Sequence
from enum import Enum
from functools import lru_cache
from pathlib import Path
from typing import Generic, TypeVar

import numpy as np

from lomoro.errors import InputError

Row_co = TypeVar("Row_co", covariant=True)

_LONGEST_CELL = 2**23  # characters: a zone with as many corners as are allowed


class Table(Generic[Row_co]):
    """One file. Each keyword names a column, and gives the function that reads its cells.

    New columns go at the end and have defaults, so that older files can still be read.
    """

    def __init__(self, name: str, make: Callable[..., Row_co], **columns: Callable[[str], object]):
        self.name, self._make, self._columns = name, make, columns

    @property
    def header(self) -> str:
        return ",".join(self._columns)

    def read(self, folder: Path, until: float = math.inf) -> list[Row_co]:
        """Return the rows whose time is not after `until`. A folder need not have the file."""
        path = folder / self.name
        if not path.is_file():
            return []
        rows = []
        with path.open(encoding="utf-8-sig", errors="replace", newline="") as file:
            reader, usual_limit = csv.reader(file), csv.field_size_limit(_LONGEST_CELL)
            try:
                names = next(reader, [])
                if names != list(self._columns)[: len(names)]:
                    raise ValueError
                for cells in filter(None, reader):
                    if finite(cells[0]) <= until:
                        pairs = zip(names, cells, strict=True)
                        rows.append(self._make(*(self._columns[n](cell) for n, cell in pairs)))
            except (ValueError, TypeError, csv.Error):
                raise InputError(
                    f"{path}:{reader.line_num}: is not a row of {self.header}; "
                    f"delete the file for a report without {path.stem}"
                ) from None
            finally:
                csv.field_size_limit(usual_limit)
        return rows


def line_of(values: Iterable[object]) -> str:
    return ",".join(map(_cell, values)) + "\n"


def _cell(value: object) -> str:
    if isinstance(value, Enum):
        return str(value.value)
    if isinstance(value, str):
        return text_cell(value)
    if isinstance(value, Sequence):  # the first space keeps a minus from being taken for a formula
        return "".join(f" {number:.2f}" for number in np.ravel(value).tolist())
    return "" if value is None else f"{value:.10g}"


def inert(text: str) -> str:
    """Return `text` so that a spreadsheet will not run it as a formula, even if it trims spaces."""
    is_live = text.startswith(("\t", "\r", "'")) or text.lstrip().startswith(("=", "+", "-", "@"))
    return f"'{text}" if is_live else text


@lru_cache(maxsize=4096)
def text_cell(text: str) -> str:
    """Return `text` as a CSV cell that stays text."""
    text = inert(text)
    return '"' + text.replace('"', '""') + '"' if any(c in text for c in ',;"\r\n') else text


def text_of(cell: str) -> str:
    return cell.removeprefix("'")


def finite(cell: str) -> float:
    if not math.isfinite(number := float(cell)):
        raise ValueError
    return number


def flag(cell: str) -> bool:
    return bool(int(cell))


def points(cell: str, size: int = 2) -> tuple[tuple[float, ...], ...]:
    numbers = [finite(word) for word in cell.split()]
    return tuple(zip(*(numbers[k::size] for k in range(size)), strict=True))
