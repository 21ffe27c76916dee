"""Keeps real targets under watch: a replan every few seconds, and an aim for each camera."""

import math
import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace

from lomoro.errors import InputError
from lomoro.mission.conditions import Conditions
from lomoro.mission.fleet import AvailableUav, FleetState
from lomoro.mission.registry import find_tracker
from lomoro.mission.strategy import Decision, Situation
from lomoro.model.mission import Mission
from lomoro.model.read_only import ReadOnlyDict
from lomoro.model.replan import Replan
from lomoro.model.sensing.camera import Aim
from lomoro.model.uav import FlightState
from lomoro.stations.forecast import GroundForecast
from lomoro.strategies.patrol.draft import PatrolDraft
from lomoro.strategies.patrol.kinds import Kinds
from lomoro.strategies.patrol.planner.base import Look, PatrolPlan, PatrolPlanner
from lomoro.strategies.patrol.planner.cameras import Cameras
from lomoro.strategies.patrol.planner.problem import PatrolProblem, patrol_uav
from lomoro.strategies.patrol.tasks.outlook import Outlook
from lomoro.strategies.patrol.tasks.source import PatrolTasks
from lomoro.strategies.patrol.tracker.hosted import HostedTracker
from lomoro.strategies.patrol.tracker.tracker import ParticleTracker
from lomoro.strategies.patrol.vetting import require_plan, vetted
from lomoro.strategies.patrol.warm_up import warm_up

_PATIENCE = 3  # replans for which something is amiss before the operator is told
_SILENT = "has stopped reporting, so UAVs must now search for it; check its phone or its tag"


@dataclass(frozen=True)
class PatrolDecision(Decision):
    plan: PatrolPlan
    period: float
    """Seconds from this replan to the next."""


@dataclass(frozen=True)
class PatrolJob:
    planner: PatrolPlanner
    problem: PatrolProblem
    members: Mapping[str, AvailableUav]
    situation: Situation
    time_limit: float
    spent: tuple[float, float]
    """Wall-clock and processor seconds that went on the problem, which is part of the replan."""

    @property
    def time(self) -> float:
        return self.situation.time

    @property
    def effective(self) -> float:
        return self.situation.effective

    def solve(self) -> PatrolDecision:
        return self.decide(self.planner.plan)

    def decide(self, make_plan: Callable[[PatrolProblem], PatrolPlan]) -> PatrolDecision:
        """A fleet that is recalled goes home, whatever the planner would have it do."""
        began, began_working = time.monotonic(), time.thread_time()
        problem, situation = replace(self.problem, stop_by=began + self.time_limit), self.situation
        plan = PatrolDraft(problem).plan() if situation.recalled else make_plan(problem)
        require_plan(plan, problem)
        routes, rejected = vetted(plan, problem, situation.closed)
        record = Replan(
            time=self.time,
            reason=situation.news or "the period",
            seconds=self.spent[0] + time.monotonic() - began,
            visits=len(problem.beliefs) * (not situation.recalled),
            unserved=sum(bool(each.cause) for each in plan.shortages.values()),
            uavs=plan.working,
            timed_out=problem.out_of_time,
            cpu_seconds=self.spent[1] + time.thread_time() - began_working,
        )
        period = float(self.planner.period or problem.kinds.step)
        return PatrolDecision(routes, record, rejected, plan, period)


