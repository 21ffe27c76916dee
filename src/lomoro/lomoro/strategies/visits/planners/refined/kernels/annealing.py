"""Ruin and recreate: take out a few strings of visits that are near in space and time, put each
back where it adds least, and keep the result as simulated annealing would."""

import math
from typing import NamedTuple

import numpy as np

from lomoro.compiling import by_reference, compiled, inner
from lomoro.kernels.records import record
from lomoro.kernels.walls import norm
from lomoro.strategies.visits.kernels.calendar import rebook
from lomoro.strategies.visits.kernels.sortie import NEAREST, earliest_start
from lomoro.strategies.visits.kernels.space import place
from lomoro.strategies.visits.kernels.tables import Tables
from lomoro.strategies.visits.planners.refined.kernels.insertion import (
    Scratch,
    insert,
    make_scratch,
)
from lomoro.strategies.visits.planners.refined.kernels.solution import (
    Solution,
    copy_tour,
    make_solution,
    settle,
)

STATE = record("penalty current_cost best_cost", "rng removed")
"""`penalty` is the cost of leaving a visit of weight 1 unserved."""

_MOST_STRINGS, _LONGEST_STRING, _MOST_RETRIES = 3, 5, 3
_WHOLE_SORTIE = 0.2  # the share of strings that empty a sortie, which is how one is saved
_OTHER_UAV = 0.15  # the share of steps in which visits may not go back where they were
_BY_DEADLINE, _BY_WINDOW = 0.3, 0.35  # shares of the orders of insertion; the rest is at random
_NEVER = 1e9  # seconds, for an infinite time in a sort key
_PER_RANK = 10 * _NEVER  # so that a higher priority is inserted first, whatever its times


@by_reference
class Annealing(NamedTuple):
    state: np.ndarray
    work: Solution
    current: Solution
    best: Solution
    scratch: Scratch
    served: np.ndarray
    removed: np.ndarray
    sort_keys: np.ndarray
    touched: np.ndarray
    """By UAV: whether `work` differs from `current`."""
    stale: np.ndarray
    """By UAV: whether `current` differs from `best`."""


def make_annealing(t: Tables, penalty: float, seed: int) -> Annealing:
    uavs, visits = len(t.uavs), len(t.visits)
    return Annealing(
        np.array([(penalty, math.inf, math.inf, seed, 0)], STATE),
        make_solution(t),
        make_solution(t),
        make_solution(t),
        make_scratch(),
        served=np.zeros(visits, np.bool_),
        removed=np.zeros(visits, np.int64),
        sort_keys=np.zeros(visits),
        touched=np.ones(uavs, np.bool_),
        stale=np.ones(uavs, np.bool_),
    )


@inner
def _random(a: Annealing) -> float:
    """A uniform number in [0, 1), from a generator of the search's own."""
    state = a.state[0]
    state.rng = state.rng * 6364136223846793005 + 1442695040888963407
    return ((state.rng >> 20) & 0xFFFFFFFFFF) / 2.0**40


@compiled
def start_from_tours(t: Tables, a: Annealing) -> int:
    """Repair the tours that were put in `a.work`, and return how many visits they lack."""
    for u in range(len(t.uavs)):
        _repair(t, a, u)
    _mark_served(a)
    a.state[0].removed = 0
    for index in range(len(t.visits)):
        if not a.served[index]:
            _take_out(a, index)
    _sort_removed(t, a, 0.0)
    return int(a.state[0].removed)


@compiled
def insert_lacking(t: Tables, a: Annealing, first: int, stop: int) -> None:
    """Insert a slice of the visits that `start_from_tours` found lacking, the most urgent first."""
    _recreate(t, a, first, stop, -1)
    a.state[0].best_cost = math.inf  # each slice builds on the last, so there is no going back
    _keep(a, _cost(t, a))


@compiled
def anneal(t: Tables, a: Annealing, steps: int, hot: float, cold: float) -> None:
    for step in range(steps):
        a.state[0].removed = 0
        excluded = _ruin(t, a)
        _sort_removed(t, a, _random(a))
        _recreate(t, a, 0, a.state[0].removed, excluded)
        cost, temperature = _cost(t, a), hot * (cold / hot) ** (step / steps)
        if cost < a.state[0].current_cost - temperature * math.log(1.0 - _random(a)):
            _keep(a, cost)
            continue
        for u in range(len(t.uavs)):
            if a.touched[u]:
                copy_tour(a.current, a.work, u)
                rebook(t, u, a.work.booked[u])
                a.touched[u] = False
        _mark_served(a)


@inner
def _mark_served(a: Annealing) -> None:
    for index in range(len(a.served)):
        a.served[index] = False
    for u in range(len(a.work.lengths)):
        for k in range(a.work.lengths[u]):
            if a.work.tours[u, k] >= 0:
                a.served[a.work.tours[u, k]] = True


@inner
def _cost(t: Tables, a: Annealing) -> float:
    cost = 0.0
    for u in range(len(t.uavs)):
        cost += min(a.work.costs[u], a.state[0].penalty)
    for index in range(len(t.visits)):
        if not a.served[index]:
            cost += a.state[0].penalty * t.visits[index].weight
    return cost


