"""The central planner: news in, routes out."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cached_property, partial
from threading import Lock

from lomoro.errors import InputError
from lomoro.mission.checkpoint import Checkpoint, fingerprint
from lomoro.mission.conditions import Conditions
from lomoro.mission.fleet import SILENCE, FleetState
from lomoro.mission.guard import (
    COMPILING,
    FALLBACK,
    Breakdown,
    PlannerError,
    SafeJob,
    guarded,
    patience,
)
from lomoro.mission.registry import dispatcher_for, find_planner
from lomoro.mission.strategy import Decision, Dispatcher, Job, Situation
from lomoro.model.alert import Alert
from lomoro.model.mission import Mission
from lomoro.model.route import Route
from lomoro.model.sensing.camera import Aim
from lomoro.model.station import SlotBoard
from lomoro.model.target import Belief, Briefing, Scan, TargetReport
from lomoro.model.uav import Status

_STALE = 2  # steps after they were to take effect, beyond which routes start from the wrong state
_HEADROOM = 1.5  # times the length of a replan that was too slow: the latency of those after it
_SOLVES_SETTLE = 10.0  # seconds, so that a run of failed solves is one alert


class Coordinator:
    """Feed it news, and call `review` every step.

    When `review` returns a job, run its `solve` wherever there is time for it, and give the
    decision to `adopt` by the job's `effective` time. News may keep coming meanwhile. If
    `review` returns another job before then, drop the one before.

    A live mission gives a `time_limit`, and watches over the planner's process itself. Without
    one, a user's planner that hangs or crashes is replaced here.
    """

    def __init__(self, mission: Mission, time_limit: float | None = None) -> None:
        self._mission = mission
        self.fleet, self._conditions = FleetState(mission), Conditions()
        self._time_limit = mission.planner.time_limit or time_limit or math.inf
        self._is_live = time_limit is not None
        self._dispatcher = self._make_dispatcher()
        self._latency, self._solving = mission.planner.latency, Lock()
        self._next_mission: Mission | None = None
        self.tracker = self._dispatcher.tracker
        self._present: set[str] = set()
        self._closed: frozenset[str] = frozenset()
        self._job: Job | None = None
        self._first_review = -math.inf
        self._news = "the start"
        self.recalled = False

    def brief(self, present: Mapping[str, Briefing]) -> None:
        self.tracker.brief(present)
        if self._present != present.keys():
            self._present, self._news = set(present), self._news or "a target entered or left"

    def hear(self, report: TargetReport) -> None:
        self.tracker.hear(report)

    def observe(self, scan: Scan) -> None:
        self.tracker.observe(scan)

    def report(self, status: Status) -> None:
        self.fleet.report(status)

    def update_board(self, board: SlotBoard) -> None:
        if board.closed != self._closed:
            self._news = "a station closed" if board.closed - self._closed else "a station reopened"
            self._closed = board.closed

    def recall(self, recalled: bool = True) -> None:
        """Send every UAV to a station and keep it there, or take the mission up again."""
        self.recalled, self._news = recalled, "recall" if recalled else "the end of a recall"

    def change_zones(self, mission: Mission) -> None:
        """Plan round the no-fly zones of `mission`, once the replan under way has been adopted."""
        self._next_mission = mission

    def beliefs(self, now: float) -> dict[str, Belief]:
        return self.tracker.beliefs(now)

    def aims(self, now: float) -> Sequence[Aim]:
        """Return what each camera in the air is to look at. Ask at every step."""
        return self._dispatcher.aims(now)

    @property
    def conditions(self) -> Mapping[tuple[str, str], str]:
        """What is amiss just now, by the kind and subject of its alert."""
        return self._conditions.current

    def take_alerts(self) -> list[Alert]:
        return self._conditions.take_alerts()

    def checkpoint(self) -> Checkpoint:
        """Return what a restarted coordinator needs in order to carry on."""
        routes = tuple(self.fleet.routes.values())
        tasks = self._dispatcher.tasks.save()
        return Checkpoint(self.tracker.save(), tasks, routes, self.recalled, self._fingerprint)

    def restore(self, checkpoint: Checkpoint) -> None:
        if checkpoint.mission != self._fingerprint:
            raise InputError("the saved state is of a mission with other roads, stations or UAVs")
        self.tracker.restore(checkpoint.tracker)
        self._dispatcher.tasks.restore(checkpoint.tasks)
        self.fleet.routes.update({route.uav: route for route in checkpoint.routes})
        self.recalled, self._news = checkpoint.recalled, "a restart"

    def review(self, now: float) -> Job | None:
        """Return a replan to run, if one is called for. Only a failure replaces one under way."""
        if not self._has_heard_the_fleet(now):
            return None
        if self._job and not any(self.fleet.why_unavailable(uav, now) for uav in self._job.members):
            return None
        if self._next_mission:
            self._mission = replace(self._next_mission, planner=self._mission.planner)
            self._dispatcher.change_site(self._mission)
            self._next_mission, self._news = None, "a change of zones"
        self._note_changes(now)
        effective = now + self._latency
        situation = Situation(now, effective, self._news, self._closed, self.recalled)
        self._job, self._news = self._dispatcher.review(situation), ""
        return self._job and SafeJob(self._job, self._solving, self._patience)

    def adopt(self, decision: Decision, now: float) -> list[Route]:
        """Take the decision of the job under way, and return the routes that have changed."""
        job, self._job = self._job, None
        assert job is not None
        if isinstance(decision, Breakdown):
            self._take_up(self._falling_back(decision.error, now), "a change of planner")
            return []
        if self._is_stale(job, decision, now):
            return []
        self._dispatcher.adopt(job, decision, now)
        for name, fault in decision.rejected.items():
            self._conditions.announce(now, "plan", name, f"its new route was not sent: {fault}")
        if decision.record.timed_out:
            self._conditions.announce(
                now, "time_limit", "", "the planner stopped at its time limit"
            )

        changed = []
        for name, route in decision.routes.items():
            old = self.fleet.routes[name]
            stays = (
                len(route.stops) == 1
                and len(old.ahead(job.time)) <= 1
                and route.stops[0].arrive < job.time
            )
            if route is not old and (job.members[name].derailed or not stays):
                # Numbers follow the clock, so they keep rising across a restart.
                self.fleet.routes[name] = replace(
                    route, number=max(old.number + 1, int(now * 1000))
                )
                self.fleet.sent_at[name] = now
                changed.append(self.fleet.routes[name])
        return changed

    @cached_property
    def _fingerprint(self) -> str:
        return fingerprint(self._mission)

    @property
    def _patience(self) -> float | None:
        is_users_own = ":" in self._mission.planner.name
        return patience(self._time_limit) if is_users_own and not self._is_live else None

    def _make_dispatcher(self) -> Dispatcher:
        mission = self._mission
        make = partial(dispatcher_for, mission, self.fleet, self._conditions, self._time_limit)
        if self._patience is None:
            return make()
        find_planner(mission.planner.name)  # a wrong name is refused, not fallen back from
        try:
            return guarded(make, self._patience + COMPILING)
        except PlannerError as error:
            self._mission = self._falling_back(error, 0.0)
            return self._make_dispatcher()

    def _falling_back(self, error: PlannerError, now: float) -> Mission:
        settings = self._mission.planner
        news = f"`{settings.name}` {error}, so `{FALLBACK}` plans"
        self._conditions.update(now, "planner", "", news)
        return replace(self._mission, planner=settings.model_copy(update={"name": FALLBACK}))

    def _take_up(self, mission: Mission, news: str) -> None:
        """Planners hold tables of their mission, so a new one carries on from the old."""
        checkpoint, self._mission = self.checkpoint(), mission
        self._dispatcher = self._make_dispatcher()
        self.tracker = self._dispatcher.tracker
        self.restore(checkpoint)
        self._news = news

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
        if self._first_review == -math.inf:
            self._first_review = now
        return (
            len(self.fleet.statuses) == len(self._mission.uavs)
            or now > self._first_review + SILENCE
        )

    def _note_changes(self, now: float) -> None:
        """React at once to a UAV that goes or returns, and tell of targets lost and found."""
        for name in self._mission.uavs:
            why = self.fleet.why_unavailable(name, now)
            if self._conditions.update(
                now, "uav", name, why and f"is unavailable: {why}", "is back"
            ):
                self._news = self._news or f"{name} {'is unavailable' if why else 'is back'}"
            is_failing = now < self.fleet.solve_failed_at.get(name, -math.inf) + _SOLVES_SETTLE
            message = "is flown by the guidance law, as its NMPC fails to solve" * is_failing
            self._conditions.update(now, "controller", name, message, "has its NMPC back")
        self._conditions.update_all(now, "forecast", self._dispatcher.warnings(now))
        lost = self.tracker.lost
        for name in sorted(lost | {subject for kind, subject in self.conditions if kind == "lost"}):
            message = "is lost, and is being searched for" if name in lost else ""
            over = "is found again" if name in self._present else "has left"
            self._conditions.update(now, "lost", name, message, over)
