"""CMA: the centralised Martin's algorithm, with all UAVs as one system."""

from dataclasses import replace

import numpy as np

from lomoro.model.mission import Mission
from lomoro.strategies.visits.kernels.calendar import book
from lomoro.strategies.visits.network import Network
from lomoro.strategies.visits.planners.baselines.exhaustive import large_workspace, search_all
from lomoro.strategies.visits.planners.baselines.kernels import (
    NEVER,
    OPTION,
    TEAM,
    switch_to_next_uav,
)
from lomoro.strategies.visits.planners.mam.ima import Assignment, Ima
from lomoro.strategies.visits.planners.mam.ordering import (
    Cost,
    OrderingResult,
    OrderingSearch,
    cost_of,
)
from lomoro.strategies.visits.planners.mam.planner import plan_of
from lomoro.strategies.visits.problem import Plan, Planner, Problem

MOST_VISITS = 20
"""The team has a node for every set of visits, so its tables double with each one."""
_SETS_BETWEEN_LOOKS = 4_096  # at the clock


class Cma(Planner):
    """The UAVs' networks are chained: a label that has landed may switch to the next UAV.

    Any UAV may take any visit, whoever held it. Where slots do not bind, no plan serves more, or
    as much with fewer UAVs, or with as many sooner. A search that is cut short yields MAM's plan.
    """

    waits_for_trigger = True

    def __init__(self, mission: Mission) -> None:
        super().__init__(mission)
        self._workspace = large_workspace()

    def plan(self, problem: Problem) -> Plan:
        network = Network(problem)
        search = OrderingSearch(network, Ima(network, self._workspace))
        greedy = search.best(self.mission.planner.orderings)
        joint = self._search(Network(problem), greedy.cost)
        best = min(joint or greedy, greedy, key=lambda solution: solution.cost)
        plan = plan_of(network, best._replace(timed_out=joint is None))
        return replace(plan, nodes=2.0 ** min(len(problem.visits), 1000))

    def _search(self, network: Network, bound: Cost) -> OrderingResult | None:
        t = network.tables
        if len(t.visits) > MOST_VISITS:
            return None
        most_uavs = len(t.uavs) if bound.unserved else bound.uavs
        options = self._options(network, most_uavs)
        shares = None if options is None else _split(network, options, most_uavs)
        if shares is None:
            return None
        # Search again for each share, in turn, now that slots are taken by those before it.
        assignments: list[Assignment] = []
        for uav, share in shares.items():
            found = search_all(network, self._workspace, uav, range(len(t.visits)))
            if not found.complete:
                return None
            for label in found.labels[found.visited == share].tolist():
                assignments.append(Ima(network, self._workspace).assignment(label))
                book(t, uav, assignments[-1].legs, len(assignments[-1].legs))
        return OrderingResult(tuple(assignments), t.booked, cost_of(network, assignments))

    def _options(self, network: Network, most_alike: int) -> dict[int, np.ndarray] | None:
        """Return what each UAV could do alone. Interchangeable ones share a search."""
        t, w = network.tables, self._workspace
        alike: dict[bytes, list[int]] = {}
        for uav, row in enumerate(t.uavs):
            alike.setdefault(row.tobytes(), []).append(uav)
        options: dict[int, np.ndarray] = {}
        for uavs in alike.values():
            found = search_all(network, w, uavs[0], range(len(t.visits)))
            if not found.complete:
                return None
            table = np.zeros(len(found.labels), OPTION)
            table["visited"], table["finish"] = found.visited, w.labels["arrive"][found.labels]
            table["energy"] = _energy_used(w.labels, found.labels)
            options |= dict.fromkeys(uavs[:most_alike], table)
        return options


def _energy_used(labels: np.ndarray, ends: np.ndarray) -> np.ndarray:
    used, at = np.zeros(len(ends)), ends
    while at.any():
        before = labels["parent"][at].clip(min=0)  # the root is label 0
        used, at = used + (labels["battery"][before] - labels["battery"][at]).clip(min=0), before
    return used


def _split(
    network: Network, options: dict[int, np.ndarray], most_uavs: int
) -> dict[int, int] | None:
    """Return the set of visits that each UAV does in the best plan, or None if time ran out."""
    weights = np.zeros(1)
    for weight in network.weights():
        weights = np.concatenate([weights, weights + weight])
    teams = np.zeros(len(weights), TEAM)
    teams["uavs"][1:] = NEVER
    took = {uav: np.zeros(len(teams), np.int32) for uav in options}
    for uav, table in options.items():
        before, sets = teams.copy(), np.flatnonzero(teams["uavs"] < most_uavs)
        for first in range(0, len(sets), _SETS_BETWEEN_LOOKS):
            if network.problem.out_of_time:
                return None
            some = sets[first : first + _SETS_BETWEEN_LOOKS]
            switch_to_next_uav(before, some, table, teams, took[uav])
    served = np.where(teams["uavs"] < NEVER, weights.round(9), -1.0)
    done = int(np.lexsort((teams["energy"], teams["makespan"], teams["uavs"], -served))[0])
    shares = {}
    for uav in reversed(options):
        if share := int(took[uav][done]):
            shares[uav], done = share, done ^ share
    return shares
