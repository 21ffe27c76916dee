"""Targets that go where recorded tracks say."""

from collections import deque
from collections.abc import Mapping

import numpy as np
from numpy.typing import NDArray

from lomoro.model.geometry import Point

_INSTANT = 1e-9  # seconds


class Replay:
    """Each is present from its first row to its last, and moves straight between rows."""

    def __init__(self, tracks: Mapping[str, NDArray[np.float64]]) -> None:
        # One table for all, so that a step costs the same few array operations for any number.
        tables = [_with_velocities(rows) for rows in tracks.values()]
        self._table = np.concatenate([np.empty((0, 6)), *tables])
        ends = np.cumsum([len(table) for table in tables], dtype=int).tolist()
        spans = zip(tracks, [0, *ends], ends, strict=False)
        self._to_come = deque(sorted(spans, key=lambda span: self._table[span[1], 0]))
        self._rows = np.empty(0, dtype=int)
        self._leave_at = np.empty(0)
        self.present: tuple[str, ...] = ()

    def advance(self, time: float) -> NDArray[np.float64]:
        """Return the positions at `time` of those that are then `present`."""
        while self._to_come and self._table[self._to_come[0][1], 0] <= time + _INSTANT:
            name, first, end = self._to_come.popleft()
            self.present += (name,)
            self._rows = np.append(self._rows, first)
            self._leave_at = np.append(self._leave_at, self._table[end - 1, 0] + _INSTANT)
        if (staying := self._leave_at >= time).sum() < len(self.present):
            self._keep(staying)
        while (passed := self._table[self._rows, 5] <= time).any():
            self._rows += passed
        rows: NDArray[np.float64] = self._table[self._rows]
        return rows[:, 1:3] + rows[:, 3:5] * (time - rows[:, :1])

    def velocity(self, name: str) -> Point:
        east, north = self._table[self._rows[self.present.index(name)], 3:5].tolist()
        return east, north

    def remove(self, name: str) -> None:
        self._keep(np.array([each != name for each in self.present]))

    def _keep(self, staying: NDArray[np.bool_]) -> None:
        self.present = tuple(np.array(self.present, dtype=object)[staying])
        self._rows, self._leave_at = self._rows[staying], self._leave_at[staying]


def _with_velocities(rows: NDArray[np.float64]) -> NDArray[np.float64]:
    """Return rows of time, x, y, the velocity from there on, and the time of the next row."""
    steps = np.diff(rows, axis=0)
    velocities = np.vstack([steps[:, 1:] / steps[:, :1], [0.0, 0.0]])
    return np.column_stack([rows, velocities, np.append(rows[1:, 0], np.inf)])
