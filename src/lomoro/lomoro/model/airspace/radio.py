"""The area in which a UAV is within radio range, at any height at which it may fly."""

from collections.abc import Iterable, Sequence

import numpy as np
import shapely

from lomoro.model.geometry import Point
from lomoro.model.ground.ground import Ground

_BEARINGS = np.linspace(0.0, 2 * np.pi, 64, endpoint=False)
_RINGS = 64  # at which the ground is looked up along each bearing


def radio_coverage(
    radios: Iterable[Sequence[Point]], reach: float, highest: float, ground: Ground
) -> shapely.Geometry:
    """Return where some radio is within `reach` of a UAV that is up to `highest` above the ground.

    Each radio is given by its place, or by the corners of the loop that it is driven round.
    """
    areas = [
        shapely.intersection_all([_round(place, reach, highest, ground) for place in places])
        for places in radios
    ]
    return shapely.unary_union(areas).buffer(0.0)


def _round(radio: Point, reach: float, highest: float, ground: Ground) -> shapely.Geometry:
    directions = np.column_stack([np.cos(_BEARINGS), np.sin(_BEARINGS)])
    distances = np.linspace(0.0, reach, _RINGS)[:, None]
    places = radio + distances[..., None] * directions
    rise = ground.terrain.heights_at(places.reshape(-1, 2)).reshape(_RINGS, -1)
    rise -= ground.surface(radio)
    vertical = np.maximum.accumulate(np.maximum(rise + highest, -rise))
    radii = np.minimum(distances, np.sqrt(np.maximum(reach**2 - vertical**2, 0.0))).max(axis=0)
    return shapely.Polygon(radio + radii[:, None] * directions).buffer(0.0)
