"""How much looking it takes to be sure, with the sensors as they have proved to be."""

import math
from functools import lru_cache
from itertools import combinations
from statistics import fmean
from typing import NamedTuple

from lomoro.model.mission import Mission
from lomoro.model.roads import Lane
from lomoro.strategies.visits.tracker.calibration import Calibration
from lomoro.strategies.visits.tracker.hypothesis import SIGMAS

DECISIVE = 12.0
"""The log of the odds at which a less likely road is ruled out."""

_UNLUCKY = 1e-4  # the chance of a run of missed scans that a watch need not outlast
_LONGEST_STAY = 1 / 3  # of the horizon: a look later on tells more than staying longer would
_LOOK_COST = 0.35  # of the horizon: the flight that one more look at a target adds, on average
_WAITED = 0.25  # of a window, on average: half of them are narrowed by some other look first
_PARTING = 0.5  # of its footprint: how far a UAV that leaves still has the target in view


class Stay(NamedTuple):
    """Seconds after a pass for which the target is kept in view."""

    least: float
    """What exact sensors would need."""
    road: float
    """Until it is known which road it took."""
    speed: float
    """Until timing it any longer would cost more than it saves at the next junction."""

    def ends(self, earliest: float, latest: float) -> float:
        """Return the end of the watch of a pass within these bounds.

        It sees even the latest pass. The UAV that is there finds out whether the target is late,
        and then stays on, so the rest is planned for a likelier one.
        """
        middle = (earliest + latest) / 2
        return max(latest + self.least, (middle + latest) / 2 + self.road, middle + self.speed)

    @property
    def longest(self) -> float:
        return max(self.road, self.speed)


class Evidence:
    def __init__(self, mission: Mission) -> None:
        self._mission = mission
        self.calibration = Calibration.as_rated(mission.sensing)
        self.footprint = min(kind.sight for kind in mission.envelopes.values())
        self._parting = _PARTING * min(uav.sight / uav.speed for uav in mission.envelopes.values())
        self._stay = lru_cache(maxsize=8 * len(mission.roads.lanes))(self._work_out_stay)

    @property
    def noise(self) -> float:
        """Metres. Watches are planned for this, and detections are weighed by its upper bound."""
        return self.calibration.noise.value

    @property
    def miss_rate(self) -> float:
        return self.calibration.miss_rate.value

    @property
    def delay(self) -> float:
        return self.calibration.delay.value

    @property
    def blind_scans(self) -> int:
        """How many scans in a row may miss a target that is in view."""
        return math.ceil(math.log(_UNLUCKY, self.miss_rate)) if self.miss_rate else 0

    @property
    def widest_window(self) -> float:
        """The uncertainty of a pass, in seconds, beyond which a look is cheaper than waiting.

        On average, half of a window is waited out.
        """
        return 2 * _LOOK_COST * self._mission.horizon

    def stay(self, lane: Lane, speeds: tuple[float, float], max_gap: float) -> Stay:
        """Return how long to stay after the pass at the end of `lane`."""
        return self._stay(lane, speeds, max_gap, self.noise, self.miss_rate)

    def _work_out_stay(
        self, lane: Lane, speeds: tuple[float, float], max_gap: float, *_key: float
    ) -> Stay:
        step, onward = self._mission.step, self._mission.roads.onward(lane)
        most = math.ceil(_LONGEST_STAY * self._mission.horizon / step)
        is_known, speed = speeds[0] == speeds[1], fmean(speeds)
        least = telling = timing = 2 if is_known else 3
        if self.calibration.is_noisy and onward:
            for one, other in combinations(onward, 2):
                telling = max(telling, self._scans_to_tell_apart(one, other, speed, most))
            if not is_known:
                unseen = [min(each.line.length / speed, max_gap) for each in onward]
                timing = min(
                    range(least, most + least), key=lambda n: self._timing_cost(n, unseen, speed)
                )
        telling += self.blind_scans
        return Stay(least * step, telling * step, (timing + self.blind_scans) * step)

    def _scans_to_tell_apart(self, one: Lane, other: Lane, speed: float, most: int) -> int:
        """Twice the decisive odds on average, so that unlucky noise still reaches them."""
        odds, scans = 0.0, 0
        while odds < 2 * DECISIVE and scans < most:
            scans += 1
            along = speed * scans * self._mission.step
            apart = math.dist(one.line.point_at(along), other.line.point_at(along))
            odds += (1 - self.miss_rate) * (apart / self.noise) ** 2 / 2
        return scans

    def _timing_cost(self, scans: int, unseen: list[float], speed: float) -> float:
        """Seconds of staying for `scans`, and of what the uncertainty that is left costs later.

        `unseen` has, for each onward lane, the seconds until the target is next looked at.
        """
        step = self._mission.step
        seconds = scans * step + self._parting
        detections = (1 - self.miss_rate) * seconds / step
        # The slope of a line through evenly spaced points, whose start is roughly known.
        speed_error = SIGMAS * self.noise * math.sqrt(6 / detections) / seconds
        windows = [2 * speed_error / speed * each for each in unseen]
        look = _LOOK_COST * self._mission.horizon
        costs = [_WAITED * each if each <= self.widest_window else look for each in windows]
        return scans * step + fmean(costs)
