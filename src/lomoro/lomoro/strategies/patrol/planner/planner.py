"""`patrol` leaves each target alone for as long as it can afford to. `follow` leaves none alone."""

import math

import numpy as np

from lomoro.kernels.records import Floats
from lomoro.model.geometry import Point
from lomoro.model.mission import Mission
from lomoro.model.route import Route
from lomoro.stations.ferrying import ferry_flights
from lomoro.strategies.patrol.kinds import Kinds
from lomoro.strategies.patrol.planner.base import PatrolPlan, PatrolPlanner
from lomoro.strategies.patrol.planner.kernels.tables import MOST_WAYPOINTS
from lomoro.strategies.patrol.planner.pacing import Offer, offers, supply_of
from lomoro.strategies.patrol.planner.problem import PatrolProblem, PatrolUav
from lomoro.strategies.patrol.planner.redundancy import Redundancy
from lomoro.strategies.patrol.planner.routes import RouteWriter
from lomoro.strategies.patrol.planner.schedule import Schedule, Scheduler
from lomoro.strategies.patrol.planner.shortage import shortages
from lomoro.strategies.patrol.planner.sweeps import Sweeper, SweepSearch
from lomoro.strategies.patrol.tuning import TUNING


class Patrol(PatrolPlanner):
    """A schedule says who flies, and for which targets. A search then finds their paths."""

    always_escorts = False

    def __init__(self, mission: Mission) -> None:
        self.mission, self.kinds = mission, Kinds(mission)
        self._scheduler = Scheduler(mission, self.kinds, self.always_escorts)
        self._search = SweepSearch(mission, self.kinds)
        self._spent_idle, self._time = 0.0, math.inf

    def plan(self, problem: PatrolProblem) -> PatrolPlan:
        outlook, supply = problem.outlook, supply_of(problem)
        notice = 2 * float(np.median(outlook.tasks["response"])) if outlook.names else 0.0
        offered = offers(problem, supply, notice)
        redundancy = Redundancy(problem, self.kinds) if self.mission.planner.redundancy else None
        leads = redundancy.leads() if redundancy else np.zeros(len(outlook.names))
        schedule = self._scheduler.solve(problem, offered, leads)
        posts, is_covered = (
            redundancy.stand_ins(offered, schedule.needed) if redundancy else ({}, True)
        )
        flying = {*schedule.needed, *posts}
        idle = [each for each in offered if each.uav.is_at_work and each.uav not in flying]
        if not outlook.tasks["is_located"].all():  # only the others can call for a UAV unforeseen
            flying.update(self._kept_up(problem, idle))
        working = [uav for uav in problem.uavs if uav in flying]

        writer = RouteWriter(problem)
        routes = self._work(problem, schedule, working, posts, writer)
        routes |= {uav.name: writer.home(uav) for uav in problem.uavs if uav not in flying}
        parked = [uav.name for uav in problem.uavs if uav.parked and uav not in flying]
        routes |= {move.uav: move.route for move in ferry_flights(problem.ground, parked)}
        return PatrolPlan(
            routes,
            working=len(working),
            spares=sum(not each.wait and each.uav not in schedule.needed for each in offered),
            late_chances=dict(zip(outlook.names, schedule.chances.tolist(), strict=True)),
            shortages=shortages(problem, schedule, offered, supply),
            is_covered=is_covered,
        )

    def _kept_up(self, problem: PatrolProblem, idle: list[Offer]) -> list[PatrolUav]:
        """Return those of the `idle` UAVs that go on helping, in case they are soon needed again.

        One lands once idling has cost as much as a landing and a new take-off would. Where every
        target needs an escort, it cannot help, so it idles on its way home and can be called back.
        """
        elapsed, self._time = max(problem.time - self._time, 0.0), problem.time
        can_help = problem.outlook.tasks["interval"].max() > self.kinds.horizon / 2
        idle = sorted(idle, key=lambda each: each.home - each.flight)
        self._spent_idle = max(self._spent_idle + elapsed * (len(idle) or -1), 0.0)
        while idle:
            kind = idle[-1].uav.envelope
            home = idle[-1].home if can_help else -idle[-1].home
            left = max(kind.landing_time + kind.takeoff_time + home, 2 * self.kinds.step)
            if self._spent_idle < left:
                break
            self._spent_idle -= left
            idle.pop()
        return [each.uav for each in idle]

    def _work(
        self,
        problem: PatrolProblem,
        schedule: Schedule,
        working: list[PatrolUav],
        posts: dict[PatrolUav, Point],
        writer: RouteWriter,
    ) -> dict[str, Route]:
        orders = {uav: [] if uav in posts else schedule.orders.get(uav, []) for uav in working}
        escorts = {uav: self._escorted(problem, uav, order) for uav, order in orders.items()}
        routes = {u.name: writer.escort(u, row) for u, row in escorts.items() if row is not None}
        # A target that is overdue is left to its own searchers, so that it starves no other.
        outlook = problem.outlook
        shares = np.where(
            outlook.tasks["already_late"] > 0.5, outlook.accepted, TUNING.others_share
        )
        shares[[row for row in escorts.values() if row is not None and schedule.found[row] < 1]] = 0
        sweepers = [
            self._sweeper(problem, uav, orders[uav], shares, posts.get(uav))
            for uav in working
            if escorts[uav] is None
        ]
        paths = self._search.paths(problem, sweepers) if sweepers else []
        for sweeper, path in zip(sweepers, paths, strict=True):
            finds = [(row, float(schedule.found[row])) for row in orders[sweeper.uav]]
            routes[sweeper.uav.name] = writer.sweep(sweeper.uav, path, finds)
        return routes

    def _escorted(self, problem: PatrolProblem, uav: PatrolUav, order: list[int]) -> int | None:
        """Return the row of the target that a UAV is to stay over, if any.

        It stays with its only target if that moves, and with one whose watch is too long to make in
        passing. A gimbal needs neither, and flies for its view instead.
        """
        outlook, kind = problem.outlook, self.kinds.of(uav.name)
        moves = bool(order) and not outlook.tasks["is_place"][order[0]]
        always = (self.always_escorts or not outlook.has_names) and moves
        if kind.has_gimbal and not always:
            return None
        for row in (outlook.names.index(name) for name in uav.unfinished if name in outlook.names):
            task = outlook.tasks[row]
            is_due = order[:1] == [row] or task["age"] > task["interval"] / 2
            if is_due and kind.sight(float(task["size"])).watch_time and not kind.has_gimbal:
                return row
        is_alone = (moves and len(order) == 1) or always
        return order[0] if is_alone and outlook.names[order[0]] in outlook.in_contact else None

    def _sweeper(
        self,
        problem: PatrolProblem,
        uav: PatrolUav,
        order: list[int],
        shares: Floats,
        post: Point | None,
    ) -> Sweeper:
        """A UAV is led to its post, or to its first target if no path could be planned that far."""
        outlook, kind, fence = problem.outlook, self.kinds.of(uav.name), self.mission.fence
        shares, goal, near = shares.copy(), post, -math.inf
        shares[order] = 1.0
        if order and outlook.tasks["is_place"][order[0]] and not kind.has_gimbal:
            return Sweeper(uav, shares, self._round(problem, uav, order))
        if order:
            # A visit to a target that it has only just watched is over already.
            ahead = [row for row in order if outlook.tasks["age"][row] > 2 * self.kinds.step]
            row = (ahead or order)[0]
            task, goal = outlook.tasks[row], outlook.near_side(row, uav.position)
            near = kind.sight(float(task["size"])).reach + kind.speed * self.kinds.horizon / 2
            near -= kind.speed * uav.delay / 2
        if goal is None:
            return Sweeper(uav, shares)
        corners, way = fence.way(uav.position, fence.outside(goal))
        return Sweeper(
            uav, shares, (*corners, fence.outside(goal)) if near < way < math.inf else ()
        )

    def _round(self, problem: PatrolProblem, uav: PatrolUav, order: list[int]) -> tuple[Point, ...]:
        """Return waypoints through the places that come next, and on to the target after them.

        A path cuts the corner at every waypoint but its last. So it ends at a place that a UAV must
        come close to, because of a small sensor, a wall or a zone.
        """
        outlook, fence, waypoints = problem.outlook, self.mission.fence, [uav.position]
        services = outlook.services[self.kinds.number_of[uav.name]]
        for row in order[:MOST_WAYPOINTS]:
            task, service = outlook.tasks[row], services[row]
            goal = fence.outside(place := (float(task["x"]), float(task["y"])))
            waypoints += [*fence.way(waypoints[-1], goal)[0], goal]
            is_in_the_open = goal == place and service["standoff"] == service["reach"]
            if not (task["is_place"] and is_in_the_open) or service["watch_time"]:
                break
        return tuple(waypoints[1:])


class Follow(Patrol):
    """One UAV stays with each target, and is relieved. It searches as `patrol` does."""

    always_escorts = True
