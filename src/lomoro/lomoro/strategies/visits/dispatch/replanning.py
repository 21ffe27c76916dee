"""One replan: a snapshot in, checked routes out. It can run on a thread of its own."""

import math
import time
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property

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

_MOST_TIERS = 4  # of priority, each planned in turn; the lowest takes in all that are left
_SOON = 1.5  # horizons: within a tier, visits that are due by then are handed out first
_FAR = 2.0  # horizons: a visit that is due later leaves a later replan time to find a UAV


@dataclass(frozen=True)
class VisitDecision(Decision):
    unserved: frozenset[VisitKey]
    given_up: tuple[Visit, ...]
    """The unserved visits that are too near for a later replan to save."""


@dataclass
class _Attempt:
    problem: Problem
    plan: Plan
    splices: Mapping[str, Splice]
    routes: dict[str, Route] = field(default_factory=dict)
    served: set[VisitKey] = field(default_factory=set)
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
        """Plan, and plan again with more freedom while something pressing is left unserved."""
        began, began_working = time.monotonic(), time.thread_time()
        stop_by = began + self.time_limit
        best = self._attempt(self._splices(divert=False), self.wanted, stop_by)
        if self.planner.triggered and (stranded := self._stranded(best)):
            best = min(best, self._keeping(stranded, best, stop_by), key=self._loss)
        # Any start serves a racing visit, but it may take a UAV that turns at once to keep its gap.
        is_pressed = self._racing or any(not v.precaution for v in self._pressing(best))
        if self.planner.triggered and is_pressed:
            best = min(best, *self._fresh_starts(stop_by), key=self._loss_and_delay)
        if self.planner.triggered and (late := self._on_their_way(self._pressing(best))):
            best = min(self._keeping(late, best, stop_by), best, key=self._loss)
        if self.wanted:
            self._ferry(best)

        unserved = frozenset(visit.key for visit in self.wanted if visit.key not in best.served)
        return VisitDecision(
            routes=best.routes,
            unserved=unserved,
            given_up=tuple(self._pressing(best)),
            rejected=best.rejected,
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

    def _splices(self, divert: bool) -> dict[str, Splice]:
        maker = Splicer(self.validator, self.effective)
        return {
            name: maker.of(member, self.validations[name], divert)
            for name, member in self.members.items()
        }

    def _attempt(
        self, splices: Mapping[str, Splice], visits: tuple[Visit, ...], stop_by: float
    ) -> _Attempt:
        """Plan for the UAVs in `splices`. The others keep their routes."""
        fixed = {name: m.route for name, m in self.members.items() if name not in splices}
        taken = {key for name in fixed for key in self._served_as_flown(name)}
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
        )
        can_plan = (
            problem.starts and problem.visits and problem.closed != problem.mission.stations.keys()
        )
        attempt = _Attempt(
            problem, self.planner.plan(problem) if can_plan else Plan(), splices, fixed, taken
        )
        idle = [
            start
            for start in problem.starts
            if not self._accept(attempt, start, attempt.plan.routes.get(start.uav))
        ]
        for route in ways_to_the_ground(replace(problem, starts=tuple(idle))):
            attempt.routes[route.uav] = splices[route.uav].joined(route)
            if attempt.rejected.get(route.uav) == SHORT_OF_BATTERY:
                landings = [stop.station for stop in attempt.plan.routes[route.uav].stops[1:]]
                if landings == [route.stops[-1].station]:  # there is no better way down
                    del attempt.rejected[route.uav]
        return attempt

    def _accept(self, attempt: _Attempt, start: Start, route: Route | None) -> bool:
        """Take `route` into `attempt` if it passes the check, and return whether it did."""
        if route is not None and len(route.stops) > 1:
            validation = Validation(fault=_why_malformed(route, start))
            if not validation.fault:
                time = start.stop.leave - 1e-9
                validation = self.validator.validate(route, start.envelope, time, start.battery)
            if not validation.fault:
                attempt.routes[start.uav] = attempt.splices[start.uav].joined(route)
                attempt.served |= validation.served.keys()
                return True
            attempt.rejected[start.uav] = validation.fault
        return False

    def _stranded(self, attempt: _Attempt) -> set[str]:
        """Return the UAVs whose present routes serve something that `attempt` does not."""
        lost = {visit.key for visit in self.wanted} - attempt.served
        # Only a visit that cannot wait is worth a UAV that then stands on a closed station.
        pressing = {visit.key for visit in self._pressing(attempt)}
        return {
            name
            for name, validation in self.validations.items()
            if (pressing if validation.fault else lost) & self._served_as_flown(name)
        }

    def _served_as_flown(self, uav: str) -> set[VisitKey]:
        """Return what a UAV's present route serves, even if it ends at a closed station."""
        validation = self.validations[uav]
        if not validation.fault:
            return set(validation.served)
        stops = self.members[uav].route.ahead(self.time)
        landing = next((stop.station for stop in stops if stop.station), "")
        return set(validation.before_fault) if landing in self.validator.closed else set()

    def _on_their_way(self, visits: list[Visit]) -> set[str]:
        """Return the UAVs that are bound for the targets of `visits`, however late.

        The next replan will want those targets as soon as possible, so they should not turn back.
        """
        targets = {visit.key.target for visit in visits}
        return {
            name
            for name, member in self.members.items()
            if not member.derailed and not self.validations[name].fault
            for stop in member.route.ahead(self.effective)[:1]
            if any(watch.visit.target in targets for watch in stop.watches)
        }

    def _keeping(self, uavs: set[str], attempt: _Attempt, stop_by: float) -> _Attempt:
        """Make `attempt` again, but with `uavs` left on their present routes."""
        return self._attempt(_without(attempt.splices, uavs), self.wanted, stop_by)

    def _pressing(self, attempt: _Attempt) -> list[Visit]:
        soon = self.effective + self.horizon
        return [
            visit
            for visit in self.wanted
            if visit.deadline <= soon and visit.key not in attempt.served
        ]

    def _loss(self, attempt: _Attempt) -> tuple[float, float]:
        """Weigh what is unserved. No far visit, whatever its priority, is worth a miss now."""
        weights = visit_weights(self.wanted, self.effective, self.horizon)
        near = far = 0.0
        for visit, weight in zip(self.wanted, weights, strict=True):
            if visit.key in attempt.served:
                continue
            if self.effective + _FAR * self.horizon < visit.deadline < math.inf:
                far += weight
            else:
                near += weight
        return near, far

    @cached_property
    def _racing(self) -> set[VisitKey]:
        """The racing visits that have no UAV yet."""
        assigned = {key for each in self.validations.values() for key in each.served}
        return {visit.key for visit in self.wanted if visit.is_racing} - assigned

    def _loss_and_delay(self, attempt: _Attempt) -> tuple[float, float, float]:
        watches = (w for route in attempt.routes.values() for w in route.watches(self.effective))
        return *self._loss(attempt), sum(w.start for w in watches if w.visit in self._racing)

    def _fresh_starts(self, stop_by: float) -> Iterator[_Attempt]:
        """A UAV that starts afresh may lose a watch that it was only just in time for.

        That would rule out the one plan that wins a race, so try again with such UAVs left alone.
        """
        splices = self._splices(divert=True)
        yield (attempt := self._from_scratch(splices, stop_by))
        if self._racing and (stranded := self._stranded(attempt)):
            yield self._from_scratch(_without(splices, stranded), stop_by)

    def _from_scratch(self, splices: dict[str, Splice], stop_by: float) -> _Attempt:
        """Let the UAVs in `splices` forget their visits, and hand them out by priority."""
        attempt = None
        priorities = sorted({visit.priority for visit in self.wanted}, reverse=True)
        tiers = [*priorities[: _MOST_TIERS - 1], priorities[-1]]
        soon = self.effective + _SOON * self.horizon
        # Racing visits choose first: once a UAV has other work, a search seldom frees it.
        rounds = (-math.inf, soon, math.inf) if self._racing else (soon, math.inf)
        for tier in dict.fromkeys(tiers):
            for latest in rounds:
                routes: Mapping[str, Route] = attempt.plan.routes if attempt else {}
                for name, splice in splices.items():
                    kept = routes.get(name, Route(name))
                    start = replace(splice.start, ongoing=kept.stops[1:], bookings=kept.bookings)
                    splices = splices | {name: replace(splice, start=start)}
                visits = tuple(
                    v
                    for v in self.wanted
                    if v.priority > tier
                    or (v.priority == tier and (v.deadline <= latest or v.is_racing))
                )
                attempt = self._attempt(splices, visits, stop_by)
        assert attempt is not None
        return attempt

    def _ferry(self, attempt: _Attempt) -> None:
        problem, mission = attempt.problem, attempt.problem.mission
        stations = [each for name, each in mission.stations.items() if name not in problem.closed]
        if not stations:
            return
        places = {each.id: each.position_at(self.effective) for each in stations}
        flights = queue_relief(problem.starts, attempt.routes, stations, self.effective)
        flights |= ferry_flights(problem.starts, attempt.routes, places)
        for number, station in flights.items():
            start = replace(problem.starts[number], ongoing=(), bookings=())
            others = tuple(route for name, route in attempt.routes.items() if name != start.uav)
            network = Network(replace(problem, starts=(start,), visits=(), fixed=others))
            legs = network.schedule(0, [network.landing_at(station)])
            if legs is not None:
                self._accept(attempt, start, network.route(0, legs))


def _without(splices: Mapping[str, Splice], uavs: set[str]) -> dict[str, Splice]:
    return {name: splice for name, splice in splices.items() if name not in uavs}


def _why_malformed(route: Route, start: Start) -> str:
    """Name what no new route may do, though one in flight may look so after a diversion."""
    first = route.stops[0]
    is_start = replace(first, leave=start.stop.leave, watches=start.stop.watches) == start.stop
    if route.uav != start.uav or not is_start or first.leave < start.stop.leave - 1e-6:
        return "it does not begin at the UAV's start"
    if any(stop.leave < stop.arrive - 1e-6 for stop in route.stops[1:]):
        return "it leaves a stop before it arrives there"
    return ""
