"""The central planner: it takes in news and orders, and gives out routes, aims and alerts."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from threading import Lock
from typing import TypeVar

from lomoro.errors import InputError
from lomoro.mission.checkpoint import Checkpoint
from lomoro.mission.conditions import Conditions
from lomoro.mission.fleet import SILENCE, FleetState
from lomoro.mission.guard import Breakdown, GuardedJob, PlannerError, guarded, patience_for
from lomoro.mission.registry import dispatcher_for, fallback_for, is_users_own
from lomoro.mission.strategy import Decision, Dispatcher, Job, Situation
from lomoro.model.alert import Alert
from lomoro.model.mission import Mission
from lomoro.model.mission_state import CurrentSite, MissionState
from lomoro.model.route import Route
from lomoro.model.sensing.camera import Aim
from lomoro.model.station import SlotBoard
from lomoro.model.target import Belief, Briefing, Scan, TargetReport
from lomoro.model.uav import Status

Result = TypeVar("Result")

_STALE = 2  # steps after they were to take effect, beyond which routes start from the wrong state
_HEADROOM = 1.5  # times the length of a replan that was too slow: the latency of those after it
_SOLVES_SETTLE = 10.0  # seconds, so that a run of failed solves is one alert
_COMPILING = 120.0  # wall-clock seconds more for setting a planner up, which may compile kernels


class Coordinator:
    """Feed it news, and call `review` and `aims` at every step.

    When `review` returns a job, run its `solve` wherever there is time for it, and give the
    decision to `adopt` by the job's `effective` time. News may keep coming meanwhile. If
    `review` returns another job before then, drop the one before.

    A user's planner that hangs or crashes is replaced by its strategy's default one. A live
    mission gives a `time_limit`, and then the built-in planners are guarded in the same way.
    """

    def __init__(
        self, mission: Mission, time_limit: float | None = None, patience: float | None = None
    ) -> None:
        self._site, self._state, self._board = CurrentSite(mission), MissionState(), SlotBoard()
        self._mission = self._site.mission
        self.fleet, self._conditions = FleetState(mission), Conditions()
        self._time_limit = mission.planner.time_limit or time_limit or math.inf
        self._is_guarded = time_limit is not None or is_users_own(mission.planner.name)
        self._patience = patience or patience_for(self._time_limit)
        self._latency, self._solving = mission.planner.latency, Lock()
        self._present: dict[str, tuple[float, float]] = {}
        """The `max_gap` and priority of each target."""
        self._job: Job | None = None
        self._first_review: float | None = None
        self._news = "the start"
        self._fallback = fallback_for(mission.planner.name)
        try:
            self._dispatcher = self._set_up(self._make_dispatcher)
        except PlannerError as error:
            if isinstance(error.__cause__, InputError):  # the planner refuses this mission
                raise error.__cause__ from None
            self._dispatcher = self._fallback_dispatcher(error, 0.0)
        self.tracker = self._dispatcher.tracker

    def brief(self, present: Mapping[str, Briefing]) -> None:
        self.tracker.brief(present)
        terms = {name: (each.max_gap, each.priority) for name, each in present.items()}
        if terms != self._present:
            is_same_set = terms.keys() == self._present.keys()
            news = "a target's terms changed" if is_same_set else "a target entered or left"
            self._present, self._news = terms, self._news or news

    def hear(self, report: TargetReport) -> None:
        self.tracker.hear(report)

    def observe(self, scan: Scan) -> None:
        self.tracker.observe(scan)

    def report(self, status: Status) -> None:
        self.fleet.report(status)

    def update_board(self, board: SlotBoard) -> None:
        if board.closed != self._board.closed:
            has_closed = board.closed - self._board.closed
            self._news = "a station closed" if has_closed else "a station reopened"
        self._board = board

    def follow(self, state: MissionState) -> None:
        """Obey the operator's orders. Zones change once the replan under way has been adopted."""
        if state.recalled != self._state.recalled:
            self._news = "recall" if state.recalled else "the end of a recall"
        elif self._state.paused and not state.paused:
            self._news = "the end of a pause"
        self._state, self.fleet.grounded = state, state.grounded

    def beliefs(self, now: float) -> dict[str, Belief]:
        return self.tracker.beliefs(now)

    def aims(self, now: float) -> Sequence[Aim]:
        """Return what each camera in the air is to look at."""
        return self._dispatcher.aims(now)

    @property
    def conditions(self) -> Mapping[tuple[str, str], str]:
        """The messages of the active alerts, by their kind and subject."""
        return self._conditions.current

    def take_alerts(self) -> list[Alert]:
        return self._conditions.take_alerts()

    def checkpoint(self) -> Checkpoint:
        """Return what a restarted coordinator needs in order to carry on."""
        return Checkpoint(
            self.tracker.save(),
            self._dispatcher.tasks.save(),
            tuple(self.fleet.routes.values()),
            self._conditions.save(),
            is_planning=self._job is not None and is_users_own(self._mission.planner.name),
        )

    def restore(self, checkpoint: Checkpoint, now: float = 0.0) -> None:
        """Carry on from another process. Its alerts are cleared, and raised again if they hold."""
        self._take_over(checkpoint)
        self._conditions.restore(checkpoint.alerts)
        self._conditions.clear(now)
        self._news = "a restart"
        if checkpoint.is_planning and is_users_own(self._mission.planner.name):
            self._fall_back(PlannerError("took its process down with it"), now)

    def review(self, now: float) -> Job | None:
        """Return a replan to run, if one is called for. Only a failure replaces one under way."""
        if not self._has_heard_the_fleet(now) or self._state.has_ended:
            return None
        if self._job and not any(self.fleet.why_unavailable(uav, now) for uav in self._job.members):
            return None
        if self._site.update(self._state, now):
            self._change_site(now)
        self._note_changes(now)
        if self._state.paused:
            return None
        closed, recalled = self._board.closed, self._state.recalled
        situation = Situation(now, now + self._latency, self._news, closed, recalled, self._board)
        self._job, self._news = self._dispatcher.review(situation), ""
        if self._job and self._is_guarded:
            return GuardedJob(self._job, self._solving, self._patience)
        return self._job

    def adopt(self, decision: Decision, now: float) -> list[Route]:
        """Take the decision of the job under way, and return the routes that have changed.

        It raises `PlannerError` if the planner broke down, and there is none to fall back on.
        """
        job, self._job = self._job, None
        assert job is not None
        if isinstance(decision, Breakdown):
            self._fall_back(decision.error, now)
            return []
        if self._is_stale(job, decision, now):
            return []
        self._dispatcher.adopt(job, decision, now)
        announce = partial(self._conditions.announce, now)
        for name, fault in decision.rejected.items():
            announce("plan", name, f"its new route was not sent: {fault}")
        if decision.record.timed_out:
            announce("time_limit", "", "the planner stopped at its time limit")
        return [
            self.fleet.assign(route, now)
            for name, route in decision.routes.items()
            if self.fleet.differs(route, job.members[name], job.time)
        ]

    def _make_dispatcher(self) -> Dispatcher[Job, Decision]:
        return dispatcher_for(self._mission, self.fleet, self._conditions, self._time_limit)

    def _set_up(self, work: Callable[[], Result]) -> Result:
        """Run something that constructs the planner, under guard if that is a user's."""
        is_own = is_users_own(self._mission.planner.name)
        return guarded(work, self._patience + _COMPILING) if is_own else work()

    def _change_site(self, now: float) -> None:
        site, planner = self._site.mission, self._mission.planner
        self._mission = site if site.planner is planner else replace(site, planner=planner)
        self._news = "a change of zones"
        try:
            self._set_up(partial(self._dispatcher.change_site, self._mission))
        except PlannerError as error:
            self._fall_back(error, now)

    def _fall_back(self, error: PlannerError, now: float) -> None:
        checkpoint = self.checkpoint()
        self._dispatcher = self._fallback_dispatcher(error, now)
        self.tracker, self._news = self._dispatcher.tracker, "a change of planner"
        self._take_over(checkpoint)

    def _fallback_dispatcher(self, error: PlannerError, now: float) -> Dispatcher[Job, Decision]:
        settings = self._mission.planner
        if settings.name == self._fallback:
            raise error
        self._conditions.clear(now)  # the new dispatcher would not know to
        news = f"`{settings.name}` {error}, so `{self._fallback}` plans"
        self._conditions.update(now, "planner", "", news)
        settings = settings.model_copy(update={"name": self._fallback})
        self._mission = replace(self._mission, planner=settings)
        return self._make_dispatcher()

    def _take_over(self, checkpoint: Checkpoint) -> None:
        self.tracker.restore(checkpoint.tracker)
        self._dispatcher.tasks.restore(checkpoint.tasks)
        self.fleet.routes.update({route.uav: route for route in checkpoint.routes})

    def _is_stale(self, job: Job, decision: Decision, now: float) -> bool:
        """Drop routes that come too late, and start the next from a state that is further on."""
        usual, late = self._mission.planner.latency, now - job.effective
        if late <= _STALE * self._mission.step + 1e-6:
            self._latency = max(usual, min(self._latency, _HEADROOM * decision.record.seconds))
            return False
        self._latency, self._news = _HEADROOM * (now - job.time), "a plan that came too late"
        advice = f"`planner.latency: {self._latency:.1f}` would be enough"
        message = f"a plan came {late:.1f} s too late, and was dropped; {advice}"
        self._conditions.announce(now, "time_limit", "", message)
        return True

    def _has_heard_the_fleet(self, now: float) -> bool:
        if self._first_review is None:
            self._first_review = now
        has_heard_all = len(self.fleet.statuses) == len(self._mission.uavs)
        return has_heard_all or now > self._first_review + SILENCE

    def _note_changes(self, now: float) -> None:
        """React at once to a UAV that goes or returns, and keep the alerts up to date."""
        update, state = partial(self._conditions.update, now), self._state
        for name in self._mission.uavs:
            why = self.fleet.why_unavailable(name, now)
            if update("uav", name, why and f"is unavailable: {why}", "is back"):
                self._news = self._news or f"{name} {'is unavailable' if why else 'is back'}"
            is_failing = now < self.fleet.solve_failed_at.get(name, -math.inf) + _SOLVES_SETTLE
            message = "is flown by the guidance law, as its NMPC fails to solve" * is_failing
            update("controller", name, message, "has its NMPC back")
        held = "the mission is paused" if state.paused else "the fleet is recalled" * state.recalled
        update("order", "", held, "the mission goes on")
        self._conditions.update_all(now, "forecast", self._dispatcher.warnings(now))
        lost = self.tracker.lost
        for name in sorted(self._conditions.subjects("lost").union(lost)):
            message = "is lost, and is being searched for" if name in lost else ""
            update("lost", name, message, "is found again" if name in self._present else "has left")
