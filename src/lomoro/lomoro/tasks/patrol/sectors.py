"""Which targets are near enough to share UAVs, and how much flying lies between them."""

import numpy as np

_TOUR = 1.3  # a tour through points is about this much longer than their spanning tree
_TOO_FAR = 0.45  # of the interval: a UAV that flew farther could not be back in time


def sectors(
    positions: np.ndarray, intervals: np.ndarray, speed: float, sight: float
) -> list[tuple[list[int], float]]:
    """Return the numbers of the targets in each sector, and the UAVs that flying among them takes.

    Prim's algorithm grows a least spanning tree, which is cut where an edge is too long to fly.
    """
    count = len(positions)
    nearest, distance = np.zeros(count, int), np.full(count, np.inf)
    left = np.ones(count, bool)
    sector_of: dict[int, int] = {}
    members: list[list[int]] = []
    loads: list[float] = []
    for _ in range(count):
        new = int(np.flatnonzero(left)[distance[left].argmin()])
        interval = (intervals[new] + intervals[nearest[new]]) / 2
        share = max(distance[new] - sight, 0.0) / speed / interval
        if share > _TOO_FAR:
            sector_of[new] = len(members)
            members.append([new])
            loads.append(0.0)
        else:
            sector_of[new] = sector_of[nearest[new]]
            members[sector_of[new]].append(new)
            loads[sector_of[new]] += _TOUR * share
        left[new] = False
        apart = np.hypot(*(positions - positions[new]).T)
        nearest[apart < distance] = new
        distance = np.minimum(distance, apart)
    return list(zip(members, loads, strict=True))
