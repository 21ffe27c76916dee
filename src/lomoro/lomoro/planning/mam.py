"""The paper's planner: the multi-robot maximum-allowed Martin's algorithm (MAM)."""

from statistics import fmean

from lomoro.model.mission import Mission
from lomoro.planning.ima import Ima
from lomoro.planning.kernels.labels import make_workspace
from lomoro.planning.network import Network
from lomoro.planning.ordering import OrderingSearch
from lomoro.planning.problem import Plan, Planner, Problem


class Mam(Planner):
    """UAV by UAV, each keeps its ongoing visits and takes as many more as it can."""

    def __init__(self, mission: Mission) -> None:
        super().__init__(mission)
        self._workspace = make_workspace()

    def plan(self, problem: Problem) -> Plan:
        network = Network(problem)
        search = OrderingSearch(network, Ima(network, self._workspace))
        assignments, network.tables.booked[:] = search.best(self.mission.planner.orderings)
        routes = [network.route(each.uav, each.legs) for each in assignments]
        return Plan(
            routes={route.uav: route for route in routes},
            nodes=fmean([each.nodes for each in assignments] or [0]),
            timed_out=search.timed_out,
        )
