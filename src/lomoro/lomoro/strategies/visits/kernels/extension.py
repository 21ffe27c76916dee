"""Extending a label along one edge of the time-varying node network (TVNN)."""

import math

from lomoro.compiling import inner
from lomoro.kernels.records import Record
from lomoro.kernels.walls import norm
from lomoro.strategies.visits.kernels.calendar import charged_by, last_turn, next_turn
from lomoro.strategies.visits.kernels.flights import (
    blur,
    can_follow,
    flight_to_target,
    intercept,
    launch_site,
    over_target,
    swing,
    touchdown,
)
from lomoro.strategies.visits.kernels.labels import AIR, CHARGED, DOCKED, Workspace, offer
from lomoro.strategies.visits.kernels.space import station_place
from lomoro.strategies.visits.kernels.tables import Tables

DEPARTURES = 4
"""How many times before its deadline a UAV on the ground may aim to start a visit."""


@inner
def is_hopeless(t: Tables, w: Workspace, label: Record) -> bool:
    """Whether some visit that is still to do can no longer be reached by its deadline."""
    search = w.search[0]
    if not search.all_required:
        return False
    for bit in range(search.visits):
        if not label.visited >> bit & 1 and is_too_late(t, w, label, bit):
            return True
    return False


@inner
def is_too_late(t: Tables, w: Workspace, label: Record, bit: int) -> bool:
    """Whether even a straight flight at top speed would miss the visit's deadline."""
    node = w.visits[bit]
    flight = norm(node.x - label.x, node.y - label.y) / t.uavs[w.search[0].uav].speed
    is_late = label.time + flight > t.visits[node.index].deadline + 1e-6
    return is_late and not _continues(t, w, label, node.index)


@inner
def _continues(t: Tables, w: Workspace, label: Record, visit: int) -> bool:
    if label.parent < 0:
        return t.uavs[w.search[0].uav].following == visit
    shift = t.visits[visit]
    return label.kind == AIR and shift.continues == label.node and label.start <= shift.deadline


@inner
def _draft(w: Workspace, parent: int, kind: int, node: int) -> Record:
    new = w.labels[len(w.labels) - 1]
    new.kind, new.node, new.parent, new.prompt = kind, node, parent, False
    new.visited = w.labels[parent].visited
    return new


@inner
def extend_to_visit(t: Tables, w: Workspace, parent: int, bit: int) -> None:
    """From the ground, aim at set times before the deadline rather than at the first moment.

    Those times do not depend on the label, so whatever a later label can do an earlier one can
    do too, and plain dominance stays exact on the ground.
    """
    label, index, search = w.labels[parent], w.visits[bit].index, w.search[0]
    uav, visit = t.uavs[search.uav], t.visits[index]
    if label.visited >> bit & 1:
        return
    if _continues(t, w, label, index):
        _watch(t, w, parent, bit, label.time, label.time, visit.deadline)
        return
    if label.kind == AIR:
        arrive, start = intercept(
            t, uav, visit, label.x, label.y, label.spread, label.time, visit.release
        )
        _watch(t, w, parent, bit, label.time, arrive, start)
        return
    depart = next_turn(t, search.uav, label.node, label.time, uav.takeoff_time)
    x, y, spread = launch_site(t, search.uav, label.node, label.prompt != 0, depart)
    arrive, soonest = intercept(
        t, uav, visit, x, y, spread, depart + uav.takeoff_time, visit.release
    )
    if soonest > visit.deadline:
        return
    if arrive < soonest:
        _leave_in_time(t, w, parent, bit, soonest)
    elif label.prompt or search.free_waiting or math.isinf(visit.deadline):
        _watch(t, w, parent, bit, depart, arrive, soonest)
    if not search.free_waiting and math.isfinite(visit.deadline):
        gap = max((uav.capacity - uav.floor) / max(search.drain, 1e-9) / 4, 1.0)
        for k in range(DEPARTURES):
            if visit.deadline - k * gap > soonest:
                _leave_in_time(t, w, parent, bit, visit.deadline - k * gap)


