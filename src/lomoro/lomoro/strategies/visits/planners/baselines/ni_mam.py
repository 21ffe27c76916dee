"""NI-MAM: MAM without the incremental step."""

import numpy as np

from lomoro.model.mission import Mission
from lomoro.strategies.visits.kernels.labels import MOST_VISITS, Workspace
from lomoro.strategies.visits.network import Network
from lomoro.strategies.visits.planners.baselines.exhaustive import large_workspace, search_all
from lomoro.strategies.visits.planners.mam.ima import Assignment, Ima
from lomoro.strategies.visits.planners.mam.ordering import OrderingSearch
from lomoro.strategies.visits.planners.mam.planner import plan_of
from lomoro.strategies.visits.problem import Plan, Planner, Problem


class NiMam(Planner):
    """Each UAV searches all the visits that are left at once, and takes as many as it can.

    A search that is cut short yields its best route, or IMA's if that is better.
    """

    waits_for_trigger = True

    def __init__(self, mission: Mission) -> None:
        super().__init__(mission)
        self._workspace = large_workspace()

    def plan(self, problem: Problem) -> Plan:
        network = Network(problem)
        assigner = _AllAtOnce(network, self._workspace)
        found = OrderingSearch(network, assigner).best(self.mission.planner.orderings)
        return plan_of(network, found._replace(timed_out=found.timed_out or assigner.was_cut))


class _AllAtOnce(Ima):
    def __init__(self, network: Network, workspace: Workspace) -> None:
        super().__init__(network, workspace)
        self.was_cut = False

    def assign(self, uav: int, ongoing: np.ndarray, left: np.ndarray) -> Assignment | None:
        incremental = super().assign(uav, ongoing, left)
        kept = ongoing[np.isin(ongoing, incremental.visits if incremental else [])]
        visits = [*kept.tolist(), *self.by_urgency(uav, left).tolist()]
        found = search_all(self._network, self._workspace, uav, visits[:MOST_VISITS], len(kept))
        self.was_cut |= not found.complete or len(visits) > MOST_VISITS
        sizes = [visited.bit_count() for visited in found.visited.tolist()]
        if not sizes or (incremental and len(incremental.visits) > max(sizes)):
            return incremental
        return self.assignment(int(found.labels[np.argmax(sizes)]))
