"""Which UAV looks for which targets, and in what order: ruin and recreate, from the last answer."""

import math

from lomoro.compiling import compiled, inner
from lomoro.kernels.records import Floats, Integers
from lomoro.strategies.patrol.planner.kernels.costs import (
    first_visit,
    fly,
    late_chance,
    target_cost,
    visit_by,
)
from lomoro.strategies.patrol.planner.kernels.random import below
from lomoro.strategies.patrol.planner.kernels.tables import ScheduleTables

_MOST_REMOVED = 6


@compiled
def improve_schedule(t: ScheduleTables, tries: int) -> None:
    """Fit every target in anew, and then make `tries` larger changes, keeping those that gain."""
    _enter_orders(t)
    for number in range(len(t.uavs)):
        while fly(t, number) == math.inf:
            _remove(t, number, t.uavs[number].count - 1)
    best, targets = _total(t), len(t.tasks)
    _save(t)
    for attempt in range(targets + tries if targets else 0):
        t.removed[0] = attempt
        count = 1 if attempt < targets else _choose_targets(t)
        for target in t.removed[:count]:
            _remove_target(t, target)
        for target in t.removed[:count]:
            _add_visit(t, target)
        for target in t.removed[:count]:
            while 0 < t.needs[target].count < t.needs[target].most and _add_visit(t, target):
                pass
        cost = _total(t)
        if cost < best:
            best = cost
            _save(t)
        else:
            _go_back(t)


@compiled
def judge_schedule(
    t: ScheduleTables, delays: Floats, losses: Floats, chances: Floats, found: Floats
) -> None:
    """Fill in what each UAV's delay would cost, and each target's chance and time of a find."""
    for number in range(len(t.uavs)):
        uav, cost = t.uavs[number], _costs_of_targets(t, number)
        uav.start, uav.flight = uav.start + delays[number], uav.flight + delays[number]
        fly(t, number)
        losses[number] = _costs_of_targets(t, number) - cost
        uav.start, uav.flight = uav.start - delays[number], uav.flight - delays[number]
        fly(t, number)
    for target in range(len(t.tasks)):
        t.needs[target].lead = 0.0  # the chance that is stated is for no UAV failing
        chances[target] = t.tasks[target].already_late + late_chance(t, target)
        first = first_visit(t, target)
        found[target] = first.arrive + first.search if t.needs[target].count else math.inf


@inner
def _choose_targets(t: ScheduleTables) -> int:
    """List all the targets of one UAV, or a few neighbours, in random order. Return how many."""
    seed, count = below(t.rng, len(t.tasks)), 0
    if t.needs[seed].count and below(t.rng, 3) == 0:
        number = t.visits[seed, 0].uav
        count = t.uavs[number].count
        for index in range(count):
            t.removed[index] = t.orders[number, index]
    else:
        farthest = -1.0
        for _ in range(2 + below(t.rng, _MOST_REMOVED - 1)):
            nearest, least = -1, math.inf
            for target, task in enumerate(t.tasks):
                apart = (task.x - t.tasks[seed].x) ** 2 + (task.y - t.tasks[seed].y) ** 2 + target
                if farthest < apart < least:
                    nearest, least = target, apart
            if nearest >= 0:
                t.removed[count], count, farthest = nearest, count + 1, least
    for index in range(1, count):
        other = below(t.rng, index + 1)
        t.removed[index], t.removed[other] = t.removed[other], t.removed[index]
    return count


@inner
def _add_visit(t: ScheduleTables, target: int) -> bool:
    """Give the target one more visit where that gains most, and return whether any does."""
    own, most, chosen, place, tried_group = target_cost(t, target), 0.0, -1, 0, -1
    if t.needs[target].count and own < t.flight_price * t.tasks[target].response:
        return False
    for number, uav in enumerate(t.uavs):
        if _is_visited_by(t, target, number) or (not uav.count and uav.group == tried_group):
            continue
        tried_group = tried_group if uav.count else uav.group
        before = fly(t, number) + _costs_of_targets(t, number) + own
        for index in range(uav.count + 1):
            _insert(t, number, index, target)
            gain = before - fly(t, number)
            gain = gain - _costs_of_targets(t, number) if gain > most else gain
            _remove(t, number, index)
            if gain > most:
                most, chosen, place = gain, number, index
        fly(t, number)
    if chosen >= 0:
        _insert(t, chosen, place, target)
        fly(t, chosen)
    return chosen >= 0


@inner
def _is_visited_by(t: ScheduleTables, target: int, number: int) -> bool:
    found = False
    for index in range(t.needs[target].count):
        found |= t.visits[target, index].uav == number
    return found


@inner
def _insert(t: ScheduleTables, number: int, index: int, target: int) -> None:
    uav, order, need = t.uavs[number], t.orders[number], t.needs[target]
    for later in range(uav.count, index, -1):
        order[later] = order[later - 1]
    order[index], t.visits[target, need.count].uav = target, number
    uav.count, need.count = uav.count + 1, need.count + 1


@inner
def _remove(t: ScheduleTables, number: int, index: int) -> None:
    uav, order = t.uavs[number], t.orders[number]
    target, need = order[index], t.needs[order[index]]
    visit, last = visit_by(t, target, number), t.visits[target, need.count - 1]
    visit.arrive, visit.search, visit.absence = last.arrive, last.search, last.absence
    visit.until, visit.uav = last.until, last.uav
    uav.count, need.count = uav.count - 1, need.count - 1
    for later in range(index, uav.count):
        order[later] = order[later + 1]


@inner
def _remove_target(t: ScheduleTables, target: int) -> None:
    while t.needs[target].count:
        number, index = t.visits[target, 0].uav, 0
        while t.orders[number, index] != target:
            index += 1
        _remove(t, number, index)
        fly(t, number)


@inner
def _costs_of_targets(t: ScheduleTables, number: int) -> float:
    cost = 0.0
    for target in t.orders[number, : t.uavs[number].count]:
        cost += target_cost(t, target)
    return cost


@inner
def _total(t: ScheduleTables) -> float:
    cost = 0.0
    for number in range(len(t.uavs)):
        cost += fly(t, number)
    for target in range(len(t.tasks)):
        cost += target_cost(t, target)
    return cost


@inner
def _enter_orders(t: ScheduleTables) -> None:
    for need in t.needs:
        need.count = 0
    for number, uav in enumerate(t.uavs):
        for target in t.orders[number, : uav.count]:
            t.visits[target, t.needs[target].count].uav = number
            t.needs[target].count += 1


@inner
def _copy(source: Integers, count: int, copy: Integers) -> None:
    for index in range(count):
        copy[index] = source[index]


@inner
def _save(t: ScheduleTables) -> None:
    for number, uav in enumerate(t.uavs):
        t.saved_counts[number] = uav.count
        _copy(t.orders[number], uav.count, t.saved_orders[number])


@inner
def _go_back(t: ScheduleTables) -> None:
    for number, uav in enumerate(t.uavs):
        uav.count = t.saved_counts[number]
        _copy(t.saved_orders[number], uav.count, t.orders[number])
    _enter_orders(t)
    for number in range(len(t.uavs)):
        fly(t, number)