@inner
def _leave_in_time(t: Tables, w: Workspace, parent: int, bit: int, start: float) -> None:
    label, u = w.labels[parent], w.search[0].uav
    uav, visit = t.uavs[u], t.visits[w.visits[bit].index]
    depart = start
    for _ in range(30):
        x, y, spread = launch_site(t, u, label.node, label.prompt != 0, depart)
        flight = uav.takeoff_time + flight_to_target(t, uav, visit, x, y, spread, start)
        if depart + flight <= start + 1e-9:
            if depart >= label.time - 1e-9:
                _watch(t, w, parent, bit, max(depart, label.time), depart + flight, start)
            return
        if depart < label.time:
            return
        moving = label.node >= 0 and t.stations[label.node].lap > 0.0
        depart = last_turn(t, u, label.node, start - flight - 0.05 * moving, uav.takeoff_time)


@inner
def _watch(
    t: Tables, w: Workspace, parent: int, bit: int, depart: float, arrive: float, start: float
) -> None:
    index = w.visits[bit].index
    uav, visit = t.uavs[w.search[0].uav], t.visits[index]
    end = max(start + visit.duration, visit.until, arrive)
    if start > visit.deadline or math.isinf(start) or not can_follow(t, uav, visit, start, end):
        return
    waiting = max(start - arrive, 0.0)
    watching = end - arrive - waiting
    new = _draft(w, parent, AIR, index)
    new.visited |= 1 << bit
    new.depart, new.arrive, new.start, new.time = depart, arrive, start, end
    new.battery = w.labels[parent].battery - uav.fly_drain * (arrive - depart)
    new.battery -= uav.hover_drain * waiting
    new.battery -= (uav.fly_drain if visit.speed > 0.0 else uav.hover_drain) * watching
    new.x, new.y = over_target(t, visit, end)
    new.spread = blur(visit, end) + swing(uav, visit.speed)
    home = uav.landing_time + _least_way_home(t, new) / uav.speed
    if new.battery - uav.fly_drain * home >= uav.floor and not is_hopeless(t, w, new):
        offer(w)


@inner
def _least_way_home(t: Tables, label: Record) -> float:
    least = math.inf
    for station in t.stations:
        x, y = station_place(t.knots, station, label.time)
        least = min(least, norm(x - label.x, y - label.y) if station.lap == 0.0 else 0.0)
    return least


@inner
def extend_to_dock(t: Tables, w: Workspace, parent: int, station: int) -> None:
    label, u = w.labels[parent], w.search[0].uav
    uav = t.uavs[u]
    x, y, spread, depart, aloft = label.x, label.y, label.spread, label.time, label.time
    if label.kind != AIR:
        if label.node == station:
            return
        depart = next_turn(t, u, label.node, label.time, uav.takeoff_time)
        x, y, spread = launch_site(t, u, label.node, label.prompt != 0, depart)
        aloft = depart + uav.takeoff_time
    new = _draft(w, parent, DOCKED, station)
    new.depart, new.arrive = depart, touchdown(t, u, station, x, y, spread, aloft)
    new.battery = label.battery - uav.fly_drain * (new.arrive - depart)
    if math.isfinite(new.arrive) and new.battery >= uav.floor:
        new.start = new.time = new.arrive + uav.plug_time
        new.x, new.y = station_place(t.knots, t.stations[station], new.time)
        if not is_hopeless(t, w, new):
            offer(w)


@inner
def extend_to_charge(t: Tables, w: Workspace, parent: int, levels: int) -> None:
    """The i-th level adds i/N_s of the capacity, and takes no time for what does not fit."""
    label, u = w.labels[parent], w.search[0].uav
    capacity = t.uavs[u].capacity
    for level in range(1, levels + 1):
        gain = min(capacity * level / levels, capacity - label.battery)
        if gain <= 0.0:
            return
        new = _draft(w, parent, CHARGED, label.node)
        new.prompt, new.battery = label.prompt, label.battery + gain
        new.time = charged_by(t, u, label.node, label.time, gain)
        new.x, new.y = station_place(t.knots, t.stations[label.node], new.time)
        if not is_hopeless(t, w, new):
            offer(w)
        if gain == capacity - label.battery:
            return
