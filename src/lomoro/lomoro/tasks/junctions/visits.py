"""The visits that keep the promise for one target: the target nodes of the TVNN."""

import math
from collections import defaultdict
from dataclasses import replace

import numpy as np

from lomoro.model.geometry import Course
from lomoro.model.mission import Mission
from lomoro.model.visit import Visit, VisitKey, VisitKind
from lomoro.tasks.junctions.escort import Escorts, EscortSchedule
from lomoro.tracking.lanes.track import LaneTrack
from lomoro.tracking.lanes.tracker import LaneTracker


class VisitMaker:
    def __init__(self, mission: Mission, tracker: LaneTracker) -> None:
        self._mission, self._tracker = mission, tracker
        self._escorts = Escorts(mission, tracker.evidence)
        self._margin = max(kind.time_margin for kind in mission.envelopes.values())
        # A watch is counted between two steps, which can take a step off its length, and start
        # it a step late. A pilot keeps to its plan within another step.
        steps = math.ceil(mission.rules.watch_time / mission.step - 1e-9) + 1.25
        self._duration = steps * mission.step + 2 * self._margin
        self._lead = 2 * mission.step + self._margin
        self._last_passes: dict[str, tuple[int, list[Visit]]] = {}
        self._windows: dict[str, tuple[int, float, float]] = {}
        self.schedules: dict[str, EscortSchedule] = defaultdict(EscortSchedule)

    def visits(self, track: LaneTrack, now: float) -> list[Visit]:
        if track.search:
            self.schedules[track.briefing.target].shifts.clear()
            return [self._search(track, track.search.attempt, now)]
        finishing = self._finishing(track, now)
        watched_until = track.last_seen if finishing else track.watched_until
        due = watched_until + track.briefing.max_gap - self._lead
        course = track.estimate.course(now, max(due, now) + 4 * self._mission.horizon)
        passes = [self._keeping_gap(v, track, due) for v in self._pass_visits(track, course, now)]
        is_needed = not passes or due < passes[0].deadline
        revisit = self._revisit(track, course, now, due if is_needed else math.inf, passes)
        if not finishing:
            self._last_passes[track.briefing.target] = track.lanes_taken, passes
        return [*finishing, *([revisit] if revisit else []), *passes]

    def forget(self, target: str) -> None:
        self.schedules.pop(target, None)
        self._last_passes.pop(target, None)
        self._windows.pop(target, None)

    def _search(self, track: LaneTrack, attempt: int, now: float) -> Visit:
        return Visit(
            VisitKey(track.briefing.target, VisitKind.SEARCH, attempt),
            self._tracker.search_course(track, now),
            release=now,
            deadline=math.inf,
            duration=self._duration,
            speed=track.briefing.speed_range[1],
            position_error=0.5
            * self._tracker.footprint,  # so that the look takes in the road around
            priority=track.briefing.priority,
        )

    def _keeping_gap(self, visit: Visit, track: LaneTrack, due: float) -> Visit:
        """Let the watch of a pass keep the gap too, if need be by starting a little early."""
        is_next = not visit.continues and track.watched_until < visit.release
        if not is_next or due < visit.release - 2 * self._duration:
            return visit
        return replace(visit, release=min(visit.release, due), deadline=min(visit.deadline, due))

    def _finishing(self, track: LaneTrack, now: float) -> list[Visit]:
        """Return the visits of a pass whose new road is known before its watch is long enough."""
        lanes_taken, visits = self._last_passes.get(track.briefing.target, (0, []))
        if not visits or lanes_taken == track.lanes_taken:
            return []
        if track.watched_until >= track.estimate.entered:
            return []
        first = visits[0]
        if first.key.kind is VisitKind.JUNCTION and first.deadline > first.branch_time:
            return (
                [first] if now < first.end(first.deadline) else []
            )  # a glimpse reacquires nothing
        if now > track.last_seen + self._mission.sensing.delay + 1.0:
            return []
        return [replace(v, until=-math.inf, under_way=True) for v in visits if v.release < now]

    def is_past_finding(self, track: LaneTrack, now: float) -> bool:
        """Whether the target has passed a junction unseen, too long ago to be in one footprint."""
        estimate = track.hypotheses[0]
        earliest, latest = estimate.pass_times
        grace = self._grace(track) if self._mission.rules.junctions != "present" else 0.0
        silence = (
            self._mission.sensing.delay
            + (self._tracker.evidence.blind_scans + 3) * self._mission.step
        )
        return now > max(latest, earliest + grace) + silence + 2 * self._margin + 1.0

    def _grace(self, track: LaneTrack) -> float:
        """Seconds after a pass in which a watch can start and keep every road in its footprint."""
        room = 0.9 * self._tracker.footprint - track.estimate.position_error(
            track.estimate.pass_times[0]
        )
        return room / max(track.briefing.speed_range[1], 1e-9) - self._duration - self._lead

    def _pass_times(self, track: LaneTrack) -> tuple[float, float]:
        """Return the bounds on the next pass, which only narrow unless a detection refutes them.

        With noise they would jitter, and a watch that keeps moving strands the UAV on its way.
        """
        (earliest, latest), name = track.estimate.pass_times, track.briefing.target
        lanes_taken, opens, closes = self._windows.get(name, (-1, 0.0, 0.0))
        if lanes_taken == track.lanes_taken and self._mission.sensing.noise and latest < math.inf:
            most = 0.4 * (latest - earliest)
            earliest += min(max(opens - earliest, 0.0), most)
            latest -= min(max(latest - closes, 0.0), most)
        self._windows[name] = track.lanes_taken, earliest, latest
        return earliest, latest

    def _pass_visits(self, track: LaneTrack, course: Course, now: float) -> list[Visit]:
        estimate, briefing = track.estimate, track.briefing
        schedule = self.schedules[briefing.target]
        earliest, latest = self._pass_times(track)
        if math.isinf(earliest):
            schedule.shifts.clear()
            return []
        start = earliest - self._lead
        telling = self._tracker.evidence.time_to_tell(estimate.lane, briefing.speed_range)
        until = latest + telling + self._margin
        visit = Visit(
            VisitKey(briefing.target, VisitKind.JUNCTION, track.lanes_taken),
            course,
            release=min(start, until - self._duration),
            deadline=start,
            duration=self._duration,
            until=until,
            speed=briefing.speed_range[1],
            position_error=min(estimate.position_error(earliest), self._tracker.footprint),
            branch_time=earliest,
            priority=briefing.priority,
        )
        escort = self._escorts.time_after(estimate.lane, briefing.speed_range)
        spare_by = now + self._escorts.notice(estimate.lane)
        if schedule.shifts and not schedule.is_for(track.lanes_taken, start, now, spare_by):
            schedule.shifts.clear()
        longest = self._escorts.longest_shift(estimate.lane.end, visit.speed)
        if escort or schedule.shifts or until - start > longest + self._duration:
            return [*self._shifts(track, visit, until + escort, now), replace(visit, stand_in=True)]
        if self._mission.rules.junctions != "present" and (grace := self._grace(track)) > 0:
            # Any later, and the next junction might come before a spare UAV could.
            lanes = self._mission.roads.onward(estimate.lane)
            notice = min(lane.line.length for lane in lanes) / visit.speed - self._mission.horizon
            return [
                replace(visit, deadline=max(start, earliest + min(grace, notice - self._duration)))
            ]
        return [visit]

    def _shifts(self, track: LaneTrack, junction: Visit, end: float, now: float) -> list[Visit]:
        schedule = self.schedules[junction.key.target]
        longest = self._escorts.longest_shift(track.estimate.lane.end, junction.speed)
        schedule.cover(track.lanes_taken, junction.deadline, end, longest)
        schedule.shifts = [
            shift for shift in schedule.shifts if shift.end > now - 2 * self._lead
        ] or schedule.shifts[-1:]
        keys = [
            junction.key._replace(kind=VisitKind.ESCORT, serial=shift.serial)
            for shift in schedule.shifts
        ]
        return [
            replace(
                junction,
                key=key,
                release=shift.start - (self._lead if shift.follows else 0.0),
                deadline=shift.start - (self._lead if shift.follows else 0.0),
                until=shift.end + self._lead,
                continues=key._replace(serial=shift.serial - 1) if shift.follows else None,
            )
            for key, shift in zip(keys, schedule.shifts, strict=True)
        ]

    def _revisit(
        self, track: LaneTrack, course: Course, now: float, due: float, passes: list[Visit]
    ) -> Visit | None:
        """Return the next revisit: by `due`, or sooner if the track would grow too vague."""
        estimate, briefing = track.estimate, track.briefing
        next_watch = passes[0].deadline if passes else math.inf
        vague = 0.6 * self._tracker.footprint
        drift = estimate.position_error(estimate.time + 1.0) - estimate.position_error(
            estimate.time
        )
        too_vague = estimate.time + (vague - estimate.position_error(estimate.time)) / max(
            drift, 1e-12
        )
        too_vague = max(too_vague, estimate.time + self._mission.horizon)
        deadline = min(due, too_vague if too_vague < next_watch - 2 * self._duration else math.inf)
        if track.is_ambiguous and now > track.last_seen + 1.0 and next_watch > now:
            deadline = min(deadline, track.last_seen + self._mission.horizon)
        if math.isinf(deadline):
            return None
        stride = briefing.max_gap - self._lead + self._duration
        spare = 0.4 * stride
        if passes and deadline == due:
            count = math.ceil((next_watch - due) / stride)
            spare = (count * stride - (next_watch - due) - 0.5) * (1.0 if count == 1 else 0.7)
        visit = Visit(
            VisitKey(briefing.target, VisitKind.REVISIT, track.lanes_taken),
            course,
            release=min(track.watched_until, deadline),
            deadline=deadline,
            duration=self._duration,
            worthwhile=deadline - max(min(spare, 0.9 * (deadline - track.watched_until)), 1.0),
            speed=estimate.speeds[1],
            position_error=min(estimate.position_error(deadline), vague),
            priority=briefing.priority,
        )
        return self._in_the_open(visit, now) if self._mission.fence else visit

    def _in_the_open(self, visit: Visit, now: float) -> Visit:
        """Move a revisit to the last stretch of time in which no no-fly zone hides the target."""
        step, fence = self._duration / 2, self._mission.fence
        reach = 0.8 * (self._tracker.footprint - visit.position_error - visit.speed)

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
        worthwhile = times[last] - (visit.deadline - visit.worthwhile) * (0.2 if last else 1.0)
        return replace(visit, release=release, deadline=times[last], worthwhile=worthwhile)
