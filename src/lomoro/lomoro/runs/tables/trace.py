"""`trace.csv` as one track for each UAV and target."""

import csv
import math
from array import array
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from pathlib import Path

import numpy as np

from lomoro.errors import InputError
from lomoro.model.uav import FlightState
from lomoro.runs.tables.rows import text_of
from lomoro.scenario.scenario import Scenario

STATES = list(FlightState)
COLUMNS = ["t", "kind", "id", "x", "y", "z", "battery", "state"]

_STATE_CODES = {state.value: code for code, state in enumerate(STATES)}
_LONGEST_LEG = 2048  # samples; it keeps thinning linear in the length of a run


@dataclass(frozen=True, eq=False)
class TraceSeries:
    """One UAV or target, over steps that follow each other."""

    name: str
    first: int
    """The index of its first step in the trace."""
    rows: np.ndarray
    """Time, x, y, z, battery, and the state's index in `STATES`."""

    @property
    def steps(self) -> slice:
        return slice(self.first, self.first + len(self.rows))

    @property
    def times(self) -> np.ndarray:
        return self.rows[:, 0]

    @property
    def positions(self) -> np.ndarray:
        return self.rows[:, 1:4]

    @property
    def batteries(self) -> np.ndarray:
        return self.rows[:, 4]

    @cached_property
    def states(self) -> np.ndarray:
        return self.rows[:, 5].astype(np.int8)

    def is_in(self, states: Iterable[FlightState]) -> np.ndarray:
        return np.isin(self.states, [STATES.index(state) for state in states])

    def row_at(self, time: float) -> int:
        return min(int(np.searchsorted(self.times, time - 1e-6)), len(self.rows) - 1)


@dataclass(frozen=True, eq=False)
class Trace:
    times: np.ndarray
    uavs: list[TraceSeries]
    """Each covers every step."""
    targets: list[TraceSeries]
    """A target that left and came back has two."""


def read_trace(path: Path, scenario: Scenario, until: float) -> Trace | None:
    times: list[float] = []
    started: list[tuple[str, str, int, array[float]]] = []
    latest: dict[tuple[str, str], tuple[int, array[float]]] = {}
    with path.open(encoding="utf-8-sig", errors="replace", newline="") as file:
        reader = csv.reader(file)
        try:
            if next(reader, COLUMNS) != COLUMNS:
                raise ValueError
            for stamp, kind, name, x, y, z, battery, state in filter(None, reader):
                time = float(stamp)
                if not times or time > times[-1]:
                    if time > until + 1e-3:
                        break
                    times.append(time)
                step, values = latest.get((kind, name), (0, None))
                if values is None or step != len(times) - 2:
                    values = array("d")
                    started.append((kind, text_of(name), len(times) - 1, values))
                latest[kind, name] = len(times) - 1, values
                charge, code = (float(battery), _STATE_CODES[state]) if kind == "uav" else (0, 0)
                values.extend((time, float(x), float(y), float(z), charge, code))
        except (ValueError, KeyError, csv.Error):
            raise _damaged(
                f"{path}:{reader.line_num}", f"is not a row of {','.join(COLUMNS)}"
            ) from None
    tracks: dict[str, list[TraceSeries]] = {"uav": [], "target": []}
    for kind, name, first, values in started:
        rows = np.frombuffer(values).reshape(-1, 6)
        tracks["uav" if kind == "uav" else "target"].append(TraceSeries(name, first, rows))
        if not np.isfinite(rows).all():
            raise _damaged(str(path), "holds a number that is not finite")
    if not times:
        return None
    whole = [track.name for track in tracks["uav"] if len(track.rows) == len(times)]
    if len(whole) < len(tracks["uav"]) or not set(whole) <= scenario.mission.uavs.keys():
        raise _damaged(str(path), "does not have a row per step for the UAVs of scenario.yaml")
    return Trace(np.array(times), tracks["uav"], tracks["target"])


def _damaged(place: str, fault: str) -> InputError:
    return InputError(f"{place}: {fault}; run the folder's scenario.yaml again")


def stretches(holds: np.ndarray) -> Iterator[tuple[int, int]]:
    """Yield the first and the last index of each unbroken run of True."""
    edges = np.flatnonzero(np.diff(holds, prepend=False, append=False))
    return zip(edges[::2].tolist(), (edges[1::2] - 1).tolist(), strict=True)


def changes(values: np.ndarray) -> np.ndarray:
    """Return index 0, and every index whose value differs from the one before."""
    return np.flatnonzero(np.diff(values, prepend=math.nan) != 0)


def thinned(times: np.ndarray, values: np.ndarray, tolerance: float) -> np.ndarray:
    """Return indices between which a straight line in time stays within `tolerance` of `values`.

    This is Douglas and Peucker's method, with the distance taken at equal times.
    """
    values = values.reshape(len(times), -1)
    kept = [*range(0, len(times) - 1, _LONGEST_LEG), len(times) - 1]
    legs = list(pairwise(kept))
    while legs:
        start, end = legs.pop()
        share = (times[start:end] - times[start]) / (times[end] - times[start])
        line = values[start] + share[:, None] * (values[end] - values[start])
        errors = np.linalg.norm(values[start:end] - line, axis=1)
        if errors.max() > tolerance:
            kept.append(start + int(errors.argmax()))
            legs += [(start, kept[-1]), (kept[-1], end)]
    return np.sort(kept)
