"""The paper's planner: the multi-robot maximum-allowed Martin's algorithm (MAM)."""

from statistics import fmean

from lomoro.model.mission import Mission
from lomoro.strategies.visits.kernels.labels import make_workspace
from lomoro.strategies.visits.network import Network
from lomoro.strategies.visits.planners.mam.ima import Ima
from lomoro.strategies.visits.planners.mam.ordering import OrderingResult, OrderingSearch
from lomoro.strategies.visits.problem import Plan, Planner, Problem


class Mam(Planner):
    """UAV by UAV, each keeps its ongoing visits and takes as many more as it can."""

    waits_for_trigger = True

    def __init__(self, mission: Mission) -> None:
        super().__init__(mission)
        self._workspace = make_workspace()

    def plan(self, problem: Problem) -> Plan:
        return self.search(problem, self.mission.planner.orderings)

    def search(self, problem: Problem, budget: int) -> Plan:
        """Plan with `budget` in place of `planner.orderings`. With 0, the plan is greedy."""
        network = Network(problem)
        return plan_of(network, OrderingSearch(network, Ima(network, self._workspace)).best(budget))


def plan_of(network: Network, solution: OrderingResult) -> Plan:
    network.tables.booked[:] = solution.booked
    routes = [network.route(each.uav, each.legs) for each in solution.assignments]
    return Plan(
        routes={route.uav: route for route in routes},
        nodes=fmean([each.nodes for each in solution.assignments] or [0]),
        timed_out=solution.timed_out,
    )
