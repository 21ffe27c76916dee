"""The ordering search: anytime branch and bound over the order in which UAVs take visits."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import reduce
from typing import NamedTuple

import numpy as np

from lomoro.strategies.visits.kernels.calendar import book, rebook
from lomoro.strategies.visits.network import Network
from lomoro.strategies.visits.planners.mam.ima import Assignment, Ima


class Cost(NamedTuple):
    """The paper's cost vector, behind the weight of what is left unserved."""

    unserved: float = 0.0
    uavs: int = 0
    makespan: float = 0.0
    energy: float = 0.0

    def plus(self, found: Assignment) -> "Cost":
        makespan = max(self.makespan, found.finish)
        return Cost(self.unserved, self.uavs + 1, makespan, self.energy + found.energy)


class OrderingResult(NamedTuple):
    assignments: tuple[Assignment, ...]
    booked: np.ndarray
    """`Tables.booked` with these assignments in it."""
    cost: Cost
    timed_out: bool = False


def cost_of(network: Network, assignments: Iterable[Assignment]) -> Cost:
    assignments, weights = list(assignments), network.weights().copy()
    for each in assignments:
        weights[each.visits] = 0.0
    return reduce(Cost.plus, assignments, Cost(round(float(weights.sum()), 9)))


@dataclass(frozen=True, slots=True)
class _Ordering:
    assignments: tuple[Assignment, ...]
    busy: tuple[int, ...]
    """The UAVs with ongoing visits that have not had their turn."""
    free: np.ndarray
    """The others that have not had their turn."""
    left: np.ndarray
    """The visits that no UAV holds."""
    cost: Cost

    @property
    def is_complete(self) -> bool:
        return not self.busy and not (len(self.free) and len(self.left))


class OrderingSearch:
    """Depth first, so that its first dive is multi-robot MAM in a good greedy order."""

    def __init__(self, network: Network, ima: Ima) -> None:
        self._network, self._ima, self._uavs = network, ima, network.tables.uavs
        self._ongoing = [
            np.array([entry for entry in network.tour_of(start.ongoing) if entry >= 0], np.int64)
            for start in network.problem.starts
        ]
        kinds: dict[bytes, int] = {}
        self._kinds = np.array([kinds.setdefault(row.tobytes(), len(kinds)) for row in self._uavs])
        uavs, fastest = self._uavs, network.tables.stations["rate"].max()
        charging = (0.8 * uavs["capacity"] - uavs["battery"]).clip(min=0) / fastest
        fresh = (1 - uavs["has_flown"]) * network.problem.mission.horizon / 2
        self._ready = uavs["time"] + charging + fresh
        self._tried = 0

    def best(self, budget: int) -> OrderingResult:
        """Return the best plan, trying `budget` more routes after the first is complete.

        If time runs out before that, the UAVs that have not had their turn keep what they hold.
        """
        t, stack = self._network.tables, [iter([self._root()])]
        best, last_try = OrderingResult((), t.booked, Cost(math.inf)), math.inf
        while stack and self._tried < last_try:
            has_plan = math.isfinite(last_try)
            if has_plan and self._network.problem.out_of_time:
                return best._replace(timed_out=True)
            ordering = next(stack[-1], None)
            if ordering is None:
                stack.pop()
            elif not has_plan and self._must_stop(ordering):
                return self._cut_short(ordering)
            elif ordering.is_complete:
                unserved = round(float(t.visits["weight"][ordering.left].sum()), 9)
                if (cost := ordering.cost._replace(unserved=unserved)) < best.cost:
                    best = OrderingResult(ordering.assignments, t.booked.copy(), cost)
                    last_try = min(last_try, self._tried + budget)
            elif not has_plan or self._bound(ordering) < best.cost:
                stack.append(self._children(ordering))
        return best

    def _must_stop(self, ordering: _Ordering) -> bool:
        """One UAV has its turn in any case, so that replans in a row get further."""
        is_begun = bool(ordering.assignments) and not ordering.is_complete
        return is_begun and self._network.problem.out_of_time

    def _cut_short(self, ordering: _Ordering) -> OrderingResult:
        t, assignments = self._network.tables, list(ordering.assignments)
        for uav in ordering.busy:
            if found := self._ima.assign(uav, self._ongoing[uav], ordering.left[:0]):
                assignments.append(found)
                if t.booked.size:
                    book(t, uav, found.legs, len(found.legs))
        cost = cost_of(self._network, assignments)
        return OrderingResult(tuple(assignments), t.booked.copy(), cost, timed_out=True)

    def _root(self) -> _Ordering:
        is_left = np.ones(len(self._network.tables.visits), bool)
        is_left[np.concatenate(self._ongoing)] = False
        is_busy = np.array([len(visits) > 0 for visits in self._ongoing])
        busy, free = np.flatnonzero(is_busy), np.flatnonzero(~is_busy)
        return _Ordering((), tuple(busy.tolist()), free, np.flatnonzero(is_left), Cost())

    def _bound(self, ordering: _Ordering) -> Cost:
        """No completion of `ordering` costs less than this."""
        visits = np.concatenate([ordering.left, *(self._ongoing[uav] for uav in ordering.busy)])
        targets = set(self._network.tables.visits["target"][visits].tolist())
        needed = math.ceil(len(targets) / self._uavs["max_targets"].max())
        return ordering.cost._replace(uavs=ordering.cost.uavs + needed)

    def _children(self, ordering: _Ordering) -> Iterator[_Ordering]:
        t = self._network.tables
        for uav, busy, free in self._turns(ordering):
            self._tried += 1
            found = self._ima.assign(uav, self._ongoing[uav], ordering.left)
            left = np.concatenate([ordering.left, self._ongoing[uav]])
            if found is None:  # and so it would be for every free UAV that is like this one
                unlike = free[self._kinds[free] != self._kinds[uav]]
                yield _Ordering(ordering.assignments, busy, unlike, left, ordering.cost)
                return
            is_left = np.ones(len(t.visits), bool)
            is_left[found.visits] = False
            held = t.booked[uav].copy()
            if held.size:
                book(t, uav, found.legs, len(found.legs))
            assignments, cost = (*ordering.assignments, found), ordering.cost.plus(found)
            yield _Ordering(assignments, busy, free, left[is_left[left]], cost)
            if held.size:
                rebook(t, uav, held)
            if not len(ordering.left):
                return  # each UAV only keeps its own visits, so the order does not matter

    def _turns(self, ordering: _Ordering) -> Iterator[tuple[int, tuple[int, ...], np.ndarray]]:
        """Yield each UAV that may go next, with the busy and the free ones that then wait.

        Busy UAVs go first, which keeps spares spare. Then they go by how soon each could help,
        skipping those that are interchangeable with one before.
        """
        busy, free = ordering.busy, ordering.free
        for k, uav in enumerate(busy):
            yield uav, busy[:k] + busy[k + 1 :], free
        if busy:
            return
        most_urgent = ordering.left[self._ima.time_left[ordering.left].argmin()]
        (x, y), uavs, seen = self._ima.places[most_urgent], self._uavs, set()
        flight = np.hypot(uavs["x"][free] - x, uavs["y"][free] - y) / uavs["speed"][free]
        for uav in free[np.argsort(self._ready[free] + flight, kind="stable")].tolist():
            if self._kinds[uav] not in seen:
                seen.add(self._kinds[uav])
                yield uav, busy, free[free != uav]
