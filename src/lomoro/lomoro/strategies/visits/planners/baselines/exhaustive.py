"""Every set of visits that one UAV can do, from one run of Martin's process to its end."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from lomoro.strategies.visits.kernels.labels import DOCKED, Workspace, make_workspace
from lomoro.strategies.visits.kernels.martins import add_visit, begin
from lomoro.strategies.visits.network import Network
from lomoro.strategies.visits.planners.baselines.kernels import settle

MOST_LABELS = 400_000
_STEPS_BETWEEN_LOOKS = 2_000  # at the clock


class Landings(NamedTuple):
    labels: np.ndarray
    """For each set of visits, the label that lands first with it done; the earliest first."""
    visited: np.ndarray
    """Those sets, with a bit for each visit in the order in which they were given."""
    complete: bool
    """False if the time, or the room for labels, ran out."""


def large_workspace() -> Workspace:
    return make_workspace(MOST_LABELS)


def search_all(
    network: Network, w: Workspace, uav: int, visits: Sequence[int], required: int = 0
) -> Landings:
    """Search the network of all `visits` at once. Every route must hold the first `required`."""
    t, problem = network.tables, network.problem
    begin(t, w, uav, True, False)
    for visit in visits:
        add_visit(t, w, visit)
    w.search["visits"] = required  # a label is hopeless only if it is too late for one of these
    targets = t.visits["target"][list(visits)]
    siblings = (targets[:, None] == targets) @ (1 << np.arange(len(visits)))
    search = w.search[0]
    while search["queued"] and not search["overflowed"] and not problem.out_of_time:
        settle(t, w, siblings, problem.mission.planner.charge_levels, _STEPS_BETWEEN_LOOKS)
    w.search["visits"] = len(visits)

    labels, musts = w.labels[: search["labels"]], (1 << required) - 1
    visited = labels["visited"]
    landed = np.flatnonzero((labels["kind"] == DOCKED) & (visited > 0) & (visited & musts == musts))
    landed = landed[np.lexsort((-labels["battery"][landed], labels["time"][landed]))]
    landed = landed[np.sort(np.unique(visited[landed], return_index=True)[1])]
    return Landings(landed, visited[landed], not (search["queued"] or search["overflowed"]))
