"""One replan: a snapshot in, checked routes out. It can run on a thread of its own."""

import math
import time
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from enum import Enum
from functools import cached_property
from typing import NamedTuple

from lomoro.mission.fleet import AvailableUav
from lomoro.mission.strategy import Decision
from lomoro.mission.validation import SHORT_OF_BATTERY, RouteValidator, Validation
from lomoro.model.replan import Replan
from lomoro.model.route import Route
from lomoro.model.visit import Visit, VisitKey
from lomoro.strategies.visits.dispatch.landing import ways_to_the_ground
from lomoro.strategies.visits.dispatch.spares import ferry_flights, queue_relief
from lomoro.strategies.visits.dispatch.starts import Splice, Splicer
from lomoro.strategies.visits.network import Network
from lomoro.strategies.visits.problem import Plan, Planner, Problem, Start
from lomoro.strategies.visits.weights import visit_weights


class Approach(Enum):
    """How much the planner may change. The last two are tried only if the first leaves a need."""

    CONTINUE = "every UAV finishes its leg, and is then replanned"
    HOLD = "the UAVs whose work that plan would drop keep their routes"
    RESTART = "every UAV turns at once, and the most urgent visits are handed out first"


class PlanCost(NamedTuple):
    """Plans are compared field by field, so no far visit is worth a miss now."""

    near_unserved: float
    """The weight of the unserved visits that a later replan could not save."""
    far_unserved: float
    racing_delay: float
    """The sum of the times at which the racing visits start."""


@dataclass(frozen=True)
class VisitDecision(Decision):
    unserved: frozenset[VisitKey]
    given_up: tuple[Visit, ...]
    """The unserved visits that are too near for a later replan to save."""
    costs: Mapping[Approach, PlanCost]
    """Of each approach that was tried. The routes are those of the cheapest."""


@dataclass
class _Candidate:
    problem: Problem
    plan: Plan
    splices: Mapping[str, Splice]
    routes: dict[str, Route]
    served: set[VisitKey]
    rejected: dict[str, str] = field(default_factory=dict)


