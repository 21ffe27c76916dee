"""How early a watch must be, so that a spare can still keep the gap if its UAV fails."""

import math
from functools import cache

from lomoro.model.geometry import Course, Point
from lomoro.model.mission import Mission
from lomoro.tasks.junctions.timing import WatchTiming
from lomoro.tracking.lanes.track import LaneTrack

_MOST = 0.75  # of a gap: with less than the rest between watches, a UAV would never get away


class Slack:
    def __init__(self, mission: Mission, footprint: float) -> None:
        self._mission, self._footprint = mission, footprint
        self._timing = WatchTiming.of(mission)
        self._slowest_uav = min(kind.speed for kind in mission.envelopes.values())
        self._response = cache(self._response_in_cell)

    def of(self, track: LaneTrack, course: Course, due: float, grace: float) -> float:
        """Return the seconds to keep in hand before `due`.

        The UAV may fail at the very end of its watch. That of a pass starts up to `grace` after it.
        """
        if not self._mission.planner.redundancy:
            return 0.0
        x, y = course.at(due)
        cell = round(x / self._footprint), round(y / self._footprint)
        seconds = self._timing.duration + self._response(cell)
        if track.estimate.pass_times[0] < due:
            seconds += self._search(track, max(grace, 0.0) + seconds)
        return min(seconds, _MOST * track.briefing.max_gap)

    def _response_in_cell(self, cell: tuple[int, int]) -> float:
        """Seconds in which a spare has a place in sight."""
        place: Point = cell[0] * self._footprint, cell[1] * self._footprint
        [seconds] = self._mission.response_times([place])
        seconds = seconds if math.isfinite(seconds) else self._mission.response_time
        return seconds - self._footprint / self._slowest_uav

    def _search(self, track: LaneTrack, unseen: float) -> float:
        """Seconds to look down each road, for a target that passed a junction `unseen` ago."""
        ways = len(self._mission.roads.onward(track.estimate.lane))
        beyond = max(track.briefing.speed_range[1] * unseen - self._footprint / 2, 0.0)
        turning = self._mission.planner.latency + self._timing.duration
        return (2 * ways - 1) * beyond / self._slowest_uav + (ways - 1) * turning
