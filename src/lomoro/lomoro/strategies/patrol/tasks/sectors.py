"""Which targets are near enough to share UAVs, and how much flying lies between them."""

from collections.abc import Sequence

import numpy as np

_TOUR = 1.3  # a tour through points is about this much longer than their spanning tree
# Of the interval: a UAV that flew farther could not be back in time. Intervals come from samples
# and waver, so targets join a sector below the first share and part only above the second.
_JOIN_BELOW, _PART_ABOVE = 0.35, 0.45


def sectors(
    positions: np.ndarray,
    intervals: np.ndarray,
    speed: float,
    sight: float,
    widest: float,
    before: Sequence[object],
) -> list[tuple[list[int], float]]:
    """Return the numbers of the targets in each sector, and the UAVs that flying among them takes.

    Prim's algorithm grows a least spanning tree, which is cut where an edge is too long to fly.
    What is then wider than `widest` metres is halved. `before` names each target's last sector.
    """
    count = len(positions)
    nearest, distance, loads = np.zeros(count, int), np.full(count, np.inf), np.zeros(count)
    left, tree_of = np.ones(count, bool), np.arange(count)
    for _ in range(count):
        new = int(np.flatnonzero(left)[distance[left].argmin()])
        interval = (intervals[new] + intervals[nearest[new]]) / 2
        share = max(distance[new] - sight, 0.0) / speed / interval
        if share <= (_PART_ABOVE if before[new] == before[nearest[new]] else _JOIN_BELOW):
            tree_of[new], loads[new] = tree_of[nearest[new]], _TOUR * share
        left[new] = False
        apart = np.hypot(*(positions - positions[new]).T)
        nearest[apart < distance] = new
        distance = np.minimum(distance, apart)
    return [
        (members.tolist(), float(loads[members].sum()))
        for tree in np.unique(tree_of)
        for members in _halved(np.flatnonzero(tree_of == tree), positions, widest)
    ]


def _halved(members: np.ndarray, positions: np.ndarray, widest: float) -> list[np.ndarray]:
    # Stragglers at the edge are no reason to halve it.
    widths = np.ptp(np.quantile(positions[members], [0.1, 0.9], axis=0), axis=0)
    if widths.max() <= widest:
        return [members]
    ordered = members[np.argsort(positions[members, widths.argmax()], kind="stable")]
    halves = np.array_split(ordered, 2)
    return [part for half in halves for part in _halved(np.sort(half), positions, widest)]
