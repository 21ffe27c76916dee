"""The incremental Martin's algorithm (IMA): the most visits that one UAV can take."""

from dataclasses import dataclass

import numpy as np

from lomoro.strategies.visits.kernels import tables
from lomoro.strategies.visits.kernels.labels import Workspace
from lomoro.strategies.visits.kernels.martins import backtrack, incremental_martins
from lomoro.strategies.visits.network import Network

PATIENCE = 64
"""Visits that may fail to fit before a UAV counts as full. The paper allows none, and this only
bounds the work on a large map."""
URGENCY = 0.1
"""The paper's a₂, with a₁ = 1; it gives no values. Nearness leads, which keeps routes short."""
_GREEDY_PATIENCE = 3
_MOST_LEGS = 512


@dataclass(frozen=True, slots=True)
class Assignment:
    uav: int
    visits: np.ndarray
    legs: np.ndarray
    nodes: int
    finish: float
    energy: float
    """At most: every second in the air is priced as a second of flight."""


class Ima:
    def __init__(self, network: Network, workspace: Workspace) -> None:
        self._network, self._workspace = network, workspace
        problem, visits = network.problem, network.tables.visits
        self.levels = problem.mission.planner.charge_levels
        now = problem.time
        self.places = np.array([v.course.at(now) for v in problem.visits]).reshape(-1, 2)
        """Where each visit's target is now."""
        nodes = [visit.course.at(max(visit.release, now)) for visit in problem.visits]
        self._nodes = np.array(nodes).reshape(-1, 2)  # that of a pass lies at its junction
        late = np.isinf(visits["deadline"])
        self.time_left = np.where(late, problem.mission.horizon, visits["deadline"] - now)
        self._legs = np.zeros(_MOST_LEGS, tables.LEG)

    def by_urgency(self, uav: int, visits: np.ndarray) -> np.ndarray:
        """Sort by the paper's κ: a₁ · flight time to the node + a₂ · time left to its deadline."""
        kappa = self._flights(uav, self._nodes[visits]) + URGENCY * self.time_left[visits]
        return visits[np.argsort(kappa, kind="stable")]

    def assign(self, uav: int, ongoing: np.ndarray, left: np.ndarray) -> Assignment | None:
        """Keep what fits of `ongoing`, then add visits from `left` in order of κ."""
        return self._take(uav, ongoing, self.by_urgency(uav, left), PATIENCE)

    def assign_greedily(self, uav: int, ongoing: np.ndarray, left: np.ndarray) -> Assignment | None:
        """Like `assign`, but quick: it tries only the first few that are both near and due."""
        order = self._flights(uav, self.places[left]) + self.time_left[left]
        return self._take(uav, ongoing, left[np.argsort(order, kind="stable")], _GREEDY_PATIENCE)

    def _flights(self, uav: int, places: np.ndarray) -> np.ndarray:
        start = self._network.tables.uavs[uav]
        seconds: np.ndarray = np.hypot(*(places - (start["x"], start["y"])).T) / start["speed"]
        return seconds

    def _take(
        self, uav: int, ongoing: np.ndarray, offered: np.ndarray, patience: int
    ) -> Assignment | None:
        t, w, candidates = self._network.tables, self._workspace, np.concatenate([ongoing, offered])
        goal = incremental_martins(t, w, uav, candidates, len(ongoing), self.levels, patience)
        return self.assignment(goal) if goal >= 0 else None

    def assignment(self, goal: int) -> Assignment:
        """Return the route that leads to the label `goal` in the workspace."""
        t, search = self._network.tables, self._workspace.search[0]
        count = backtrack(t, self._workspace, goal, self._legs)
        legs, uav = self._legs[:count].copy(), int(search["uav"])
        arrive, leave = legs["arrive"].tolist(), legs["leave"].tolist()
        watches = legs["kind"] == tables.FOLLOW
        landed = sum(leave[k] - arrive[k] for k in range(1, count - 1) if not watches[k])
        return Assignment(
            uav=uav,
            visits=legs["node"][watches],
            legs=legs,
            nodes=int(1 + search["visits"] + search["stations"] * (1 + self.levels)),
            finish=arrive[-1],
            energy=(arrive[-1] - leave[0] - landed) * float(t.uavs["fly_drain"][uav]),
        )
