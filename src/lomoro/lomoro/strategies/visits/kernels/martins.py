"""Martin's process, and the incremental Martin's algorithm (IMA) built on it."""

import math

import numpy as np

from lomoro.compiling import compiled
from lomoro.strategies.visits.kernels.extension import (
    extend_to_charge,
    extend_to_dock,
    extend_to_visit,
    is_hopeless,
)
from lomoro.strategies.visits.kernels.flights import over_target
from lomoro.strategies.visits.kernels.labels import (
    AIR,
    CHARGED,
    DISCARDED,
    DOCKED,
    MOST_VISITS,
    PERMANENT,
    Workspace,
    checkpoint,
    dequeue,
    offer,
    roll_back,
)
from lomoro.strategies.visits.kernels.space import nearest_station
from lomoro.strategies.visits.kernels.tables import FOLLOW, GROUND, HOVER, Tables


@compiled
def begin(t: Tables, w: Workspace, u: int, all_required: bool, free_waiting: bool) -> None:
    """Start a network that holds only the UAV and the station nearest to it.

    With `free_waiting` nothing moves and hovering costs nothing, so earlier is always better.
    """
    search, uav = w.search[0], t.uavs[u]
    roll_back(w, 0)
    search.uav, search.visits, search.stations = u, 0, 0
    search.all_required, search.free_waiting = all_required, free_waiting
    search.drain = 0.0 if free_waiting else uav.fly_drain
    root = w.labels[len(w.labels) - 1]
    root.kind = AIR if not uav.landed else DOCKED if uav.station >= 0 else CHARGED
    root.node = uav.station if uav.landed else -1
    root.visited, root.parent, root.prompt = 0, -1, True
    root.time, root.battery = uav.time, uav.battery
    root.x, root.y, root.spread = uav.x, uav.y, uav.spread
    root.depart, root.arrive, root.start = uav.arrived, uav.arrived, uav.time
    offer(w)
    add_station(t, w, nearest_station(t, uav.x, uav.y, uav.time))


@compiled
def add_station(t: Tables, w: Workspace, station: int) -> None:
    """Add a station, and propagate every permanent label to it."""
    search = w.search[0]
    for k in range(search.stations):
        if w.stations[k] == station:
            return
    w.stations[search.stations] = station
    search.stations += 1
    for index in range(search.labels):
        if w.labels[index].state == PERMANENT:
            extend_to_dock(t, w, index, station)


@compiled
def add_visit(t: Tables, w: Workspace, visit: int) -> None:
    """Add a visit and the station nearest to it, and propagate every permanent label to both."""
    search = w.search[0]
    bit, node = search.visits, w.visits[search.visits]
    search.visits += 1
    deadline = t.visits[visit].deadline
    node.index = visit
    node.x, node.y = over_target(t, t.visits[visit], deadline)
    for index in range(search.labels):
        label = w.labels[index]
        if label.state == PERMANENT and is_hopeless(t, w, label):
            label.state = DISCARDED
        elif label.state == PERMANENT:
            extend_to_visit(t, w, index, bit)
    when = deadline if math.isfinite(deadline) else t.uavs[search.uav].time
    add_station(t, w, nearest_station(t, node.x, node.y, when))


@compiled
def martins_process(t: Tables, w: Workspace, levels: int, most_steps: int) -> int:
    """Return the first label to land with every visit done, or -1.

    That label stays in the queue, so the search can go on when nodes are added. So does the rest
    of the queue when `most_steps` labels have been settled.
    """
    search = w.search[0]
    everything = (1 << search.visits) - 1
    while search.queued > 0 and not search.overflowed and most_steps > 0:
        index = w.queue[0]
        label = w.labels[index]
        if label.state != DISCARDED and label.kind == DOCKED and label.visited == everything:
            return index
        dequeue(w)
        if label.state == DISCARDED or is_hopeless(t, w, label):
            label.state = DISCARDED
            continue
        label.state = PERMANENT
        most_steps -= 1
        if label.kind == DOCKED:
            extend_to_charge(t, w, index, levels)
        for bit in range(search.visits):
            extend_to_visit(t, w, index, bit)
        for k in range(search.stations):
            extend_to_dock(t, w, index, w.stations[k])
    return -1


@compiled
def incremental_martins(
    t: Tables,
    w: Workspace,
    u: int,
    candidates: np.ndarray,
    ongoing: int,
    levels: int,
    patience: int,
) -> int:
    """Offer a UAV `candidates` in turn, keep those that fit, and return the last goal label or -1.

    The first `ongoing` are always tried. After them it gives up at the UAV's `max_targets`, or
    once it holds a visit and `patience` more have not fitted.
    """
    begin(t, w, u, True, False)
    search = w.search[0]
    goal, targets = -1, 0
    for position in range(len(candidates)):
        if (patience <= 0 and position >= ongoing) or search.visits == MOST_VISITS:
            break
        is_new = True
        for bit in range(search.visits):
            is_new &= t.visits[w.visits[bit].index].target != t.visits[candidates[position]].target
        if is_new and targets == t.uavs[search.uav].max_targets:
            continue
        labels, stations = checkpoint(w), search.stations
        add_visit(t, w, candidates[position])
        found = martins_process(t, w, levels, len(w.queue))
        if found >= 0:
            goal, targets = found, targets + is_new
        else:
            roll_back(w, labels)
            search.visits, search.stations = search.visits - 1, stations
            patience -= goal >= 0 and position >= ongoing
    return goal


@compiled
def backtrack(t: Tables, w: Workspace, goal: int, legs: np.ndarray) -> int:
    """Write the way to the label `goal` into `legs`, and return how many there are."""
    count, index = 0, goal
    while index >= 0:
        count += w.labels[index].kind != CHARGED or w.labels[index].parent < 0
        index = w.labels[index].parent
    at, index, leave, charged = count, goal, math.inf, -math.inf
    while index >= 0:
        label = w.labels[index]
        index = label.parent
        if label.kind == CHARGED and label.parent >= 0:
            charged = label.time
            continue
        at -= 1
        leg = legs[at]
        leg.kind = GROUND if label.kind != AIR else FOLLOW if label.parent >= 0 else HOVER
        leg.node, leg.x, leg.y, leg.battery = label.node, label.x, label.y, label.battery
        if leg.kind == FOLLOW:
            leg.x, leg.y = over_target(t, t.visits[label.node], label.start)
        leg.arrive, leg.leave, leg.start, leg.end = label.arrive, leave, label.start, label.time
        leg.charged = max(charged, label.start)
        leave, charged = label.depart, -math.inf
    return count