@inner
def _keep(a: Annealing, cost: float) -> None:
    state = a.state[0]
    improved, state.current_cost = cost < state.best_cost, cost
    state.best_cost = min(cost, state.best_cost)
    for u in range(len(a.touched)):
        if a.touched[u]:
            copy_tour(a.work, a.current, u)
            a.touched[u], a.stale[u] = False, True
        if improved and a.stale[u]:
            copy_tour(a.work, a.best, u)
            a.stale[u] = False


@inner
def _take_out(a: Annealing, index: int) -> None:
    a.served[index] = False
    a.removed[a.state[0].removed] = index
    a.state[0].removed += 1


@inner
def _ruin(t: Tables, a: Annealing) -> int:
    """Take out strings round a random visit. Return a UAV that may not have them back, or -1."""
    s, count = a.work, len(t.visits)
    seed, retries = int(_random(a) * count), 0
    for offset in range(count):
        index = (seed + offset) % count
        if not a.served[index] and retries < _MOST_RETRIES:
            _take_out(a, index)
            retries += 1
    if retries and _random(a) < 0.5:
        seed = a.removed[0]
    visit = t.visits[seed]
    when = min(visit.deadline, max(visit.release, t.origin) + 1e3)
    when = when if math.isfinite(visit.deadline) else t.origin
    when += _random(a) * (max(earliest_start(visit), t.origin) - when)
    x, y = place(t.knots, visit, when)

    excluded = -1
    for string in range(1 + int(_random(a) * _MOST_STRINGS)):
        least, u, at = math.inf, -1, 0
        for other in range(len(t.uavs)):
            for k in range(0 if a.touched[other] else s.lengths[other]):
                leg = s.legs[other, k + 1]
                apart = norm(leg.x - x, leg.y - y) / t.uavs[other].speed + 0.5 * abs(
                    leg.start - when
                )
                apart = -1.0 if s.tours[other, k] == seed else apart
                if s.tours[other, k] >= 0 and apart < least:
                    least, u, at = apart, other, k
        if u < 0:
            break
        whole = _random(a) < _WHOLE_SORTIE
        _cut_string(a, u, at, s.tours.shape[1] if whole else 1 + int(_random(a) * _LONGEST_STRING))
        _repair(t, a, u)
        excluded = u if string == 0 and _random(a) < _OTHER_UAV else excluded
    return excluded


@inner
def _cut_string(a: Annealing, u: int, at: int, size: int) -> None:
    """Take up to `size` visits of one sortie, `at` among them, out of a tour."""
    tour, first, last = a.work.tours[u], at, at
    while last - first + 1 < size:
        can_go_back, can_go_on = first > 0 and tour[first - 1] >= 0, tour[last + 1] >= 0
        if can_go_back and (not can_go_on or _random(a) < 0.5):
            first -= 1
        elif can_go_on:
            last += 1
        else:
            break
    for k in range(first, last + 1):
        _take_out(a, tour[k])
    if tour[last + 1] < 0:
        tour[last + 1] = NEAREST
    _close_up(a.work, u, first, last + 1 - first)


@inner
def _close_up(s: Solution, u: int, at: int, count: int) -> None:
    s.lengths[u] -= count
    for k in range(at, s.lengths[u]):
        s.tours[u, k] = s.tours[u, k + count]


@inner
def _repair(t: Tables, a: Annealing, u: int) -> None:
    """Drop sorties that have no purpose left, then visits from the end until the tour flies."""
    s, tour = a.work, a.work.tours[u]
    a.touched[u] = True
    while True:
        for k in range(s.lengths[u] - 1, -1, -1):
            is_empty = tour[k] < 0 and (tour[k - 1] < 0 if k else t.uavs[u].landed != 0)
            if is_empty and (tour[k] == NEAREST or k == s.lengths[u] - 1):
                _close_up(s, u, k, 1)
        if settle(t, s, u):
            return
        last = s.lengths[u] - 1
        if last < 0 or (last == 0 and tour[0] == NEAREST):
            return
        if last > 0 and tour[last - 1] >= 0:
            _take_out(a, tour[last - 1])
            _close_up(s, u, last - 1, 1)
        tour[s.lengths[u] - 1] = NEAREST


@inner
def _sort_removed(t: Tables, a: Annealing, style: float) -> None:
    """Order the removed visits: by deadline, narrowest window first, or at random."""
    for k in range(a.state[0].removed):
        index = a.removed[k]
        visit = t.visits[index]
        key = _random(a)
        if style < _BY_DEADLINE:
            key = min(visit.deadline, _NEVER)
        elif style < _BY_DEADLINE + _BY_WINDOW:
            key = min(visit.deadline - earliest_start(visit), _NEVER) + 5.0 * key
        key -= _PER_RANK * visit.rank
        while k > 0 and key < a.sort_keys[k - 1]:
            a.sort_keys[k], a.removed[k] = a.sort_keys[k - 1], a.removed[k - 1]
            k -= 1
        a.sort_keys[k], a.removed[k] = key, index


@inner
def _recreate(t: Tables, a: Annealing, first: int, stop: int, excluded: int) -> None:
    for k in range(first, stop):
        u = insert(t, a.work, a.scratch, a.removed[k], excluded)
        if u >= 0:
            a.touched[u] = a.served[a.removed[k]] = True
