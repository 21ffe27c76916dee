"""Keeps real targets under watch: a replan every few seconds, and an aim for each camera."""

import math
import time
from collections.abc import Collection, Mapping
from dataclasses import dataclass

from lomoro.mission.conditions import Conditions
from lomoro.mission.fleet import AvailableUav, FleetState
from lomoro.mission.strategy import Decision, Situation
from lomoro.mission.validation import RouteValidator
from lomoro.model.mission import Mission
from lomoro.model.replan import Replan
from lomoro.model.sensing.camera import Aim
from lomoro.model.uav import FlightState
from lomoro.stations.forecast import GroundForecast
from lomoro.strategies.patrol.planner.cameras import Cameras
from lomoro.strategies.patrol.planner.planner import Patrol, PatrolPlan
from lomoro.strategies.patrol.planner.problem import PatrolProblem, patrol_uav
from lomoro.strategies.patrol.tasks.outlook import Outlook
from lomoro.strategies.patrol.tasks.source import PatrolTasks
from lomoro.strategies.patrol.tracker.tracker import ParticleTracker
from lomoro.strategies.patrol.warm_up import warm_up

_PATIENCE = 3  # replans for which something is amiss before the operator is told
_SILENT = "has stopped reporting, so UAVs must now search for it; check its phone or its tag"


@dataclass(frozen=True)
class PatrolDecision(Decision):
    plan: PatrolPlan


@dataclass(frozen=True)
class PatrolJob:
    planner: Patrol
    members: Mapping[str, AvailableUav]
    unfinished: Mapping[str, Collection[str]]
    """By UAV, the targets that it has in view and has yet to finish a watch of."""
    outlook: Outlook
    ground: GroundForecast
    closed: frozenset[str]
    reason: str
    time: float
    effective: float
    time_limit: float
    spent: tuple[float, float]
    """Wall-clock and processor seconds that went on the outlook, which is part of the replan."""

    def solve(self) -> PatrolDecision:
        began, began_working = time.monotonic(), time.thread_time()
        mission = self.planner.mission
        has_no_station = self.closed == mission.stations.keys()
        uavs = tuple(
            patrol_uav(member, mission, self.effective, self.unfinished[name])
            for name, member in self.members.items()
            if member.status.telemetry.state is not FlightState.LANDING
        )
        stop_by = began + self.time_limit
        plan = self.planner.plan(
            PatrolProblem(self.outlook, uavs, self.ground, has_no_station, stop_by)
        )

        validator = RouteValidator(mission, {}, frozenset() if has_no_station else self.closed)
        routes, rejected = {}, {}
        for uav in uavs:
            route = plan.routes[uav.name]
            if route is uav.route:
                continue
            # Without a new route a UAV flies out its old one, which ends on the ground.
            if fault := validator.validate(route, uav.envelope, self.effective, uav.battery).fault:
                rejected[uav.name] = fault
            else:
                routes[uav.name] = route
        record = Replan(
            time=self.time,
            reason=self.reason,
            seconds=self.spent[0] + time.monotonic() - began,
            visits=len(self.outlook.names),
            unserved=sum(bool(each.cause) for each in plan.shortages.values()),
            uavs=plan.working,
            timed_out=time.monotonic() > stop_by,
            cpu_seconds=self.spent[1] + time.thread_time() - began_working,
        )
        return PatrolDecision(routes, record, rejected, plan)


class PatrolDispatcher:
    def __init__(
        self, planner: Patrol, fleet: FleetState, conditions: Conditions, time_limit: float
    ) -> None:
        self._planner, self._fleet, self._conditions = planner, fleet, conditions
        self._time_limit = time_limit
        self.tracker = ParticleTracker(planner.mission)
        self.tasks = PatrolTasks(planner.mission, planner.kinds, self.tracker)
        self._cameras = Cameras(planner.mission, planner.kinds, self.tracker)
        self._outlook: Outlook | None = None
        self._next_review, self._staff = -math.inf, (0, len(planner.mission.uavs) - 1)
        """The second is how many UAVs the last plan had at work, and how many spare."""
        self._amiss: dict[tuple[str, str], int] = {}
        self._warnings: dict[str, str] = {}
        warm_up(planner.mission)

    def aims(self, now: float) -> list[Aim]:
        return self._cameras.aims(now, self._fleet.statuses, self._outlook) if self._outlook else []

    def warnings(self, now: float) -> dict[str, str]:
        return self._warnings

    def change_site(self, mission: Mission) -> None:
        self._planner = type(self._planner)(mission)
        self.tasks.change_site(mission)

    def review(self, situation: Situation) -> PatrolJob | None:
        now = situation.time
        self.tracker.advance(now)
        if now < self._next_review - 1e-6 and not situation.news:
            return None
        self._next_review = now + self._planner.kinds.step
        self._conditions.update_all(now, "reports", dict.fromkeys(self.tracker.silent, _SILENT))
        began, began_working = time.monotonic(), time.thread_time()
        members = self._fleet.members(now)
        self._outlook = self.tasks.outlook(now, situation.effective, situation.closed, *self._staff)
        statuses, routes = self._fleet.statuses, self._fleet.routes
        envelopes = {name: member.envelope for name, member in members.items()}
        ground = GroundForecast(
            self._planner.mission, situation.effective, statuses, routes, situation.board, envelopes
        )
        unfinished = {
            uav: [name for name, each in self.tracker.in_view_of(uav).items() if not each.is_watch]
            for uav in members
        }
        return PatrolJob(
            self._planner,
            members,
            unfinished,
            self._outlook.without_targets() if situation.recalled else self._outlook,
            ground,
            situation.closed,
            situation.news or "the period",
            now,
            situation.effective,
            self._time_limit,
            (time.monotonic() - began, time.thread_time() - began_working),
        )

    def adopt(self, job: PatrolJob, decision: PatrolDecision, now: float) -> None:
        plan = decision.plan
        self.tracker.late_chances, self._staff = (
            dict(plan.late_chances),
            (plan.working, plan.spares),
        )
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
