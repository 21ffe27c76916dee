"""How likely a target is to be at a place."""

import math
from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from lomoro.model.geometry import Point
from lomoro.perception.kalman import Fix

_UNFORESEEN = 0.05  # the chance that it is anywhere in its reach, whatever is believed
_BEYOND_REACH = 1e-3  # how much less likely still a place is that it cannot have got to
_SPEEDING = 1.5  # times its stated top speed, at which its reach grows
_BLUR = 0.3  # of the spread of the places: about Silverman's rule, for a hundred of them


def density(
    place: Point,
    time: float,
    latest: Fix,
    top_speed: float,
    whereabouts: Callable[[], NDArray[np.float64]] | None,
    sight: float,
    noise: float,
) -> float:
    """Return the probability for each square metre. Without `whereabouts`, it is held elsewhere."""
    reach = sight + math.sqrt(latest.position_variance)
    reach += _SPEEDING * top_speed * max(time - latest.time, 0.0)
    anywhere, distance = _UNFORESEEN / (math.pi * reach**2), math.dist(place, latest.position)
    if distance > reach:
        return anywhere * _BEYOND_REACH * (reach / distance) ** 2
    if whereabouts is None:
        return anywhere
    # With a hundred places NumPy's calls cost more than their work, and `var` makes many.
    east, north = (whereabouts() - place).T
    squares, count = east * east + north * north, len(east)
    variance = squares.sum() / count - (east.sum() ** 2 + north.sum() ** 2) / count**2
    spread = math.sqrt(max(variance, 0.0))
    blur = max(min(_BLUR * spread, sight / 2), sight / 7, 2 * noise)
    near = np.exp(squares / (-2 * blur**2)).sum() / count
    return anywhere + float(near) / (math.tau * blur**2)
