"""How early a watch must be, so that a spare can still keep the gap if its UAV fails."""

import math
from functools import cache

from lomoro.model.geometry import Course, Point
from lomoro.model.mission import Mission
from lomoro.strategies.visits.tasks.timing import WatchTiming
from lomoro.strategies.visits.tracker.track import LaneTrack

_MOST = 0.75  # of a gap: with less than the rest between watches, a UAV would never get away
_CLEAR_OF_THE_PASS = 4  # watches: a revisit any nearer would be merged with the watch of the pass


class Slack:
    """A UAV may fail just as its watch ends, so the spare's time counts from then."""

    def __init__(self, mission: Mission, footprint: float) -> None:
        self._mission, self._footprint = mission, footprint
        self._timing = WatchTiming.of(mission)
        self._slowest_uav = min(kind.speed for kind in mission.envelopes.values())
        self._response_in = cache(self._response_in_cell)

    def of(self, track: LaneTrack, course: Course, due: float) -> float:
        """Return the seconds to keep in hand before `due`."""
        if not self._mission.planner.redundancy:
            return 0.0
        seconds, passes = self._response(course.at(due)), track.estimate.pass_times[0]
        if passes < due:  # the spare may come after the pass, and must then look down each road
            to_spare = due - self.at_the_pass(track) - passes
            if to_spare >= 0.0:  # each second after the pass lengthens that search
                growth = self._search_per_metre(track) * track.briefing.speed_range[1]
                seconds = due - passes - to_spare / (1 + growth)
            else:  # a revisit must come first
                seconds = max(seconds, due - passes + _CLEAR_OF_THE_PASS * self._timing.duration)
        return min(seconds, _MOST * track.briefing.max_gap)

    def at_the_pass(self, track: LaneTrack) -> float:
        """Return the seconds that a watch needs in hand if it starts at the next pass."""
        if not self._mission.planner.redundancy:
            return 0.0
        lane, briefing = track.estimate.lane, track.briefing
        response = self._response(lane.end)
        beyond = max(briefing.speed_range[1] * response - self._footprint / 2, 0.0)
        wrong_roads = max(len(self._mission.roads.onward(lane)) - 1, 0)
        turning = wrong_roads * (self._mission.planner.latency + self._timing.duration)
        seconds = response + self._search_per_metre(track) * beyond + turning
        return min(seconds, _MOST * briefing.max_gap)

    def _search_per_metre(self, track: LaneTrack) -> float:
        """Seconds to fly a metre down every onward road, and back up all but the last."""
        ways = max(len(self._mission.roads.onward(track.estimate.lane)), 1)
        return (2 * ways - 1) / self._slowest_uav

    def _response(self, place: Point) -> float:
        """Seconds from the start of a watch that fails until a spare has `place` in sight."""
        cell = round(place[0] / self._footprint), round(place[1] / self._footprint)
        return self._timing.duration + self._response_in(cell)

    def _response_in_cell(self, cell: tuple[int, int]) -> float:
        place: Point = cell[0] * self._footprint, cell[1] * self._footprint
        [seconds] = self._mission.response_times([place])
        seconds = seconds if math.isfinite(seconds) else self._mission.response_time
        return seconds - self._footprint / self._slowest_uav
