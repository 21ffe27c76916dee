"""The visits that keep the promise for one target."""

import math
from dataclasses import replace

from lomoro.model.mission import Mission
from lomoro.model.visit import Visit, VisitKey, VisitKind
from lomoro.strategies.visits.tasks.passes import PassVisits
from lomoro.strategies.visits.tasks.revisits import Revisits
from lomoro.strategies.visits.tasks.slack import Slack
from lomoro.strategies.visits.tasks.timing import WatchTiming
from lomoro.strategies.visits.tracker.track import LaneTrack
from lomoro.strategies.visits.tracker.tracker import LaneTracker
from lomoro.strategies.visits.tuning import DEFAULT_TUNING, Tuning

SCAN_WAIT = 1.0
"""Seconds, beyond the sensors' delay, after which every scan has come in."""

_COURSE = 4  # horizons of a target's course that are worked out beyond its deadline
_AROUND = 0.5  # of the footprint: a search takes in this much of the road round its particle
_SCANS_TO_SHOW = 3  # after a pass, before a target that is in view is known to be


class VisitMaker:
    def __init__(
        self, mission: Mission, tracker: LaneTracker, tuning: Tuning = DEFAULT_TUNING
    ) -> None:
        self._mission, self._tracker, self._evidence = mission, tracker, tracker.evidence
        self._timing = WatchTiming.of(mission)
        self._passes = PassVisits(mission, self._evidence, tuning.escorts)
        self._revisits = Revisits(mission, self._evidence, tuning.revisits)
        self._timing_notice = tuning.revisits.timing_notice * mission.horizon
        self._slack = Slack(mission, self._evidence.footprint)
        self._last_passes: dict[str, tuple[int, list[Visit]]] = {}
        self.schedules = self._passes.schedules

    def serve_from(self, site: Mission, drain: float) -> None:
        """Count only on the stations of `site`, and on batteries that go `drain` times as fast."""
        self._passes.serve_from(site, drain)
        self._slack = Slack(site, self._evidence.footprint)

    def visits(self, track: LaneTrack, now: float) -> list[Visit]:
        name = track.briefing.target
        if track.search:
            self.schedules[name].shifts.clear()
            return [self._search(track, track.search.attempt, now)]
        finishing = self._finishing(track, now)
        watched_until = track.last_seen if finishing else track.watched_until
        due = watched_until + track.briefing.max_gap - self._timing.lead
        course = track.estimate.course(now, max(due, now) + _COURSE * self._mission.horizon)
        slack = self._slack.of(track, course, due)
        due -= slack
        # Until a timing look has narrowed it, the watch of the pass would only tie up UAVs.
        time_by = self._time_by(track, now)
        passes = self._passes.visits(track, course, due, now) if math.isinf(time_by) else []
        next_watch = passes[0].deadline if passes else track.estimate.pass_times[0]
        is_kept = due >= next_watch and self._passes.can_keep_gap(track, due)
        revisit = self._revisits.visit(
            track,
            course,
            now,
            due=math.inf if is_kept and passes else due,
            next_watch=next_watch,
            time_by=time_by,
            next_slack=self._slack.at_the_pass(track),
        )
        if not finishing:
            self._last_passes[name] = track.lanes_taken, passes
        visits = [*([revisit] if revisit else []), *passes]
        visits = [replace(each, slack=slack) for each in visits] if slack else visits
        return [*finishing, *map(self._before_the_end, visits)]

    def forget(self, target: str) -> None:
        self._passes.forget(target)
        self._last_passes.pop(target, None)

    def is_past_finding(self, track: LaneTrack, now: float) -> bool:
        """Whether the target has passed a junction unseen, too long ago to be in one footprint."""
        earliest, latest = track.hypotheses[0].pass_times
        if now <= latest:
            return False
        scans = (self._evidence.blind_scans + _SCANS_TO_SHOW) * self._mission.step
        silence = self._evidence.delay + SCAN_WAIT + scans + 2 * self._timing.margin
        return now > max(latest, earliest + self._passes.grace(track)) + silence

    def _time_by(self, track: LaneTrack, now: float) -> float:
        """Return by when to look at a target so as to time its pass; infinity to wait it out."""
        if self._passes.is_worth_waiting_for(track):
            return math.inf
        last_call = self._passes.last_call(track)
        soonest = max(now, track.last_seen + self._timing_notice)
        return last_call if last_call > soonest else math.inf

    def _before_the_end(self, visit: Visit) -> Visit:
        """A look that the end of the mission cuts short is no watch, so start it early enough."""
        end, timing = self._mission.duration, self._timing
        last = end - timing.duration - timing.margin
        if not last < visit.deadline < end + timing.duration or visit.continues or visit.precaution:
            return visit
        release, worthwhile = min(visit.release, last), min(visit.worthwhile, last)
        return replace(visit, release=release, deadline=last, worthwhile=worthwhile)

    def _search(self, track: LaneTrack, attempt: int, now: float) -> Visit:
        in_hand = max(track.watched_until + track.briefing.max_gap - now, 0.0)
        return Visit(
            VisitKey(track.briefing.target, VisitKind.SEARCH, attempt),
            self._tracker.search_course(track, now),
            release=now,
            deadline=math.inf,
            duration=self._timing.duration,
            speed=track.briefing.speed_range[1],
            position_error=_AROUND * self._evidence.footprint,
            priority=track.briefing.priority,
            slack=in_hand if self._mission.planner.redundancy else 0.0,
        )

    def _finishing(self, track: LaneTrack, now: float) -> list[Visit]:
        """Return the visits of a pass whose new road is known before its watch is long enough."""
        lanes_taken, visits = self._last_passes.get(track.briefing.target, (0, []))
        if not visits or lanes_taken == track.lanes_taken:
            return []
        if track.watched_until >= track.estimate.entered:
            return []
        first = visits[0]
        if first.key.kind is VisitKind.JUNCTION and first.deadline > first.branch_time:
            # A glimpse reacquires nothing. Before the release, the lane was only mistaken.
            return [first] if first.release < now < first.end(first.deadline) else []
        if now > track.last_seen + self._evidence.delay + SCAN_WAIT:
            return []
        return [replace(v, until=-math.inf, under_way=True) for v in visits if v.release < now]
