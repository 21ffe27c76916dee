"""The cells of a run's CSV files, and reading those files that begin each row with a time."""

import csv
import math
from collections.abc import Callable, Iterable
from functools import lru_cache
from pathlib import Path
from typing import Any, TypeVar

from lomoro.errors import InputError

Row = TypeVar("Row")


@lru_cache(maxsize=4096)
def text_cell(text: str) -> str:
    """Return `text` as a CSV cell that a spreadsheet will not run as a formula."""
    if text.startswith(("=", "+", "-", "@", "\t", "\r", "'")):
        text = f"'{text}"
    return '"' + text.replace('"', '""') + '"' if any(c in text for c in ',"\r\n') else text


def text_of(cell: str) -> str:
    return cell.removeprefix("'")


def numbers_cell(points: Iterable[Iterable[float]]) -> str:
    """It begins with a space, so that no spreadsheet takes a minus for a formula."""
    return "".join(f" {value:.2f}" for point in points for value in point)


def numbers_of(cell: str, size: int) -> tuple[Any, ...]:
    """Return points of `size` numbers each. Raises `ValueError`."""
    numbers = [float(word) for word in cell.split()]
    if not math.isfinite(sum(numbers)):
        raise ValueError
    return tuple(zip(*(numbers[k::size] for k in range(size)), strict=True))


def read_rows(path: Path, columns: list[str], make: Callable[..., Row], until: float) -> list[Row]:
    """`make` is given a row's time and its other cells. A folder need not have the file."""
    if not path.is_file():
        return []
    rows = []
    with path.open(encoding="utf-8-sig", errors="replace", newline="") as file:
        reader = csv.reader(file)
        try:
            if next(reader, columns) != columns:
                raise ValueError
            for stamp, *cells in filter(None, reader):
                if until < (time := float(stamp)) < math.inf:
                    break
                if not math.isfinite(time) or len(cells) != len(columns) - 1:
                    raise ValueError
                rows.append(make(time, *cells))
        except (ValueError, csv.Error):
            raise InputError(
                f"{path}:{reader.line_num}: is not a row of {','.join(columns)}; "
                f"delete the file for a report without {path.stem}"
            ) from None
    return rows
