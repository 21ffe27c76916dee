"""The ordering search: anytime branch and bound over the order in which UAVs take visits."""

import heapq
import math
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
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


class _Promise(NamedTuple):
    """How good a route is as the next of an ordering. The least is best."""

    room: float
    """Minus the number of its visits."""
    energy: float = 0.0


_UNTRIED, _USELESS = _Promise(-math.inf), _Promise(math.inf)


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
    promises: Mapping[int, _Promise]
    """Of the last route that was tried for each kind of UAV, on the way to this ordering."""

    @property
    def is_complete(self) -> bool:
        return not self.busy and not (len(self.free) and len(self.left))


class OrderingSearch:
    """A greedy plan is the upper bound. The search then goes depth first, fullest route first."""

    def __init__(self, network: Network, ima: Ima) -> None:
        self._network, self._ima, self._uavs = network, ima, network.tables.uavs
        self._ongoing = [
            np.array([entry for entry in network.tour_of(start.ongoing) if entry >= 0], np.int64)
            for start in network.problem.starts
        ]
        kinds: dict[bytes, int] = {}
        rows = zip(self._uavs, self._ongoing, strict=True)
        self._kinds = np.array(
            [kinds.setdefault(row.tobytes() + held.tobytes(), len(kinds)) for row, held in rows]
        )
        uavs, fastest = self._uavs, network.tables.stations["rate"].max()
        charging = (0.8 * uavs["capacity"] - uavs["battery"]).clip(min=0) / fastest
        fresh = (1 - uavs["has_flown"]) * network.problem.mission.horizon / 2
        self._ready = uavs["time"] + charging + fresh
        self._tried = 0

    def best(self, budget: int) -> OrderingResult:
        """Return the best plan, trying `budget` more routes once the search has reached one.

        With no budget, or no new visit to hand out, that is the greedy plan.
        """
        t, root = self._network.tables, self._root()
        booked, in_use = t.booked.copy(), t.in_use.copy()
        best = self._greedy(root)
        if best.timed_out or not budget or not len(root.left):
            return best
        t.booked[:], t.in_use[:] = booked, in_use
        stack, last_try = [iter([root])], math.inf
        while stack and self._tried < last_try:
            ordering = next(stack[-1], None)
            if self._network.problem.out_of_time:
                return best._replace(timed_out=True)
            if ordering is None:
                stack.pop()
            elif not ordering.is_complete and self._bound(ordering) < best.cost:
                stack.append(self._children(ordering))
            else:
                last_try = min(last_try, self._tried + budget)
                if ordering.is_complete:
                    best = min(best, self._result(ordering), key=lambda result: result.cost)
        return best

    def _greedy(self, ordering: _Ordering) -> OrderingResult:
        """Multi-robot MAM in the order of `_turns`, which is quick.

        If time runs out, the UAVs that have not had their turn keep what they hold. One has its
        turn in any case, so that replans in a row get further.
        """
        timed_out = False
        while not ordering.is_complete:
            if ordering.assignments and not timed_out and self._network.problem.out_of_time:
                ordering, timed_out = replace(ordering, free=ordering.free[:0]), True
                continue
            uav, offered = next(self._turns(ordering)), ordering.left[: 0 if timed_out else None]
            found = self._ima.assign_greedily(uav, self._ongoing[uav], offered)
            ordering = self._after(ordering, uav, found)
        return self._result(ordering)._replace(timed_out=timed_out)

    def _result(self, ordering: _Ordering) -> OrderingResult:
        cost = cost_of(self._network, ordering.assignments)
        return OrderingResult(ordering.assignments, self._network.tables.booked.copy(), cost)

    def _root(self) -> _Ordering:
        is_left = np.ones(len(self._network.tables.visits), bool)
        is_left[np.concatenate(self._ongoing)] = False
        is_busy = np.array([len(visits) > 0 for visits in self._ongoing])
        busy, free = np.flatnonzero(is_busy), np.flatnonzero(~is_busy)
        return _Ordering((), tuple(busy.tolist()), free, np.flatnonzero(is_left), Cost(), {})

    def _bound(self, ordering: _Ordering) -> Cost:
        """No completion of `ordering` costs less than this."""
        visits = np.concatenate([ordering.left, *(self._ongoing[uav] for uav in ordering.busy)])
        targets = set(self._network.tables.visits["target"][visits].tolist())
        needed = math.ceil(len(targets) / self._uavs["max_targets"].max())
        return ordering.cost._replace(uavs=ordering.cost.uavs + needed)

    def _children(self, ordering: _Ordering) -> Iterator[_Ordering]:
        """Add each UAV that may go next, first the one whose route has the most visits.

        A route seldom gets fuller as others take visits away, so a UAV's is worked out again
        only when its last one would still be the fullest.
        """
        t, kinds, promises = self._network.tables, self._kinds.tolist(), dict(ordering.promises)
        turns = list(self._turns(ordering))
        has_choice = len(ordering.left) > 0  # or else each UAV only keeps its own visits
        queue = sorted(
            (promises.get(kinds[uav], _UNTRIED), turn, uav)
            for turn, uav in enumerate(turns if has_choice else turns[:1])
        )
        routes: dict[int, Assignment | None] = {}
        while queue and not self._network.problem.out_of_time:
            _, turn, uav = heapq.heappop(queue)
            if uav not in routes:
                self._tried += 1
                found = routes[uav] = self._ima.assign(uav, self._ongoing[uav], ordering.left)
                promise = _Promise(-len(found.visits), found.energy) if found else _USELESS
                promises[kinds[uav]] = promise
                heapq.heappush(queue, (promise, turn, uav))
                continue
            held = t.booked[uav].copy()
            yield self._after(replace(ordering, promises=promises), uav, routes[uav])
            if held.size:
                rebook(t, uav, held)
            if routes[uav] is None:
                return  # none that is left has a route either, so their order does not matter

    def _after(self, ordering: _Ordering, uav: int, found: Assignment | None) -> _Ordering:
        """Return `ordering` with one more UAV, and book the slots of its route."""
        t, free = self._network.tables, ordering.free
        busy = tuple(other for other in ordering.busy if other != uav)
        left = np.concatenate([ordering.left, self._ongoing[uav]])
        if found is None:  # and so it would be for every free UAV that is like this one
            unlike = free[self._kinds[free] != self._kinds[uav]]
            return replace(ordering, busy=busy, free=unlike, left=left)
        if t.booked.size:
            book(t, uav, found.legs, len(found.legs))
        is_left = np.ones(len(t.visits), bool)
        is_left[found.visits] = False
        return _Ordering(
            (*ordering.assignments, found),
            busy,
            free[free != uav],
            left[is_left[left]],
            ordering.cost.plus(found),
            ordering.promises,
        )

    def _turns(self, ordering: _Ordering) -> Iterator[int]:
        """Yield each UAV that may go next.

        Busy UAVs go first, which keeps spares spare. Then they go by how soon each could help,
        skipping those that are interchangeable with one before.
        """
        yield from ordering.busy
        if not len(ordering.left):
            return
        most_urgent = ordering.left[self._ima.time_left[ordering.left].argmin()]
        (x, y), uavs, free, seen = self._ima.places[most_urgent], self._uavs, ordering.free, set()
        flight = np.hypot(uavs["x"][free] - x, uavs["y"][free] - y) / uavs["speed"][free]
        for uav in free[np.argsort(self._ready[free] + flight, kind="stable")].tolist():
            if self._kinds[uav] not in seen:
                seen.add(self._kinds[uav])
                yield uav
