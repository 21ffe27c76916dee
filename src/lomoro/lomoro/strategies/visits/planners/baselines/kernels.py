"""The compiled loops of the two exhaustive baselines. They are compiled only when one is used."""

import numpy as np

from lomoro.compiling import compiled
from lomoro.kernels.records import record
from lomoro.strategies.visits.kernels.extension import (
    extend_to_charge,
    extend_to_dock,
    extend_to_visit,
    is_too_late,
)
from lomoro.strategies.visits.kernels.labels import DISCARDED, DOCKED, PERMANENT, Workspace, dequeue
from lomoro.strategies.visits.kernels.tables import Tables

TEAM = record("makespan energy", "uavs")
"""The least cost at which the UAVs so far can do one set of visits. Unreached: `uavs` is NEVER."""
OPTION = record("finish energy", "visited")
"""The quickest way for one UAV to do one set of visits."""
NEVER = 1 << 30


@compiled
def settle(t: Tables, w: Workspace, siblings: np.ndarray, levels: int, most_steps: int) -> None:
    """Martin's process with no goal: settle labels until none is left, or `most_steps` are done.

    `siblings[bit]` has the bits of all visits to the same target. No label gets more targets than
    the UAV's `max_targets`.
    """
    search = w.search[0]
    while search.queued > 0 and not search.overflowed and most_steps > 0:
        index = w.queue[0]
        label = w.labels[index]
        dequeue(w)
        if label.state == DISCARDED:
            continue
        label.state = PERMANENT
        most_steps -= 1
        targets, own = 0, 0
        for bit in range(len(siblings)):
            if label.visited >> bit & 1 and not own >> bit & 1:
                targets, own = targets + 1, own | siblings[bit]
        if label.kind == DOCKED:
            extend_to_charge(t, w, index, levels)
        for bit in range(len(siblings)):
            has_room = targets < t.uavs[search.uav].max_targets or own >> bit & 1
            if has_room and not is_too_late(t, w, label, bit):
                extend_to_visit(t, w, index, bit)
        for k in range(search.stations):
            extend_to_dock(t, w, index, w.stations[k])


@compiled
def switch_to_next_uav(
    before: np.ndarray, sets: np.ndarray, options: np.ndarray, after: np.ndarray, took: np.ndarray
) -> None:
    """Extend the team's label at each of `sets` by each of one more UAV's `options`."""
    for done in sets:
        team = before[done]
        for option in options:
            if done & option.visited:
                continue
            uavs, makespan = team.uavs + 1, max(team.makespan, option.finish)
            energy, best = team.energy + option.energy, after[done | option.visited]
            if (uavs, makespan, energy) < (best.uavs, best.makespan, best.energy):
                best.uavs, best.makespan, best.energy = uavs, makespan, energy
                took[done | option.visited] = option.visited
