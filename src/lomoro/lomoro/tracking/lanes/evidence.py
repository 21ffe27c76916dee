"""How much looking it takes to be sure, with the sensors that the mission has."""

import math
from functools import cache
from itertools import combinations

from lomoro.model.mission import Mission
from lomoro.model.roads import Lane

DECISIVE = 12.0
"""The log of the odds at which a less likely road is ruled out."""


class Evidence:
    def __init__(self, mission: Mission) -> None:
        self._mission, sensing = mission, mission.sensing
        self.noise = max(sensing.noise, 1e-5)
        self.blind_scans = math.ceil(math.log(1e-4, sensing.miss_rate)) if sensing.miss_rate else 0
        """How many scans in a row may miss a target that is in view."""
        self.time_to_tell = cache(self._time_to_tell)

    def _time_to_tell(self, lane: Lane, speeds: tuple[float, float]) -> float:
        """Seconds after the pass at the end of `lane` until the new road and speed are known."""
        mission = self._mission
        steps = 2 if speeds[0] == speeds[1] else 3
        if mission.sensing.noise:
            pairs = combinations(mission.roads.onward(lane), 2)
            steps = max([steps, *(self._scans_to_tell_apart(*pair, speeds[0]) for pair in pairs)])
        return (steps + self.blind_scans) * mission.step

    def _scans_to_tell_apart(self, one: Lane, other: Lane, speed: float) -> int:
        """Twice the decisive odds on average, so that unlucky noise still reaches them."""
        mission, odds, scans = self._mission, 0.0, 0
        while odds < 2 * DECISIVE and scans * mission.step < mission.horizon / 3:
            scans += 1
            along = speed * scans * mission.step
            apart = math.dist(one.line.point_at(along), other.line.point_at(along))
            odds += (1 - mission.sensing.miss_rate) * (apart / self.noise) ** 2 / 2
        return scans
