"""How fast recorded targets really go. A receiver's wander makes them look faster than they are."""

import math
from collections.abc import Sequence

import numpy as np

from lomoro.scenario.tracks.fixes import Array

_WINDOW = 20.0  # seconds, over which a wander of some metres adds little to a speed
_USUAL = 95  # per cent of its time on the move in which a target is no faster; the rest is faults
_MARGIN = 1.1
_SLOWEST = 0.5  # m/s


def speeds(rows: Array, window: float = 0.0) -> Array:
    """Return the speed in a straight line from each row to the first over `window` s later."""
    ends = np.searchsorted(rows[:, 0], rows[:, 0] + window, side="right")
    ends = ends[ends < len(rows)]
    steps = rows[ends] - rows[: len(ends)]
    return np.asarray(np.hypot(steps[:, 1], steps[:, 2]) / steps[:, 0])


def top_speed(tracks: Sequence[Array]) -> float:
    """Return the top speed to tell the planner: what the fastest target keeps up, and a margin."""
    longest = max(float(np.ptp(rows[:, 0])) for rows in tracks)
    sustained = [speeds(rows, min(_WINDOW, longest / 2)) for rows in tracks]
    usual = [np.percentile(each[each > 0], _USUAL) for each in sustained if each.any()]
    fastest_step = max(speeds(rows).max(initial=0.0) for rows in tracks)
    top = min(_MARGIN * max(usual, default=0.0), fastest_step)
    return math.ceil(round(10 * max(float(top), _SLOWEST), 3)) / 10
