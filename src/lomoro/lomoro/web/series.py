"""Values over time, thinned as they come. A row is a time and then its values."""

import math
from bisect import bisect_left
from collections.abc import Sequence
from operator import itemgetter
from typing import Any


class Rows:
    """Rows in the order of their `key`th column, which is a time."""

    def __init__(self, key: int = 0) -> None:
        self.rows: list[Sequence[Any]] = []
        self._key = itemgetter(key)

    def since(self, time: float) -> list[Sequence[Any]]:
        return self.rows[bisect_left(self.rows, time, key=self._key) :]

    def forget(self, time: float) -> None:
        """Drop the rows before `time`, but for the one that holds then."""
        del self.rows[: max(bisect_left(self.rows, time, key=self._key) - 1, 0)]


class Steps(Rows):
    """A value that holds until it changes."""

    def add(self, time: float, value: int) -> None:
        if not self.rows or self.rows[-1][1] != value:
            self.rows.append((time, value))


class Line(Rows):
    """Straight lines between its rows stay within `tolerance` of every value that was added.

    A row is kept only when the values leave the course that they set out on at the last one.
    """

    def __init__(self, tolerance: float) -> None:
        super().__init__()
        self._slack = tolerance / 2  # a value may be off to one side, and the next row to the other
        self._time = self._kept_at = 0.0
        self._values: Sequence[float] = ()
        self._kept: Sequence[float] = ()
        self._rates: Sequence[float] = ()

    def add(self, time: float, values: Sequence[float]) -> None:
        if not self._values:
            self._time, self._values = time, values
            self._keep()
        elif (self._rates or values != self._kept) and time > self._time:
            elapsed, rates = time - self._kept_at, self._rates or [0.0] * len(values)
            expected = [at + rate * elapsed for at, rate in zip(self._kept, rates, strict=True)]
            if math.dist(expected, values) > self._slack:
                self._keep()
                moves = [new - old for old, new in zip(self._values, values, strict=True)]
                self._rates = [move / (time - self._time) for move in moves] if any(moves) else ()
        self._time, self._values = time, values

    def since(self, time: float) -> list[Sequence[Any]]:
        """The latest values come last, though the next may replace them."""
        unkept = self._time > self._kept_at and self._time >= time
        return super().since(time) + ([self._row()] if unkept else [])

    def _keep(self) -> None:
        if not self.rows or self._time > self._kept_at:
            self.rows.append(self._row())
        self._kept_at, self._kept = self._time, self._values

    def _row(self) -> tuple[float, ...]:
        return self._time, *(round(value, 3) for value in self._values)
