"""A rough figure for how long it takes to find a real target again."""

from collections.abc import Sequence

import numpy as np
import shapely

from lomoro.model.geometry import Point
from lomoro.model.mission import Mission

SPREAD = 0.6
"""Of its top speed: how fast a real target gets away, on roads that wind and with waits."""

_CELL = 1.5  # sights: the side of a square that one pass takes in
_MOST_SAMPLES = 50_000


class SearchTimes:
    """The roads as the squares that a UAV must pass over to see them all."""

    def __init__(self, mission: Mission, reach: float) -> None:
        """`reach` is how many metres a UAV sees to either side."""
        self._speed = min(kind.speed for kind in mission.envelopes.values())
        self._side = _CELL * reach
        length = sum(road.length for road in mission.roads.roads)
        points = np.array(mission.roads.sample(max(self._side / 2, length / _MOST_SAMPLES)))
        self._cells = np.unique((points / self._side).round(), axis=0) * self._side

    def after(self, unseen: np.ndarray, place: Point, top_speed: float) -> np.ndarray:
        """Return the seconds to sweep where a target may be, `unseen` seconds after `place`."""
        distances = np.sort(np.hypot(*(self._cells - place).T))
        cells = np.searchsorted(distances, SPREAD * top_speed * unseen)
        return np.asarray(cells * self._side / self._speed)

    def of_area(self, corners: Sequence[Point], margin: float) -> float:
        """Return the seconds to sweep the roads in an area, or at one point, and `margin` round."""
        area = shapely.Polygon(corners) if len(corners) > 1 else shapely.Point(corners[0])
        cells = shapely.dwithin(area, shapely.points(self._cells), margin + self._side / 2).sum()
        return float(cells * self._side / self._speed)
