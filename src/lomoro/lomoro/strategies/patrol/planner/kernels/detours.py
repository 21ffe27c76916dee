"""The ways round no-fly zones. `distances` are the costs from each corner to each other."""

import math

from lomoro.compiling import compiled, inner
from lomoro.kernels.records import Floats
from lomoro.kernels.walls import is_clear, outside


@inner
def _costs_to(walls: Floats, corners: Floats, distances: Floats, x: float, y: float) -> None:
    """Fill the third column of `corners` with the cost from each to x, y."""
    for corner in corners:
        corner[2] = math.inf
    for last in range(len(corners)):
        if is_clear(walls, corners[last, 0], corners[last, 1], x, y):
            leg = math.hypot(x - corners[last, 0], y - corners[last, 1])
            for k in range(len(corners)):
                corners[k, 2] = min(corners[k, 2], distances[last, k] + leg)


@inner
def _first_corner(walls: Floats, corners: Floats, x: float, y: float) -> tuple[int, float]:
    """After `_costs_to`, return the corner to make for from x, y, or -1, and the whole cost."""
    best, least = -1, math.inf
    for k in range(len(corners)):
        leg = math.hypot(corners[k, 0] - x, corners[k, 1] - y)
        if leg > 0 and leg + corners[k, 2] < least:  # noqa: SIM102, the second test is the dear one
            if is_clear(walls, x, y, corners[k, 0], corners[k, 1]):
                best, least = k, leg + corners[k, 2]
    return best, least


@inner
def next_corner(
    walls: Floats, corners: Floats, distances: Floats, x: float, y: float, to_x: float, to_y: float
) -> tuple[float, float]:
    """Return the first corner on the shortest way round the zones."""
    _costs_to(walls, corners, distances, to_x, to_y)
    best, _ = _first_corner(walls, corners, x, y)
    return (corners[best, 0], corners[best, 1]) if best >= 0 else (to_x, to_y)


@compiled
def find_detours(
    walls: Floats, corners: Floats, distances: Floats, places: Floats, detours: Floats
) -> None:
    """Fill `detours` with the metres that zones add, from each of `places` to each of the first."""
    for place in places:
        place[0], place[1] = outside(walls, place[0], place[1])
    for goal in range(detours.shape[1]):
        to_x, to_y, has_costs = places[goal, 0], places[goal, 1], False
        for origin in range(len(places)):
            x, y = places[origin, 0], places[origin, 1]
            if not is_clear(walls, x, y, to_x, to_y):
                if not has_costs:
                    _costs_to(walls, corners, distances, to_x, to_y)
                    has_costs = True
                way = min(_first_corner(walls, corners, x, y)[1], 1e7)
                detours[origin, goal] = way - math.hypot(to_x - x, to_y - y)
