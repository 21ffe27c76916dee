"""What has been seen of one real target, and what that says of its habits."""

import math
from dataclasses import dataclass, field

import numpy as np

from lomoro.kernels.records import Table
from lomoro.model.geometry import Point
from lomoro.model.target import Briefing
from lomoro.perception.association.contact import IN_CONTACT
from lomoro.perception.kalman import Fix
from lomoro.strategies.patrol.tracker.kernels.tables import HABITS
from lomoro.strategies.patrol.tracker.reports import ReportLog

_PACES_KEPT = 12
_MOVING = 0.3  # of the top speed: a slower stretch had a stop in it, and says nothing of pace
_DRIVES = 4.0  # m/s: a target that can go faster is taken to mind one-way streets
_WIDEST_SIDESTEP = 5.0  # metres from a road's line to its usual lane or pavement


@dataclass(slots=True)
class RoadTrack:
    """All of it can be saved. The particles are drawn from it whenever they are needed."""

    briefing: Briefing
    fix: Fix
    watched_until: float
    milestone: tuple[float, Point]
    """When and where the stretch began over which its pace is being measured."""
    trend: Point = (0.0, 0.0)
    """The direction in which it has been making its way."""
    paces: list[float] = field(default_factory=list)
    covered: float = 0.0
    """The seconds that it is thought to have spent under cover from its last watch to its fix."""
    is_followed: bool = True
    """Whether its fix is good enough to follow it by, as one from a sensor is."""
    is_sought: bool = False
    """Whether it was missing when it was briefed, and there has been no fix of it since."""
    reports: ReportLog | None = None

    @classmethod
    def briefed(cls, briefing: Briefing, noise: float) -> "RoadTrack":
        time, fix = briefing.time, Fix.briefed(briefing, 0.0 if briefing.is_place else noise)
        track = cls(briefing, fix, time, (time, briefing.position))
        track.is_followed, track.is_sought = not briefing.is_missing, briefing.is_missing
        if briefing.reports:
            track.reports = ReportLog(briefing.reports.every, time)
        return track

    @property
    def top_speed(self) -> float:
        """As briefed, unless it has been seen to go faster."""
        return max([self.briefing.speed_range[1], *self.paces])

    @property
    def due(self) -> float:
        return self.watched_until + self.covered + self.briefing.max_gap

    def is_reporting(self, now: float) -> bool:
        return bool(self.reports and not self.is_sought and not self.reports.has_stopped(now))

    def take_fix(self, fix: Fix, noise: float, footprint: float) -> None:
        if self.is_sought:  # nothing is known of the way by which it came
            self.is_sought, self.milestone = False, (fix.time, fix.position)
        self.fix = fix
        self._measure_pace(max(footprint / 2, 10 * noise))

    def note_watch(self, time: float) -> None:
        self.watched_until, self.covered = max(self.watched_until, time), 0.0

    def habits(self, footprint: float, has_buildings: bool) -> Table:
        """Return a table of HABITS, with one row."""
        low, high = self.briefing.speed_range[0], self.top_speed
        pace, spread = low + 0.6 * (high - low), 0.25 * (high - low)
        if self.paces:
            # Bends and pauses only ever make a stretch look slow, so take the upper ones.
            upper = sorted(self.paces)[len(self.paces) // 3 :]
            pace = upper[len(upper) // 2]
            spread = max(spread / math.sqrt(1 + len(upper)), (upper[-1] - upper[0]) / 3)
        row = (
            math.sqrt(self.fix.position_variance),
            *self.trend,
            pace,
            spread,
            0.97 * low,  # no speed is known exactly
            1.03 * high,
            min(_WIDEST_SIDESTEP, footprint / 7),
            *(self.briefing.size, self.watched_until + self.covered, self.briefing.max_gap),
            high > _DRIVES,
            has_buildings and not self.briefing.is_place,
        )
        return np.array([row], HABITS)

    def _measure_pace(self, stretch: float) -> None:
        (since, (x, y)), (time, place) = self.milestone, (self.fix.time, self.fix.position)
        distance = math.dist((x, y), place)
        if distance < stretch or time < since + IN_CONTACT:
            return
        self.milestone = time, place
        self.trend = (place[0] - x) / distance, (place[1] - y) / distance
        pace, (low, high) = distance / (time - since), self.briefing.speed_range
        if pace > max(_MOVING * high, 0.8 * low):
            self.paces = [*self.paces[1 - _PACES_KEPT :], pace]
