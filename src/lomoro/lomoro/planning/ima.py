"""The incremental Martin's algorithm (IMA): the most visits that one UAV can take."""

from dataclasses import dataclass

import numpy as np

from lomoro.planning.kernels import tables
from lomoro.planning.kernels.labels import Workspace
from lomoro.planning.kernels.martins import backtrack, begin, incremental_martins
from lomoro.planning.network import Network

_PATIENCE = 3  # visits that may fail to fit before a UAV counts as full; the paper allows none
_MOST_LEGS = 512


@dataclass(frozen=True, slots=True)
class Assignment:
    uav: int
    visits: np.ndarray
    legs: np.ndarray
    nodes: int

    @property
    def finish(self) -> float:
        return float(self.legs["arrive"][-1])


class Ima:
    def __init__(self, network: Network, workspace: Workspace) -> None:
        self._network, self._workspace = network, workspace
        problem, visits = network.problem, network.tables.visits
        self.levels = problem.mission.planner.charge_levels
        self.places = np.array([visit.course.at(problem.time) for visit in problem.visits]).reshape(
            -1, 2
        )
        late = np.isinf(visits["deadline"])
        self.time_left = np.where(late, problem.mission.horizon, visits["deadline"] - problem.time)
        self._legs = np.zeros(_MOST_LEGS, tables.LEG)

    def assign(self, uav: int, ongoing: np.ndarray, left: np.ndarray) -> Assignment | None:
        """Keep what fits of `ongoing`, then add visits from `left` in order of κ.

        κ = flight time to the visit + time left until its deadline.
        """
        t, w = self._network.tables, self._workspace
        start = t.uavs[uav]
        flight = np.hypot(*(self.places[left] - (start["x"], start["y"])).T) / start["speed"]
        candidates = np.concatenate(
            [ongoing, left[np.argsort(flight + self.time_left[left], kind="stable")]]
        )
        begin(t, w, uav, True, False)
        goal = incremental_martins(t, w, candidates, len(ongoing), self.levels, _PATIENCE)
        return self.assignment(goal) if goal >= 0 else None

    def assignment(self, goal: int) -> Assignment:
        """Return the route that leads to the label `goal` in the workspace."""
        search = self._workspace.search[0]
        legs = self._legs[
            : backtrack(self._network.tables, self._workspace, goal, self._legs)
        ].copy()
        nodes = 1 + search["visits"] + search["stations"] * (1 + self.levels)
        return Assignment(
            int(search["uav"]), legs["node"][legs["kind"] == tables.FOLLOW], legs, int(nodes)
        )
