"""Keeps real targets under watch: a replan every few seconds, from the latest beliefs."""

import math
import time
from collections.abc import Mapping
from dataclasses import dataclass, replace

from lomoro.mission.conditions import Conditions
from lomoro.mission.fleet import AvailableUav, FleetState
from lomoro.mission.strategy import Decision, Situation
from lomoro.mission.validation import RouteValidator
from lomoro.model.geometry import Point, flat, shifted
from lomoro.model.mission import Mission
from lomoro.model.replan import Replan
from lomoro.model.route import Route, StopKind
from lomoro.model.sensing.camera import Aim
from lomoro.model.uav import LANDED, FlightState, Telemetry
from lomoro.strategies.patrol.planner.planner import Patrol, PatrolPlan
from lomoro.strategies.patrol.planner.problem import PatrolProblem, PatrolUav
from lomoro.strategies.patrol.tasks.source import PatrolTasks
from lomoro.strategies.patrol.tasks.task import PatrolTask
from lomoro.strategies.patrol.tracker.tracker import ParticleTracker

_ON_COURSE = 0.15  # of its sight: within this of its path, a UAV is planned on from the path
_PATIENCE = 5  # replans for which something is amiss before the operator is told


@dataclass(frozen=True)
class PatrolDecision(Decision):
    plan: PatrolPlan


@dataclass(frozen=True)
class PatrolJob:
    planner: Patrol
    members: Mapping[str, AvailableUav]
    tasks: tuple[PatrolTask, ...]
    closed: frozenset[str]
    reason: str
    time: float
    effective: float
    time_limit: float
    spent: tuple[float, float]
    """Wall-clock and processor seconds that went on the tasks, which are part of the replan."""

    def solve(self) -> PatrolDecision:
        began, began_working = time.monotonic(), time.thread_time()
        mission = self.planner.mission
        closed = self.closed if self.closed != mission.stations.keys() else frozenset()
        uavs = tuple(
            _patrol_uav(member, mission, self.effective)
            for member in self.members.values()
            if member.status.telemetry.state is not FlightState.LANDING
        )
        stations = tuple(each for name, each in mission.stations.items() if name not in closed)
        problem = PatrolProblem(self.effective, uavs, self.tasks, stations, began + self.time_limit)
        plan = self.planner.plan(problem)

        validator, routes, rejected = RouteValidator(mission, {}, closed), {}, {}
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
            visits=sum(len(task.revisits) for task in self.tasks),
            unserved=len(plan.unserved),
            uavs=plan.working,
            timed_out=time.monotonic() > problem.stop_by,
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
        self.tasks = PatrolTasks(planner.mission, self.tracker, planner.always_escorts)
        self._next_review = -math.inf
        self._amiss: dict[tuple[str, str], int] = {}
        self.tracker.warm_up()
        planner.warm_up()

    def aims(self, now: float) -> list[Aim]:
        """These planners fly a disc, which needs no aiming."""
        return []

    def warnings(self, now: float) -> dict[str, str]:
        return {}

    def change_site(self, mission: Mission) -> None:
        choices = self.tasks.save()
        self._planner = type(self._planner)(mission)
        self.tasks = PatrolTasks(mission, self.tracker, self._planner.always_escorts)
        self.tasks.restore(choices)

    def review(self, situation: Situation) -> PatrolJob | None:
        now = situation.time
        self.tracker.advance(now)
        if now < self._next_review - 1e-6 and not situation.news:
            return None
        self._next_review = now + self._planner.sweeping.step
        began, began_working = time.monotonic(), time.thread_time()
        self.tasks.note_closed(situation.closed)
        tasks = () if situation.recalled else tuple(self.tasks.tasks(now))
        return PatrolJob(
            self._planner,
            self._fleet.members(now),
            tasks,
            situation.closed,
            situation.news or "the period",
            now,
            situation.effective,
            self._time_limit,
            (time.monotonic() - began, time.thread_time() - began_working),
        )

    def adopt(self, job: PatrolJob, decision: PatrolDecision, now: float) -> None:
        messages = {("unserved", name): why for name, why in decision.plan.unserved.items()}
        if decision.plan.uncovered:
            messages["redundancy", ""] = "no spare is in reach of every target, should a UAV fail"
        for kind, subject in sorted(self._amiss.keys() - messages.keys()):
            self._conditions.update(now, kind, subject, "")
        self._amiss = {key: self._amiss.get(key, 0) + 1 for key in messages}
        for (kind, subject), replans in self._amiss.items():
            if replans == _PATIENCE:
                self._conditions.update(now, kind, subject, messages[kind, subject])


def _patrol_uav(member: AvailableUav, mission: Mission, effective: float) -> PatrolUav:
    me, kind, route = member.status.telemetry, member.envelope, member.route
    unheard = member.status.route != route.number and member.derailed
    stops = () if member.status.abandoned or unheard else route.ahead(effective)
    route = route if stops == route.stops else replace(route, stops=stops)
    position, velocity, battery, delay = flat(me.position), (0.0, 0.0), me.battery, 0.0
    station, parked = member.status.bound_for, False
    if me.state in LANDED:
        parked = not stops or (stops[0].kind is StopKind.GROUND and stops[0].station == station)
        delay = kind.takeoff_time
    else:
        battery -= kind.fly_drain * (effective - me.time)
        if me.state is FlightState.TAKEOFF:
            risen = me.position[2] / mission.uavs[me.uav].flight_altitude
            delay = max(kind.takeoff_time * (1 - risen) - (effective - me.time), mission.step)
        else:
            position, velocity = _in_flight(me, member.route, effective, kind.sight)
    position = mission.fence.outside(position)
    return PatrolUav(me.uav, kind, position, velocity, battery, delay, parked, station, route)


def _in_flight(me: Telemetry, route: Route, effective: float, sight: float) -> tuple[Point, Point]:
    """Return a UAV's position and velocity at `effective`."""
    path = route.stops[0].path if route.stops else None
    if path is None or math.dist(path.at(me.time), flat(me.position)) > _ON_COURSE * sight:
        return shifted(flat(me.position), flat(me.velocity), effective - me.time), flat(me.velocity)
    half = (path.times[1] - path.times[0]) if len(path.times) > 1 else 1.0
    (x, y), (to_x, to_y) = path.at(effective - half), path.at(effective + half)
    return path.at(effective), ((to_x - x) / (2 * half), (to_y - y) / (2 * half))
