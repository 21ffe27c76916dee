"""How long a target can be left alone, by its speed and the roads round it."""

from dataclasses import dataclass

import numpy as np

from lomoro.model.flight.envelope import Envelope
from lomoro.strategies.patrol.tracker.cloud import SAMPLES, Cloud

_MOMENTS = np.array([0.02, 0.05, 0.1, 0.2, 0.3, 0.45, 0.6, 0.8])  # of `max_gap`
_CELL = 1.5  # sensor ranges: the side of a square that one pass takes in
_SEARCH_WEIGHT = 2.0  # the region grows while it is swept, and a first pass may fail
_SHARE_OF_GAP = 0.7  # by which the absence and the search after it should be over
_MOST_CELLS = 0.3 * SAMPLES  # beyond this, the samples no longer show how large the region is


@dataclass(frozen=True, slots=True)
class Absence:
    seconds: float
    search: float
    """Seconds that one UAV needs after that to sweep all the places where the target may be."""


def sweep_times(places: np.ndarray, uav: Envelope) -> np.ndarray:
    """Return the seconds to sweep each set of `places`, which go by set, axis and sample."""
    side = _CELL * uav.sight
    middle = np.median(places, axis=2, keepdims=True)
    cells = np.rint((places - middle) / side).astype(np.int64)
    numbers = np.sort(cells[:, 0] * 2**20 + cells[:, 1], axis=1)
    return np.count_nonzero(np.diff(numbers, axis=1), axis=1) * side / uav.speed


def best_absence(cloud: Cloud, since: float, max_gap: float, uav: Envelope) -> Absence:
    """Return the longest absence after a fix at `since` that leaves ample time to search."""
    seconds = _MOMENTS * max_gap
    searches = np.maximum.accumulate(sweep_times(cloud.foresee(since + seconds), uav))
    strain = np.maximum(
        (seconds + _SEARCH_WEIGHT * searches) / (_SHARE_OF_GAP * max_gap),
        searches * uav.speed / (_CELL * uav.sight) / _MOST_CELLS,
    )
    best = float(np.interp(1.0, strain, seconds))
    return Absence(best, float(np.interp(best, seconds, searches)))
