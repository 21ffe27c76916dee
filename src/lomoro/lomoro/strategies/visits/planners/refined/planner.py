"""`refined`: start from the routes in hand, or from MAM's, and improve them while allowed."""

import math
import time
from dataclasses import replace

from lomoro.model.mission import Mission
from lomoro.strategies.visits.kernels.sortie import NEAREST
from lomoro.strategies.visits.network import Network
from lomoro.strategies.visits.planners.mam.planner import Mam
from lomoro.strategies.visits.planners.refined.kernels.annealing import (
    anneal,
    insert_lacking,
    make_annealing,
    start_from_tours,
)
from lomoro.strategies.visits.planners.refined.kernels.solution import LONGEST_TOUR
from lomoro.strategies.visits.problem import Plan, Planner, Problem

_STEPS_BETWEEN_CLOCKS = 50
_INSERTIONS_BETWEEN_CLOCKS = 50


class Refined(Planner):
    """Minimises seconds airborne plus the seconds to charge them back, which is the count."""

    def __init__(self, mission: Mission) -> None:
        super().__init__(mission)
        self._mam = Mam(mission)
        self.period = mission.horizon * self.tuning.annealing.period

    def lookahead(self, max_gap: float) -> float:
        return max(3 * self.mission.horizon, 1.1 * max_gap)

    def plan(self, problem: Problem) -> Plan:
        if not any(start.ongoing_visits for start in problem.starts):
            problem = self._seeded_by_mam(problem)
        return self._improve(problem)

    def _seeded_by_mam(self, problem: Problem) -> Problem:
        """MAM gets half of the time: what it leaves is inserted far sooner."""
        halfway = (time.monotonic() + problem.stop_by) / 2
        routes = self._mam.search(replace(problem, stop_by=halfway), budget=0).routes
        starts = [s.continuing(routes[s.uav]) if s.uav in routes else s for s in problem.starts]
        return replace(problem, starts=tuple(starts))

    def _improve(self, problem: Problem) -> Plan:
        network, horizon = Network(problem), self.mission.horizon
        t, tuning = network.tables, self.tuning.annealing
        search = make_annealing(
            t, penalty=tuning.unserved * horizon, seed=round(problem.time * 1000)
        )
        held: set[int] = set()
        for uav, start in enumerate(problem.starts):
            # A UAV that was silent comes back with visits that others have taken since.
            tour = [entry for entry in network.tour_of(start.ongoing) if entry not in held]
            held.update(entry for entry in tour if entry >= 0)
            if len(tour) > LONGEST_TOUR or not (start.landed if not tour else tour[-1] < 0):
                tour = [*tour[: LONGEST_TOUR - 1], NEAREST]
            search.work.tours[uav, : len(tour)], search.work.lengths[uav] = tour, len(tour)
        lacking, timed_out = start_from_tours(t, search), False
        for first in range(0, max(lacking, 1), _INSERTIONS_BETWEEN_CLOCKS):
            if timed_out := first > 0 and problem.out_of_time:
                break
            insert_lacking(t, search, first, min(first + _INSERTIONS_BETWEEN_CLOCKS, lacking))

        steps = min(self.mission.planner.iterations, tuning.steps_per_visit * len(problem.visits))
        hot, cold = tuning.hot * horizon, tuning.cold * horizon
        for done in range(0, steps, _STEPS_BETWEEN_CLOCKS):
            if timed_out := problem.out_of_time:
                break
            batch = min(_STEPS_BETWEEN_CLOCKS, steps - done)
            anneal(
                t, search, batch, *(hot * (cold / hot) ** (k / steps) for k in (done, done + batch))
            )

        best = search.best
        t.booked[:] = best.booked
        routes = [
            network.route(uav, best.legs[uav, : length + 1])
            for uav, length in enumerate(best.lengths.tolist())
            if length and math.isfinite(best.costs[uav])
        ]
        return Plan(
            {route.uav: route for route in routes}, len(t.visits) + len(t.stations), timed_out
        )