class PatrolDispatcher:
    def __init__(
        self, planner: PatrolPlanner, fleet: FleetState, conditions: Conditions, time_limit: float
    ) -> None:
        self._mission = mission = planner.mission
        if mission.rules.junctions != "free":
            raise InputError(
                f"planner.name: `{mission.planner.name}` is not made for "
                f"`junctions: {mission.rules.junctions}`; set `rules.junctions: free`, or fly a "
                "mission of real targets, such as `town`"
            )
        self._planner, self._fleet, self._conditions = planner, fleet, conditions
        self._kinds, self._time_limit = Kinds(mission), time_limit
        self.tracker = _tracker_for(mission)
        self.tasks = PatrolTasks(mission, self._kinds, self.tracker)
        self._cameras = Cameras(mission, self._kinds, self.tracker)
        self._outlook: Outlook | None = None
        self._looks: dict[str, Look] = {}
        self._next_review, self._staff = -math.inf, (0, len(mission.uavs) - 1)
        """The second is how many UAVs the last plan had at work, and how many spare."""
        self._amiss: dict[tuple[str, str], int] = {}
        self._warnings: dict[str, str] = {}
        warm_up(mission)

    def aims(self, now: float) -> list[Aim]:
        if self._outlook is None:
            return []
        return self._cameras.aims(now, self._fleet.statuses, self._outlook, self._looks)

    def warnings(self, now: float) -> dict[str, str]:
        return self._warnings

    def change_site(self, mission: Mission) -> None:
        self._mission, self._planner = mission, type(self._planner)(mission)
        self.tasks.change_site(mission)

    def review(self, situation: Situation) -> PatrolJob | None:
        now = situation.time
        self.tracker.advance(now)
        if isinstance(self.tracker, HostedTracker) and self.tracker.failure:
            news = (
                f"`{self._mission.planner.tracker}` {self.tracker.failure}, so `particles` tracks"
            )
            self._conditions.update(now, "planner", "the tracker", news)
        if now < self._next_review - 1e-6 and not situation.news:
            return None
        self._conditions.update_all(now, "reports", dict.fromkeys(self.tracker.silent, _SILENT))
        began, began_working = time.monotonic(), time.thread_time()
        members = self._fleet.members(now)
        problem = self._problem(situation, members)
        self._outlook = problem.outlook
        spent = time.monotonic() - began, time.thread_time() - began_working
        return PatrolJob(self._planner, problem, members, situation, self._time_limit, spent)

    def _problem(self, situation: Situation, members: Mapping[str, AvailableUav]) -> PatrolProblem:
        mission, tracker, fleet = self._mission, self.tracker, self._fleet
        now, start = situation.time, situation.effective
        outlook = self.tasks.outlook(now, start, situation.closed, *self._staff)
        envelopes = {name: member.envelope for name, member in members.items()}
        uavs = tuple(
            patrol_uav(member, mission, start, self._unfinished(name))
            for name, member in members.items()
            if member.status.telemetry.state is not FlightState.LANDING
        )
        return PatrolProblem(
            mission,
            ReadOnlyDict(tracker.beliefs(now)),
            ReadOnlyDict((name, track.briefing) for name, track in tracker.tracks.items()),
            uavs,
            outlook,
            self._kinds,
            GroundForecast(
                mission, start, fleet.statuses, fleet.routes, situation.board, envelopes
            ),
            has_no_station=situation.closed == mission.stations.keys(),
        )

    def _unfinished(self, uav: str) -> list[str]:
        return [name for name, each in self.tracker.in_view_of(uav).items() if not each.is_watch]

    def adopt(self, job: PatrolJob, decision: PatrolDecision, now: float) -> None:
        plan, self._next_review = decision.plan, job.time + decision.period
        self.tracker.late_chances, self._looks = dict(plan.late_chances), dict(plan.looks)
        self._staff = max(plan.working, 0), max(plan.spares, 0)
        messages = {("forecast", name): each.forecast for name, each in plan.shortages.items()}
        messages |= {("unserved", name): s.cause for name, s in plan.shortages.items() if s.cause}
        if not plan.is_covered:
            messages["redundancy", ""] = "no spare is in reach of every target, should a UAV fail"
        for kind, subject in sorted(self._amiss.keys() - messages.keys()):
            if kind != "forecast":
                self._conditions.update(now, kind, subject, "")
        self._amiss, self._warnings = {key: self._amiss.get(key, 0) + 1 for key in messages}, {}
        for (kind, subject), replans in self._amiss.items():
            if kind == "forecast" and replans >= _PATIENCE:
                self._warnings[subject] = messages[kind, subject]
            elif replans == _PATIENCE:
                self._conditions.update(now, kind, subject, messages[kind, subject])


def _tracker_for(mission: Mission) -> ParticleTracker:
    kind = find_tracker(mission.planner.tracker or "particles")
    return ParticleTracker(mission) if kind is ParticleTracker else HostedTracker(mission, kind)
