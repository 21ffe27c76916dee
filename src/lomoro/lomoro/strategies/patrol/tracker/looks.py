"""Where the UAVs have looked lately, thinned to one footprint for each UAV and tick."""

import math
from dataclasses import dataclass

import numpy as np

from lomoro.model.geometry import Point
from lomoro.model.mission import Mission
from lomoro.strategies.patrol.tracker.kernels.tables import LOOK

_TICK = 0.4  # sensor ranges that the fastest UAV flies in one tick
_TICKS_KEPT = 400  # older looks say little of where a target is now
_FEW = 16  # looks: sifting so few costs more than it saves
_LEAST_MISS = 0.03  # for one tick: a target may be hidden in a way that no rating tells of


@dataclass(slots=True)
class _Pending:
    centre: Point
    miss: float


class LookLog:
    def __init__(self, mission: Mission) -> None:
        crossing = min(uav.footprint / uav.max_speed for uav in mission.uavs.values())
        self.tick = mission.step * max(round(min(_TICK * crossing, 1.0) / mission.step), 1)
        self.stride = max(2 * self.tick, 2.0)
        """The most seconds that a particle moves at once."""
        self.time = -math.inf
        self._radii = {name: kind.sight for name, kind in mission.envelopes.items()}
        self._pending: dict[str, _Pending] = {}
        self._looks = self._latest = np.zeros(0, LOOK)
        self._time_before = -math.inf

    def note(self, uav: str, centre: Point, miss: float) -> None:
        """Take in a scan that would have missed a target with the probability `miss`."""
        pending = self._pending.setdefault(uav, _Pending(centre, 1.0))
        pending.centre, pending.miss = centre, pending.miss * miss

    def close_tick(self, time: float) -> bool:
        """Enter the scans since the last tick, if it is time to, and return whether it was."""
        if time < self.time + self.tick - 1e-6:
            return False
        rows = [
            (time, *pending.centre, self._radii[uav], max(pending.miss, _LEAST_MISS))
            for uav, pending in self._pending.items()
        ]
        self._latest, self._pending = np.array(rows, LOOK), {}
        oldest = np.searchsorted(self._looks["time"], time - _TICKS_KEPT * self.tick)
        self._looks = np.concatenate([self._looks[oldest:], self._latest])
        self._time_before, self.time = self.time, time
        return True

    def since(self, time: float, place: Point, reach: float) -> np.ndarray:
        """Return the looks after `time`. If they are many, only those within `reach` of `place`."""
        is_latest = self._time_before <= time < self.time
        if is_latest and len(self._latest) <= _FEW:
            return self._latest
        looks = self._latest if is_latest else self._looks
        looks = looks[np.searchsorted(looks["time"], time, "right") :]
        apart = np.hypot(looks["x"] - place[0], looks["y"] - place[1])
        return looks[apart < reach + looks["radius"]]
