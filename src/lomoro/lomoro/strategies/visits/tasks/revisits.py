"""The visits between junctions: the target nodes of the TVNN."""

import math
from dataclasses import replace

import numpy as np

from lomoro.model.geometry import Course
from lomoro.model.mission import Mission
from lomoro.model.visit import Tolerance, Visit, VisitKey, VisitKind
from lomoro.strategies.visits.tasks.timing import WatchTiming
from lomoro.strategies.visits.tracker.evidence import Evidence
from lomoro.strategies.visits.tracker.hypothesis import SIGMAS
from lomoro.strategies.visits.tracker.track import LaneTrack
from lomoro.strategies.visits.tuning import RevisitTuning

_TOLERATED = 0.2  # of the position error: less than one standard deviation
_OUT_OF_SIGHT = 1.0  # seconds without a detection


class Revisits:
    def __init__(self, mission: Mission, evidence: Evidence, tuning: RevisitTuning) -> None:
        self._mission, self._evidence, self._tuning = mission, evidence, tuning
        self._timing = WatchTiming.of(mission)

    def visit(
        self,
        track: LaneTrack,
        course: Course,
        now: float,
        *,
        due: float,
        next_watch: float,
        time_by: float,
        next_slack: float,
    ) -> Visit | None:
        """Return the revisit that is needed before `next_watch`, if one is.

        It keeps the gap by `due`, times the target by `time_by`, and keeps the track from growing
        too vague. Each of these times is infinite if there is none. `next_slack` is the seconds by
        which redundancy shortens the gap before `next_watch`.
        """
        estimate, briefing = track.estimate, track.briefing
        deadline = min(due, time_by, self._too_vague(track, next_watch, now))
        if math.isinf(deadline):
            return None
        early = min(
            self._to_spare(track, next_watch, deadline, next_slack),
            self._tuning.early_most * (deadline - track.watched_until),
            deadline - self._worth_timing(track, deadline),
        )
        error = min(
            estimate.position_error(deadline), self._tuning.most_error * self._evidence.footprint
        )
        visit = Visit(
            VisitKey(briefing.target, VisitKind.REVISIT, track.lanes_taken),
            course,
            release=min(track.watched_until, deadline),
            deadline=deadline,
            duration=self._timing.duration,
            worthwhile=deadline - max(early, self._tuning.early_least),
            speed=estimate.speeds[1],
            position_error=error,
            priority=briefing.priority,
            tolerance=Tolerance(aside=_TOLERATED * error),
            precaution=deadline < due,
        )
        return self._in_the_open(visit, now) if self._mission.fence else visit

    def _too_vague(self, track: LaneTrack, next_watch: float, now: float) -> float:
        """Return when a look is needed so that the target can still be found."""
        estimate, horizon = track.estimate, self._mission.horizon
        error = estimate.position_error(estimate.time)
        growth = max(estimate.position_error(estimate.time + 1.0) - error, 1e-12)
        time = estimate.time + max(
            (self._tuning.most_error * self._evidence.footprint - error) / growth, horizon
        )
        if track.is_ambiguous and track.last_seen + _OUT_OF_SIGHT < now < next_watch:
            return track.last_seen + horizon
        return time if time < next_watch - 2 * self._timing.duration else math.inf

    def _to_spare(
        self, track: LaneTrack, next_watch: float, deadline: float, slack: float
    ) -> float:
        """Seconds before `deadline` from which a revisit makes no further one necessary."""
        stride = track.briefing.max_gap - slack - self._timing.lead + self._timing.duration
        if math.isinf(next_watch):
            return self._tuning.early_without_junction * stride
        earliest, latest = track.estimate.pass_times
        next_watch += (latest - earliest) / 2  # the look will narrow the window round its middle
        count = max(math.ceil((next_watch - deadline) / stride), 1)
        spare = count * stride - (next_watch - deadline) - self._tuning.kept_back
        return spare if count == 1 else self._tuning.early_share * spare

    def _worth_timing(self, track: LaneTrack, deadline: float) -> float:
        """Return from when a look tells enough of the time of the next pass.

        Two looks that are `apart` seconds apart carry their error on to a pass `left` seconds
        later, larger by about 1.5 · left / apart.
        """
        estimate, evidence = track.estimate, self._evidence
        earliest, latest = estimate.pass_times
        allowed = self._tuning.timed_enough * evidence.widest_window
        if not latest - earliest > allowed:
            return -math.inf
        detections = self._timing.duration / self._mission.step
        error = SIGMAS * evidence.noise / math.sqrt(detections) / estimate.speed
        apart = ((earliest + latest) / 2 - estimate.time) / (1 + allowed / (1.5 * error))
        return estimate.time + min(
            apart, (1 - self._tuning.early_for_timing) * (deadline - estimate.time)
        )

    def _in_the_open(self, visit: Visit, now: float) -> Visit:
        """Move a revisit to the last stretch of time in which no no-fly zone hides the target."""
        step, fence = self._timing.duration / 2, self._mission.fence
        reach = self._tuning.zone_room * (
            self._evidence.footprint - visit.position_error - visit.speed
        )

        def is_open(start: float) -> bool:
            places = (visit.course.at(start), visit.course.at(start + visit.duration))
            return all(
                math.dist(fence.outside(place), place) <= max(reach, 0.0) for place in places
            )

        if fence.is_clear_along(visit.course.points):
            return visit
        times = np.arange(visit.deadline, min(now, visit.deadline) - step, -step).tolist()
        last = next((k for k, time in enumerate(times) if is_open(time)), None)
        if last is None or times[last] < visit.release + visit.duration:
            later = np.arange(visit.deadline, visit.course.times[-1], step).tolist()
            return replace(visit, release=next(filter(is_open, later), math.inf), hidden=True)
        first = next((k for k in range(last, len(times)) if not is_open(times[k])), None)
        release = visit.release if first is None else times[first - 1]
        early = (visit.deadline - visit.worthwhile) * (self._tuning.early_by_zone if last else 1.0)
        return replace(visit, release=release, deadline=times[last], worthwhile=times[last] - early)