@dataclass(frozen=True)
class ReplanJob:
    planner: Planner
    validator: RouteValidator
    members: Mapping[str, AvailableUav]
    validations: Mapping[str, Validation]
    wanted: tuple[Visit, ...]
    reason: str
    time: float
    effective: float
    """When its routes take effect. Until then every UAV flies its old one."""
    horizon: float
    """Seconds that a spare needs, from the stations that are open."""
    time_limit: float = math.inf

    def solve(self) -> VisitDecision:
        """Return the cheapest approach. The planner is usually called once, and at most 4 times."""
        began, began_working = time.monotonic(), time.thread_time()
        stop_by, may_retry = began + self.time_limit, self.planner.triggered
        splices = self._splices(divert=False)
        best = self._plan(splices, self.wanted, stop_by)
        costs = {Approach.CONTINUE: self._cost(best)}
        if may_retry and (held := self._committed(best)):
            free = {name: splice for name, splice in splices.items() if name not in held}
            holding = self._plan(free, self.wanted, stop_by)
            costs[Approach.HOLD] = self._cost(holding)
            best = min(holding, best, key=self._cost)
        if may_retry and (urgent := self._urgent(best)):
            restarted = self._restart(max(visit.priority for visit in urgent), stop_by)
            costs[Approach.RESTART] = self._cost(restarted)
            best = min(best, restarted, key=self._cost)
        if self.wanted:
            self._ferry(best)

        unserved = frozenset(visit.key for visit in self.wanted if visit.key not in best.served)
        return VisitDecision(
            routes=best.routes,
            unserved=unserved,
            given_up=tuple(self._pressing(best)),
            rejected=best.rejected,
            costs=costs,
            record=Replan(
                time=self.time,
                reason=self.reason,
                seconds=time.monotonic() - began,
                visits=len(self.wanted),
                unserved=len(unserved),
                uavs=sum(bool(route.watches(self.effective)) for route in best.routes.values()),
                nodes=best.plan.nodes,
                timed_out=best.plan.timed_out,
                cpu_seconds=time.thread_time() - began_working,
            ),
        )

    def _cost(self, candidate: _Candidate) -> PlanCost:
        tuning, near, far = self.planner.tuning, 0.0, 0.0
        weights = visit_weights(self.wanted, self.effective, self.horizon, tuning.weights)
        for visit, weight in zip(self.wanted, weights, strict=True):
            if visit.key in candidate.served:
                continue
            if self.effective + tuning.replans.far * self.horizon < visit.deadline < math.inf:
                far += weight
            else:
                near += weight
        watches = (w for route in candidate.routes.values() for w in route.watches(self.effective))
        return PlanCost(near, far, sum(w.start for w in watches if w.visit in self._racing))

    def _pressing(self, candidate: _Candidate) -> list[Visit]:
        """Return the unserved visits that are due within one horizon."""
        soon = self.effective + self.horizon
        return [v for v in self.wanted if v.deadline <= soon and v.key not in candidate.served]

    @cached_property
    def _racing(self) -> dict[VisitKey, Visit]:
        """The racing visits that have no UAV yet."""
        assigned = {key for each in self.validations.values() for key in each.served}
        return {v.key: v for v in self.wanted if v.is_racing and v.key not in assigned}

    def _urgent(self, candidate: _Candidate) -> list[Visit]:
        """Return the visits that are worth turning UAVs round for."""
        return [*self._racing.values(), *(v for v in self._pressing(candidate) if not v.precaution)]

    def _committed(self, candidate: _Candidate) -> set[str]:
        """Return the UAVs whose present routes serve a visit that `candidate` does not.

        One that is flying to the target of a pressing visit counts too, however late it will be,
        because the next replan will want that target as soon as possible.
        """
        dropped = {visit.key for visit in self.wanted} - candidate.served
        targets = {visit.key.target for visit in self._pressing(candidate)}

        def is_committed(member: AvailableUav, validation: Validation) -> bool:
            if member.derailed or validation.fault:
                return False
            watches = (w for stop in member.route.ahead(self.effective)[:1] for w in stop.watches)
            is_on_its_way = any(watch.visit.target in targets for watch in watches)
            return is_on_its_way or not dropped.isdisjoint(validation.served)

        return {name for name, m in self.members.items() if is_committed(m, self.validations[name])}

    def _restart(self, priority: float, stop_by: float) -> _Candidate:
        """Hand out the most urgent visits first, because a search seldom frees a busy UAV.

        Those are all above `priority`, and at it the racing ones, or else those that are due soon.
        """
        soon = self.effective + self.planner.tuning.replans.first_served * self.horizon
        first = tuple(
            v
            for v in self.wanted
            if v.priority > priority
            or (v.priority == priority and (v.is_racing if self._racing else v.deadline <= soon))
        )
        splices = {name: s.continuing(None) for name, s in self._splices(divert=True).items()}
        routes = self._plan(splices, first, stop_by).plan.routes
        splices = {name: splice.continuing(routes.get(name)) for name, splice in splices.items()}
        return self._plan(splices, self.wanted, stop_by)

    def _splices(self, divert: bool) -> dict[str, Splice]:
        splicer = Splicer(self.validator, self.effective)
        return {
            name: splicer.of(member, self.validations[name], divert)
            for name, member in self.members.items()
        }

    def _plan(
        self, splices: Mapping[str, Splice], visits: tuple[Visit, ...], stop_by: float
    ) -> _Candidate:
        """Call the planner for the UAVs in `splices`. The others keep their routes."""
        fixed = {name: m.route for name, m in self.members.items() if name not in splices}
        taken = {key for name in fixed for key in self.validations[name].served}
        for splice in splices.values():
            stops = (*splice.lead_in, splice.start.stop)
            taken |= {w.visit for stop in stops if stop.leave > self.time for w in stop.watches}
        problem = Problem(
            mission=self.validator.mission,
            time=self.effective,
            starts=tuple(splice.start for splice in splices.values()),
            visits=tuple(
                v
                for v in visits
                if v.key not in taken and v.release <= v.deadline and v.release < math.inf
            ),
            closed=self.validator.closed,
            fixed=tuple(fixed.values()),
            stop_by=stop_by,
            tuning=self.planner.tuning,
        )
        has_station = problem.closed != problem.mission.stations.keys()
        can_plan = has_station and problem.starts and problem.visits
        plan = self.planner.plan(problem) if can_plan else Plan()
        candidate = _Candidate(problem, plan, splices, fixed, taken)
        idle = [s for s in problem.starts if not self._accept(candidate, s, plan.routes.get(s.uav))]
        for route in ways_to_the_ground(replace(problem, starts=tuple(idle))):
            candidate.routes[route.uav] = splices[route.uav].joined(route)
        return candidate

    def _accept(self, candidate: _Candidate, start: Start, route: Route | None) -> bool:
        """Take `route` into `candidate` if it passes validation, and return whether it did."""
        if route is None or len(route.stops) < 2:
            return False
        validation = Validation(fault=_why_malformed(route, start))
        if not validation.fault:
            time = start.stop.leave - 1e-9
            validation = self.validator.validate(route, start.envelope, time, start.battery)
        if not validation.fault:
            candidate.routes[start.uav] = candidate.splices[start.uav].joined(route)
            candidate.served |= validation.served.keys()
        elif validation.fault != SHORT_OF_BATTERY or len(route.stops) > 2 or start.landed:
            # A UAV that only lands has no choice, so its low battery is not the planner's mistake.
            candidate.rejected[start.uav] = validation.fault
        return not validation.fault

    def _ferry(self, candidate: _Candidate) -> None:
        """Move idle UAVs to the stations that need them, and out of long queues."""
        problem, routes, tuning = candidate.problem, candidate.routes, self.planner.tuning.replans
        stations = [s for s in problem.mission.stations.values() if s.id not in problem.closed]
        if not stations:
            return
        places = {each.id: each.position_at(self.effective) for each in stations}
        flights = queue_relief(problem.starts, routes, stations, self.effective, tuning.queue_gain)
        flights |= ferry_flights(problem.starts, routes, places, tuning.plenty)
        for number, station in flights.items():
            start = problem.starts[number].continuing(None)
            others = tuple(route for name, route in routes.items() if name != start.uav)
            network = Network(replace(problem, starts=(start,), visits=(), fixed=others))
            legs = network.schedule(0, [network.landing_at(station)])
            if legs is not None:
                self._accept(candidate, start, network.route(0, legs))


def _why_malformed(route: Route, start: Start) -> str:
    """Name what no new route may do, though one in flight may look so after a diversion."""
    first = route.stops[0]
    is_start = replace(first, leave=start.stop.leave, watches=start.stop.watches) == start.stop
    if route.uav != start.uav or not is_start or first.leave < start.stop.leave - 1e-6:
        return "it does not begin at the UAV's start"
    if any(stop.leave < stop.arrive - 1e-6 for stop in route.stops[1:]):
        return "it leaves a stop before it arrives there"
    return ""
