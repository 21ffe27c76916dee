"""`patrol` sweeps for the targets that can be left alone. `follow` leaves none alone."""

import math
from dataclasses import dataclass, replace

from lomoro.mission.strategy import StrategyPlanner
from lomoro.model.flight.sweeping import Sweeping
from lomoro.model.geometry import Point
from lomoro.model.mission import Mission
from lomoro.model.route import Route
from lomoro.strategies.patrol.planner.cover import stand_ins, uncovered
from lomoro.strategies.patrol.planner.problem import PatrolProblem, PatrolUav
from lomoro.strategies.patrol.planner.routes import RouteWriter
from lomoro.strategies.patrol.planner.shortage import shortages
from lomoro.strategies.patrol.planner.sorties import choose_sorties
from lomoro.strategies.patrol.planner.staffing import Staffing
from lomoro.strategies.patrol.planner.sweeps import Sweep, Sweeper, SweepSearch
from lomoro.strategies.patrol.planner.travel import Travel
from lomoro.strategies.patrol.tasks.task import PatrolTask


@dataclass(frozen=True)
class PatrolPlan:
    routes: dict[str, Route]
    """One for every UAV. It is the UAV's own `route` if that stands."""
    working: int
    """How many UAVs have a task."""
    unserved: dict[str, str]
    """By target, what it is short of."""
    uncovered: list[str]
    """The targets that one failure would put at risk, if there is to be redundancy."""


class Patrol(StrategyPlanner):
    strategy = "patrol"
    always_escorts = False

    def __init__(self, mission: Mission) -> None:
        self.mission, self.sweeping = mission, Sweeping.of(mission)
        self._search = SweepSearch(mission, self.sweeping)

    def warm_up(self) -> None:
        """Compile, or load, the kernels before the mission's clock starts."""
        self._search.improve([])

    def plan(self, problem: PatrolProblem) -> PatrolPlan:
        travel = Travel(self.mission, self.sweeping, problem)
        writer = RouteWriter(self.mission, self.sweeping, problem, travel)
        staffing = Staffing(problem, travel, self.sweeping)
        posts = stand_ins(staffing, travel, self.sweeping)
        sweeps = self._sweeps(problem, staffing, posts, travel)

        routes = {
            uav.name: writer.escort(uav, crew.task.revisits[0], travel.stay(uav, crew.task))
            for crew in staffing.crews
            if crew.task.escort
            for uav in crew.uavs
        }
        routes |= {uav.name: writer.sweep(uav, sweep) for uav, sweep in sweeps.items()}
        working = len(routes)
        idle = [uav for uav in problem.uavs if uav.name not in routes]
        routes |= {uav.name: writer.home(uav) for uav in idle}
        sought = {target for sweep in sweeps.values() for target, _ in sweep.sights}
        return PatrolPlan(
            routes,
            working,
            shortages(problem, staffing.crews, sought, idle, travel),
            uncovered(staffing, list(posts), travel) if self.mission.planner.redundancy else [],
        )

    def _sweeps(
        self,
        problem: PatrolProblem,
        staffing: Staffing,
        posts: dict[PatrolUav, Point],
        travel: Travel,
    ) -> dict[PatrolUav, Sweep]:
        crews = [crew for crew in staffing.crews if not crew.task.escort]
        standing = {uav: crew.task for crew in crews if not crew.by_sorties for uav in crew.uavs}
        # With short flights, sorties also help a standing crew that would come too late.
        optional = {
            uav: crew.task
            for crew in crews
            if self.sweeping.has_short_flights
            for uav in (*crew.uavs, *staffing.spares(crew.task))
            if uav not in standing
        }
        if not (standing or optional or posts):
            return {}
        goals = {uav: self._far_goal(uav, task, travel) for uav, task in standing.items()}
        revisits = [each for crew in crews for each in crew.task.revisits]
        # While there are UAVs for all, a higher priority would only draw them from the others.
        if all(staffing.spares(crew.task) for crew in crews):
            revisits = [replace(each, priority=0.0) for each in revisits]
        self._search.begin(
            [self._sweeper(uav, goal) for uav, goal in goals.items()]
            + [self._sweeper(uav, None) for uav in optional]
            + [self._sweeper(uav, post) for uav, post in posts.items()],
            revisits,
            problem.stations,
            problem.time,
            problem.stop_by,
        )
        self._search.improve([uav.name for uav in (*standing, *posts)])
        chosen = choose_sorties(
            self._search,
            list(optional),
            problem.time + self.sweeping.horizon / 2,
            self.mission.planner.risk,
        )
        tasks = standing | {uav: optional[uav] for uav in chosen}
        found = self._search.finish([uav.name for uav in (*tasks, *posts)])
        sweeps = {uav: replace(found[uav.name], sights=()) for uav in posts}
        for uav, task in tasks.items():
            sweep = found[uav.name]
            bound_for = ((travel.nearest(uav, task).target, len(sweep.states)),)
            # What a UAV sees on its way to a far task must not put it to work there instead.
            sights = bound_for if goals.get(uav) or not sweep.sights else sweep.sights
            sweeps[uav] = replace(sweep, sights=sights)
        return sweeps

    def _far_goal(self, uav: PatrolUav, task: PatrolTask, travel: Travel) -> Point | None:
        return travel.nearest(uav, task).position if travel.is_far(uav, task) else None

    def _sweeper(self, uav: PatrolUav, goal: Point | None) -> Sweeper:
        kind, fence = self.sweeping.envelopes[uav.name], self.mission.fence
        guide: tuple[Point, ...] = ()
        if goal is not None:
            corners, cost = fence.way(uav.position, fence.outside(goal))
            guide = (*corners, fence.outside(goal)) if math.isfinite(cost) else ()
        flight = uav.flight - 2 * uav.envelope.speed / uav.envelope.acceleration
        return Sweeper(
            uav.name, kind, uav.position, uav.velocity, uav.delay, flight, uav.envelope.speed, guide
        )


class Follow(Patrol):
    """One UAV stays with each target, and is relieved. It searches as `patrol` does."""

    always_escorts = True
