"""The incremental Martin's algorithm (IMA): the most visits that one UAV can take."""

from dataclasses import dataclass

import numpy as np

from lomoro.strategies.visits.kernels import tables
from lomoro.strategies.visits.kernels.labels import Workspace
from lomoro.strategies.visits.kernels.martins import backtrack, incremental_martins
from lomoro.strategies.visits.network import Network

PATIENCE = 3
"""Visits that may fail to fit before a UAV counts as full. The paper allows none."""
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
        self.places = np.array([visit.course.at(problem.time) for visit in problem.visits]).reshape(
            -1, 2
        )
        late = np.isinf(visits["deadline"])
        self.time_left = np.where(late, problem.mission.horizon, visits["deadline"] - problem.time)
        self._legs = np.zeros(_MOST_LEGS, tables.LEG)

    def by_urgency(self, uav: int, visits: np.ndarray) -> np.ndarray:
        """Sort by the paper's κ: flight time to the visit + time left until its deadline."""
        start = self._network.tables.uavs[uav]
        flight = np.hypot(*(self.places[visits] - (start["x"], start["y"])).T) / start["speed"]
        return visits[np.argsort(flight + self.time_left[visits], kind="stable")]

    def assign(self, uav: int, ongoing: np.ndarray, left: np.ndarray) -> Assignment | None:
        """Keep what fits of `ongoing`, then add visits from `left` in order of κ."""
        t, w = self._network.tables, self._workspace
        candidates = np.concatenate([ongoing, self.by_urgency(uav, left)]) if len(left) else ongoing
        goal = incremental_martins(t, w, uav, candidates, len(ongoing), self.levels, PATIENCE)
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
