"""The visibility graph of the corners at which ways round zones turn."""

import math
from collections.abc import Sequence

import networkx as nx
import numpy as np

from lomoro.model.airspace.outlines import Region
from lomoro.model.geometry import Point

MOST_CORNERS = 1_000
"""The table of distances takes the cube of this in time. Beyond it, corners are thinned out."""

_FIRST_TRY = 32  # corners near the straight line, among which most ways start and end
_NEIGHBOURS = 12  # kept corners that a thinned-out one looks for


class CornerGraph:
    """The cheapest ways between corners. Each leg costs its length and `corner_cost`."""

    def __init__(self, blocked: Region, corners: Sequence[Point], corner_cost: float) -> None:
        self._blocked, self._corner_cost = blocked, corner_cost
        self._all = np.array(list(dict.fromkeys(corners))).reshape(-1, 2)
        self._places = self._all
        if len(self._all) > MOST_CORNERS:
            self._places, lengths = _thinned(blocked, self._all)
        else:
            lengths = _sight_table(blocked, self._all)
        self.corners: list[Point] = [(x, y) for x, y in self._places.tolist()]
        self._legs = lengths + corner_cost
        self.distances = _cheapest(self._legs)

    def way(self, start: Point, end: Point) -> tuple[list[Point], float]:
        """Return the corners between two places that cannot see each other, and the cost."""
        corners, cost = self._by_kept_corners(start, end)
        if math.isfinite(cost) or len(self._places) == len(self._all):
            return corners, cost
        # A place may be in a nook from which only thinned-out corners can be seen.
        (lead, first), (tail, last) = self._way_out(start), self._way_out(end)
        corners, cost = self._by_kept_corners([start, *lead][-1], [end, *tail][-1])
        return ([*lead, *corners, *tail] if corners else []), first + cost + last

    def _by_kept_corners(self, start: Point, end: Point) -> tuple[list[Point], float]:
        # No way through a corner costs less than this, so the far ones need seldom be tried.
        floor = _lengths(self._places, start) + _lengths(self._places, end) + self._corner_cost
        order, count = floor.argsort(), _FIRST_TRY
        while len(order):
            near = np.sort(order[:count])
            first, last = (
                self._blocked.sight_lines(np.array(place), self._places[near])
                for place in (start, end)
            )
            entries, exits = np.isfinite(first), np.isfinite(last)
            between = self.distances[np.ix_(near[entries], near[exits])]
            costs = first[entries, None] + between + last[exits] + self._corner_cost
            least = float(costs.min(initial=math.inf))
            if math.isfinite(least) and (count >= len(order) or least <= floor[order[count]]):
                row, column = np.unravel_index(costs.argmin(), costs.shape)
                return self._chain(near[entries][row], near[exits][column]), least
            if count >= len(order):
                break
            count = min(4 * count, int(np.searchsorted(floor[order], least)))
        return [], math.inf

    def _chain(self, first: int, last: int) -> list[Point]:
        chain = [first]
        while chain[-1] != last:
            chain.append(int((self._legs[chain[-1]] + self.distances[last]).argmin()))
        return [self.corners[index] for index in chain]

    def _way_out(self, place: Point) -> tuple[list[Point], float]:
        """Return the corner to pass for a view of a kept one, if one is needed, and the cost."""
        if np.isfinite(self._blocked.sight_lines(np.array(place), self._places)).any():
            return [], 0.0
        lengths = self._blocked.sight_lines(np.array(place), self._all)
        x, y = self._all[lengths.argmin()].tolist()
        return [(x, y)], float(lengths.min()) + self._corner_cost


def _lengths(places: np.ndarray, point: Point | np.ndarray) -> np.ndarray:
    return np.asarray(np.hypot(*(places - point).T))


def _sight_table(blocked: Region, places: np.ndarray) -> np.ndarray:
    table = np.full((len(places), len(places)), math.inf)
    for row in range(1, len(places)):
        table[row, :row] = table[:row, row] = blocked.sight_lines(places[row], places[:row])
    return table


def _cheapest(legs: np.ndarray) -> np.ndarray:
    """Floyd and Warshall's table of distances."""
    table, by_way_of = legs.copy(), np.empty_like(legs)
    np.fill_diagonal(table, 0.0)
    for via in table:
        np.minimum(table, np.add(via[:, None], via, out=by_way_of), out=table)
    return table


def _thinned(blocked: Region, places: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return some of the corners, and the lengths of the clear lines between them.

    A way by fewer corners may be longer, but is as clear. They are spread evenly; then those are
    added that see none of the others, and those that link groups which cannot see each other.
    """
    kept = _spread(places, 3 * MOST_CORNERS // 4)
    seen = {}
    for index in sorted(set(range(len(places))) - set(kept)):
        near = np.array(kept)[_lengths(places[kept], places[index]).argsort()[:_NEIGHBOURS]]
        seen[index] = near[np.isfinite(blocked.sight_lines(places[index], places[near]))].tolist()
        if not seen[index] and len(kept) < MOST_CORNERS:
            kept.append(index)
    table = _sight_table(blocked, places[kept])
    groups = nx.utils.UnionFind()
    for one, other in np.argwhere(np.tril(np.isfinite(table))).tolist():
        groups.union(kept[one], kept[other])
    for index, others in seen.items():
        if len({groups[other] for other in others}) > 1:
            groups.union(*others)
            lengths = blocked.sight_lines(places[index], places[kept])
            table = np.pad(table, (0, 1), constant_values=math.inf)
            table[-1, :-1] = table[:-1, -1] = lengths
            kept.append(index)
    return places[kept], table


def _spread(places: np.ndarray, count: int) -> list[int]:
    """Return `count` of the places, each as far as can be from those before it."""
    chosen, nearest = [0], _lengths(places, places[0])
    while len(chosen) < count:
        chosen.append(int(nearest.argmax()))
        nearest = np.minimum(nearest, _lengths(places, places[chosen[-1]]))
    return chosen
