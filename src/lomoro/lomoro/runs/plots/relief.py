"""The terrain of a site as a grid to draw: its heights, its shading and its contour lines."""

import math
from dataclasses import dataclass

import numpy as np
from contourpy import LineType, contour_generator
from numpy.typing import NDArray

from lomoro.model.ground.terrain import LEVEL
from lomoro.model.mission import Mission

Floats = NDArray[np.float64]

_MARGIN = 0.12  # of the site's longer side
_MOST_CONTOURS = 24
SUN = np.array([-0.5, 0.5, math.sqrt(0.5)])
"""The way to the light, which maps put in the north-west."""


@dataclass(frozen=True)
class Relief:
    xs: Floats
    ys: Floats
    heights: Floats
    """By y and x, in metres above the ground at the pad."""

    @property
    def shading(self) -> Floats:
        """From -1 to 1: how much more light each cell gets than level ground."""
        north, east = np.gradient(self.heights, self.ys, self.xs)
        light = (SUN[2] - east * SUN[0] - north * SUN[1]) / np.sqrt(1 + east**2 + north**2)
        return np.asarray(np.clip((light - SUN[2]) / SUN[2], -1, 1))

    @property
    def contour_interval(self) -> float:
        least = max(float(np.ptp(self.heights)) / _MOST_CONTOURS, 1.0)
        power = 10.0 ** math.floor(math.log10(least))
        return next(power * factor for factor in (1, 2, 5, 10) if power * factor >= least)

    def contours(self) -> list[tuple[float, Floats]]:
        """Return each line's height, and its rows of x and y."""
        tracer = contour_generator(self.xs, self.ys, self.heights, line_type=LineType.Separate)
        step = self.contour_interval
        levels = np.arange(math.floor(self.heights.min() / step) + 1, self.heights.max() / step)
        return [
            (level, np.asarray(line, dtype=float))
            for level in (step * levels).tolist()
            for line in tracer.lines(level)
        ]


def relief_of(mission: Mission, most_cells: int) -> Relief | None:
    """Return the ground round the roads, stations and buildings, or `None` if it is level."""
    terrain = mission.ground.terrain
    if terrain is LEVEL:
        return None
    stations = [each.position_at(0.0) for each in mission.stations.values()]
    places = np.vstack([np.reshape(mission.roads.bounds, (2, 2)), mission.pad, *stations])
    margin = _MARGIN * np.ptp(places, axis=0).max()
    boxes = [np.reshape(each.outline.bounds, (2, 2)) for each in mission.ground.buildings]
    places = np.vstack([places - margin, places + margin, *boxes])
    low, high = places.min(axis=0), places.max(axis=0)
    counts = np.ceil(most_cells * (high - low) / (high - low).max()).astype(int) + 1
    xs, ys = (np.linspace(*each) for each in zip(low, high, counts, strict=True))
    grid = np.stack(np.meshgrid(xs, ys), axis=-1)
    return Relief(xs, ys, terrain.heights_at(grid.reshape(-1, 2)).reshape(grid.shape[:2]))
