"""The visits that see a target pass its next junction: the intersection nodes of the TVNN."""

import math
from collections import defaultdict
from dataclasses import replace
from functools import cache
from typing import NamedTuple

from lomoro.model.geometry import Course, Point
from lomoro.model.mission import Mission
from lomoro.model.visit import Tolerance, Visit, VisitKey, VisitKind
from lomoro.strategies.visits.tasks.escort import Escorts, EscortSchedule
from lomoro.strategies.visits.tasks.timing import WatchTiming
from lomoro.strategies.visits.tracker.evidence import Evidence
from lomoro.strategies.visits.tracker.track import LaneTrack
from lomoro.strategies.visits.tuning import EscortTuning

_RELIED_ON = 0.9  # of the footprint, when a target is to be found again after an unseen pass
_STEADIED = 0.4  # of a window: the most that is cut from each end to keep it within the one before
_TOLERATED = 0.1  # of a window: less than one standard deviation
_NEAR_JUNCTION = 0.6  # of the footprint: any farther, and the UAV would have to follow it in


class _Window(NamedTuple):
    """When a target passes its junction."""

    lanes_taken: int
    earliest: float
    latest: float


class PassVisits:
    def __init__(self, mission: Mission, evidence: Evidence, tuning: EscortTuning) -> None:
        self._mission, self._evidence, self._tuning = mission, evidence, tuning
        self._timing = WatchTiming.of(mission)
        self._escorts = Escorts(mission, evidence, tuning)
        self._fastest_uav = max(uav.max_speed for uav in mission.uavs.values())
        self._is_by_a_launch_site = cache(self._lies_by_a_launch_site)
        self._windows: dict[str, _Window] = {}
        self.schedules: dict[str, EscortSchedule] = defaultdict(EscortSchedule)

    def serve_from(self, site: Mission, drain: float) -> None:
        self._escorts = Escorts(site, self._evidence, self._tuning, drain)

    def visits(self, track: LaneTrack, course: Course, due: float, now: float) -> list[Visit]:
        """`due` is when a watch must start in order to keep the gap."""
        due = due if self.can_keep_gap(track, due) else math.inf
        plain = self._plain(track, course, due, now)
        return [self._keeping_gap(each, track, due) for each in plain]

    def can_keep_gap(self, track: LaneTrack, due: float) -> bool:
        """Whether a UAV that waits for the pass is sure to have the target in view by `due`."""
        far = (track.estimate.pass_times[1] - due) * track.briefing.speed_range[1]
        return far <= _NEAR_JUNCTION * self._evidence.footprint

    def forget(self, target: str) -> None:
        self.schedules.pop(target, None)
        self._windows.pop(target, None)

    def is_worth_waiting_for(self, track: LaneTrack) -> bool:
        """Whether the next pass is timed well enough for one UAV to wait until it comes."""
        earliest, latest = track.estimate.pass_times
        if not latest - earliest > self._timing.duration:
            return True
        watch = track.stay.ends(earliest, latest) - earliest + self._timing.lead
        is_bearable = watch <= self._escorts.longest_wait(track.estimate.lane.end)
        return is_bearable and latest - earliest <= self._evidence.widest_window

    def last_call(self, track: LaneTrack) -> float:
        """Return the last time at which a spare can be sent to the earliest pass."""
        estimate = track.estimate
        return estimate.pass_times[0] - self._timing.lead - self._escorts.notice(estimate.lane)

    def grace(self, track: LaneTrack) -> float:
        """Seconds after a pass in which a watch can start and keep every road in its footprint."""
        if self._mission.rules.junctions == "present":
            return 0.0
        error = track.estimate.position_error(track.estimate.pass_times[0])
        room = _RELIED_ON * self._evidence.footprint - error
        fastest = max(track.briefing.speed_range[1], 1e-9)
        return room / fastest - self._timing.duration - self._timing.lead

    def _plain(self, track: LaneTrack, course: Course, due: float, now: float) -> list[Visit]:
        estimate, briefing, timing = track.estimate, track.briefing, self._timing
        schedule = self.schedules[briefing.target]
        _, earliest, latest = self._window(track, now)
        if math.isinf(earliest):
            schedule.shifts.clear()
            return []
        start = earliest - timing.lead
        stay = track.stay
        until = stay.ends(earliest, latest) + timing.margin
        # A watch that tells the road serves, even if it cannot time the target.
        late = _TOLERATED * (latest - earliest)
        short = stay.ends(earliest, latest) - stay._replace(speed=0.0).ends(earliest, latest)
        visit = Visit(
            VisitKey(briefing.target, VisitKind.JUNCTION, track.lanes_taken),
            course,
            release=min(start, until - timing.duration),
            deadline=start,
            duration=timing.duration,
            until=until,
            speed=briefing.speed_range[1],
            position_error=min(estimate.position_error(earliest), self._evidence.footprint),
            branch_time=earliest,
            tolerance=Tolerance(late, short, briefing.speed_range[1] * (late + short)),
            priority=briefing.priority,
        )
        escort = self._escorts.time_after(estimate.lane, briefing)
        spare_by = now + self._escorts.notice(estimate.lane)
        needs_shifts = bool(escort) or until - start > self._escorts.longest_wait(estimate.lane.end)
        if schedule.shifts and not schedule.is_for(track.lanes_taken, start, now, spare_by):
            schedule.shifts.clear()
        if schedule.shifts and not needs_shifts and spare_by < schedule.shifts[0].start:
            schedule.shifts.clear()  # the window has narrowed since
        if needs_shifts or schedule.shifts:
            return [*self._shifts(track, visit, until + escort, now), replace(visit, stand_in=True)]
        if (grace := self.grace(track)) > 0:
            # Any later, and the next junction might come before a spare UAV could.
            lanes = self._mission.roads.onward(estimate.lane)
            notice = min(lane.line.length for lane in lanes) / visit.speed - self._mission.horizon
            if (last := earliest + min(grace, notice - timing.duration)) > start:
                return [replace(visit, deadline=last)]
        seconds = max(timing.duration, stay.road + timing.margin)
        if self._keeps_gap(visit, track, due):  # so the target must be in view by `due`
            seconds = max(seconds, latest - due)
        timing_only = max(stay.speed + timing.margin - seconds, 0.0)
        return [self._at_the_junction(visit, visit.speed * seconds, visit.speed * timing_only)]

    def _window(self, track: LaneTrack, now: float) -> _Window:
        """Return the bounds on the next pass, which only narrow unless a detection refutes them.

        With noise they would jitter, and a watch that keeps moving strands the UAV on its way.
        But a bound that is held is less sure, so it comes forward as far as a spare can keep up.
        """
        (earliest, latest), name = track.estimate.pass_times, track.briefing.target
        before, is_noisy = self._windows.get(name), self._evidence.calibration.is_noisy
        if before and before.lanes_taken == track.lanes_taken and is_noisy and latest < math.inf:
            most = _STEADIED * (latest - earliest)
            spare_by = now + self._escorts.notice(track.estimate.lane) + self._timing.lead
            earliest += min(max(min(before.earliest, spare_by) - earliest, 0.0), most)
            latest -= min(max(latest - before.latest, 0.0), most)
        self._windows[name] = _Window(track.lanes_taken, earliest, latest)
        return self._windows[name]

    def _keeps_gap(self, visit: Visit, track: LaneTrack, due: float) -> bool:
        is_next = not visit.continues and track.watched_until < visit.release
        return is_next and due >= visit.release - 2 * self._timing.duration

    def _keeping_gap(self, visit: Visit, track: LaneTrack, due: float) -> Visit:
        """Let the watch of a pass keep the gap too, if need be by starting a little early."""
        if not self._keeps_gap(visit, track, due):
            return visit
        return replace(visit, release=min(visit.release, due), deadline=min(visit.deadline, due))

    def _shifts(self, track: LaneTrack, junction: Visit, end: float, now: float) -> list[Visit]:
        schedule, lead = self.schedules[junction.key.target], self._timing.lead
        longest = self._escorts.longest_shift(track.estimate.lane.end, junction.speed)
        schedule.bring_forward(track.lanes_taken, junction.deadline, now)
        schedule.cover(track.lanes_taken, junction.deadline, end, longest)
        ahead = [shift for shift in schedule.shifts if shift.end > now - 2 * lead]
        schedule.shifts = ahead or schedule.shifts[-1:]
        visits = []
        for shift in schedule.shifts:
            key = junction.key._replace(kind=VisitKind.ESCORT, serial=shift.serial)
            start = shift.start - (lead if shift.follows else 0.0)
            before = key._replace(serial=shift.serial - 1) if shift.follows else None
            visit = replace(junction, key=key, continues=before, until=shift.end + lead)
            visits.append(replace(visit, release=start, deadline=start))
        return visits

    def _at_the_junction(self, visit: Visit, radius: float, extra: float) -> Visit:
        """Wait for the target at its junction, if that asks less than having it always in view.

        However unsure the time of the pass, the target is within `radius` of the junction for all
        the time in which it must be seen, and within `extra` more while it is being timed.
        """
        half, junction = (visit.until - visit.release) / 2, visit.course.points[-1]
        if radius + extra >= visit.blur(visit.release + half) + visit.speed * half:
            return visit
        # A UAV that flies in has the junction itself in view a little sooner.
        sooner = 0.0 if self._is_by_a_launch_site(junction) else radius + extra
        start = min(visit.deadline + sooner / self._fastest_uav, visit.until - visit.duration)
        start = max(start, visit.deadline)
        return replace(
            visit,
            course=Course.fixed(junction),
            release=start - (visit.deadline - visit.release),
            deadline=start,
            position_error=radius + extra,
            branch_time=visit.until,
            tolerance=visit.tolerance._replace(aside=extra + _TOLERATED * radius),
        )

    def _lies_by_a_launch_site(self, place: Point) -> bool:
        """Whether a UAV may have `place` in view as soon as it has taken off."""
        mission = self._mission
        reach = max(uav.footprint for uav in mission.uavs.values())
        return any(
            each.path or math.dist(each.position_at(0.0), place) < reach + each.radius
            for each in mission.stations.values()
        ) or any(math.dist(berth, place) < reach for berth in mission.start_positions.values())
