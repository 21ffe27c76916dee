"""The order in which fixed places are visited.

A schedule sees only each target's next watch. Left to itself, it would take the places in a new
order every time, and each change makes one gap short and another long. So places that have the same
`max_gap` are joined in one round, and the schedule only decides who flies which stretch of it.
"""

from functools import lru_cache

import numpy as np

from lomoro.kernels.records import Floats, Integers, Table
from lomoro.model.geometry import Point

_TRIALS = 300  # places, for all the starting orders together


def add_round_detours(tasks: Table, detours: Floats) -> None:
    """Make the way from one place to another as long as it is along their round."""
    for gap in np.unique(tasks["max_gap"][tasks["is_place"] > 0]):
        rows = np.flatnonzero((tasks["is_place"] > 0) & (tasks["max_gap"] == gap))
        detours[np.ix_(rows, rows)] += _round_detours(tuple(tasks[["x", "y"]][rows].tolist()))


@lru_cache(maxsize=16)
def _round_detours(places: tuple[Point, ...]) -> Floats:
    points = np.array(places)
    apart = np.linalg.norm(points[:, None] - points, axis=2)
    order = shortest_round(apart)
    legs = apart[order, np.roll(order, -1)]
    marks = np.empty(len(order))
    marks[order] = np.cumsum(legs) - legs
    along = (marks - marks[:, None]) % (legs.sum() + 1e-9)
    detours: Floats = (along - apart).clip(min=0.0)
    return detours


def shortest_round(apart: Floats) -> Integers:
    """Return a short closed tour: the best of a few random ones, each improved by 2-opt."""
    rng, count = np.random.default_rng(0), len(apart)
    tours = [_untangled(rng.permutation(count), apart) for _ in range(max(_TRIALS // count, 1))]
    return min(tours, key=lambda tour: apart[tour, np.roll(tour, -1)].sum())


def _untangled(tour: Integers, apart: Floats) -> Integers:
    """Reverse stretches of the tour for as long as that shortens it."""
    has_gained = True
    while has_gained:
        has_gained = False
        for first in range(len(tour) - 2):
            a, b, c, d = (
                tour[first],
                tour[first + 1],
                tour[first + 2 :],
                np.roll(tour, -1)[first + 2 :],
            )
            gains = apart[a, b] + apart[c, d] - apart[a, c] - apart[b, d]
            if gains.max() > 1e-6:
                stretch = slice(first + 1, first + 3 + int(gains.argmax()))
                tour[stretch], has_gained = tour[stretch][::-1], True
    return tour
