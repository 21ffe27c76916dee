"""Which part of a map to show. A town's outlying roads are often longer than the town is wide."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from lomoro.model.geometry import Point
from lomoro.scenario.scenario import Scenario

_STRAYS = 2.0  # percent of the tracks' rows, on each side, that are left to the picture's margin
_OUTSKIRTS = 5.0  # percent of a town's junctions, likewise
_TOWN = 100  # junctions; a smaller map is shown whole
_FIRST_MINUTES = 600.0  # seconds of a target's roaming to leave room for
_LEAST_FOOTPRINTS = 4  # across the picture


class Bounds(NamedTuple):
    west: float
    south: float
    east: float
    north: float

    @property
    def middle(self) -> Point:
        return (self.west + self.east) / 2, (self.south + self.north) / 2

    @property
    def span(self) -> float:
        """Metres along the longer side."""
        return max(self.east - self.west, self.north - self.south)


def bounds_around(scenario: Scenario, *places: ArrayLike) -> Bounds:
    """Return the bounds of the pad, the stations and `places`, each of which is rows of x and y."""
    mission = scenario.mission
    loops = [station.path or [station.position_at(0.0)] for station in scenario.stations]
    points = np.vstack([list(mission.start_positions.values()), *loops, *places])
    low, high = points.min(axis=0), points.max(axis=0)
    least = 2 * _LEAST_FOOTPRINTS * max(uav.footprint for uav in mission.uavs.values())
    room = max(least - (high - low).max(), 0.0) / 2
    return Bounds(*(low - room).tolist(), *(high + room).tolist())


def action_bounds(scenario: Scenario, *places: ArrayLike) -> Bounds:
    """Return where the mission is likely to take place, with `places` inside."""
    return bounds_around(scenario, *(list(_targets_reach(scenario)) or [_core(scenario)]), *places)


def _targets_reach(scenario: Scenario) -> Iterator[np.ndarray]:
    whole = np.reshape(scenario.mission.roads.bounds, (2, 2))
    for group in scenario.targets:
        if group.tracks:
            rows = np.vstack(list(group.tracks.rows.values()))
            yield np.percentile(rows[:, 1:3], [_STRAYS, 100 - _STRAYS], axis=0)
    entering = [event.add_target for event in scenario.events if event.add_target]
    for target in [*scenario.first_targets, *entering]:
        if target.area:
            yield np.array(target.area)
        elif target.position is None or len(scenario.mission.roads.junctions) < _TOWN:
            yield whole
        else:
            # Turning at random, it gets far less than half its way's length from its start.
            reach = target.speed_range[1] * min(scenario.duration, _FIRST_MINUTES) / 2
            yield np.clip(np.add(target.position, [[-reach], [reach]]), *whole)


def _core(scenario: Scenario) -> np.ndarray:
    roads = scenario.mission.roads
    if len(roads.junctions) < _TOWN:
        return np.reshape(roads.bounds, (2, 2))
    return np.percentile(list(roads.junctions.values()), [_OUTSKIRTS, 100 - _OUTSKIRTS], axis=0)
