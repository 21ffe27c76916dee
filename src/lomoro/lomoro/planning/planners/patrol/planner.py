"""`patrol` sweeps for the targets that can be left alone. `follow` leaves none alone."""

import math
from dataclasses import dataclass, replace

from lomoro.model.geometry import Point
from lomoro.model.mission import Mission
from lomoro.model.route import Route
from lomoro.model.sweeping import Sweeping
from lomoro.planning.planners.patrol.problem import PatrolProblem, PatrolUav
from lomoro.planning.planners.patrol.routes import RouteWriter
from lomoro.planning.planners.patrol.staffing import Crew, Staffing
from lomoro.planning.planners.patrol.sweeps import Sweeper, SweepSearch
from lomoro.planning.planners.patrol.travel import Travel
from lomoro.tasks.patrol.task import PatrolTask


@dataclass(frozen=True)
class PatrolPlan:
    routes: dict[str, Route]
    """One for every UAV. It is the UAV's own `route` if that stands."""
    crews: list[Crew]


class Patrol:
    always_escorts = False

    def __init__(self, mission: Mission) -> None:
        self.mission, self.sweeping = mission, Sweeping.of(mission)
        self._search = SweepSearch(mission, self.sweeping)

    def warm_up(self) -> None:
        """Compile, or load, the kernels before the mission's clock starts."""
        self._search.plan([], [], [], 0.0, 0.0)

    def plan(self, problem: PatrolProblem) -> PatrolPlan:
        travel = Travel(self.mission, self.sweeping, problem)
        writer = RouteWriter(self.mission, self.sweeping, problem, travel)
        crews = Staffing(problem, travel, self.sweeping).crews
        routes = {
            uav.name: writer.escort(uav, crew.task.revisits[0], travel.stay(uav, crew.task))
            for crew in crews
            if crew.task.escort
            for uav in crew.uavs
        }
        sweeping = [(uav, crew.task) for crew in crews if not crew.task.escort for uav in crew.uavs]
        if sweeping:
            revisits = [each for task in problem.tasks if not task.escort for each in task.revisits]
            sweeps = self._search.plan(
                [self._sweeper(uav, task, travel) for uav, task in sweeping],
                revisits,
                [station.position_at(problem.time) for station in problem.stations],
                problem.time,
                problem.stop_by,
            )
            lost = {each.target for each in revisits if each.lost}
            for (uav, task), sweep in zip(sweeping, sweeps, strict=True):
                sights = sweep.sights or ((travel.nearest(uav, task).target, len(sweep.states)),)
                routes[uav.name] = writer.sweep(uav, replace(sweep, sights=sights), lost)
        routes |= {uav.name: writer.home(uav) for uav in problem.uavs if uav.name not in routes}
        return PatrolPlan(routes, crews)

    def _sweeper(self, uav: PatrolUav, task: PatrolTask, travel: Travel) -> Sweeper:
        kind, fence = self.sweeping.envelopes[uav.name], self.mission.fence
        guide: tuple[Point, ...] = ()
        if travel.arrival(uav, task) > uav.delay + self.sweeping.horizon / 2:
            goal = fence.outside(travel.nearest(uav, task).position)
            corners, cost = fence.way(uav.position, goal)
            guide = (*corners, goal) if math.isfinite(cost) else ()
        flight = uav.flight - 2 * uav.envelope.speed / uav.envelope.acceleration
        return Sweeper(uav.name, kind, uav.position, uav.velocity, uav.delay, flight, guide)


class Follow(Patrol):
    """One UAV stays with each target, and is relieved. It searches as `patrol` does."""

    always_escorts = True
