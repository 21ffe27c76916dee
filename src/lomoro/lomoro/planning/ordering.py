"""The ordering search: anytime branch and bound over the order in which UAVs take visits."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from lomoro.planning.ima import Assignment, Ima
from lomoro.planning.kernels.calendar import book, rebook
from lomoro.planning.kernels.tables import FOLLOW
from lomoro.planning.network import Network


class Cost(NamedTuple):
    """The paper's cost vector, behind the weight of what is left unserved."""

    unserved: float = 0.0
    uavs: int = 0
    makespan: float = 0.0
    energy: float = 0.0


@dataclass(frozen=True, slots=True)
class _Ordering:
    assignments: tuple[Assignment, ...]
    waiting: tuple[int, ...]
    """The UAVs that have not had their turn."""
    left: np.ndarray
    """The visits that no UAV holds."""
    cost: Cost


class OrderingSearch:
    """Depth first, so that its first dive is multi-robot MAM in a good greedy order."""

    def __init__(self, network: Network, ima: Ima) -> None:
        self._network, self._ima, self._uavs = network, ima, network.tables.uavs
        tours = [
            np.array(network.tour_of(start.ongoing), np.int64) for start in network.problem.starts
        ]
        self._ongoing = [tour[tour >= 0] for tour in tours]
        self._kinds = [row.tobytes() for row in self._uavs]
        self._tried = 0
        self.timed_out = False

    def best(self, budget: int) -> tuple[tuple[Assignment, ...], np.ndarray]:
        """Return the best assignments and their bookings, trying `budget` more after the first."""
        t = self._network.tables
        left = np.setdiff1d(np.arange(len(t.visits)), np.concatenate([*self._ongoing, []]))
        stack = [iter([_Ordering((), tuple(range(len(self._uavs))), left, Cost())])]
        best: _Ordering | None = None
        best_cost, booked, last_try = Cost(math.inf), t.booked, math.inf
        while stack and self._tried < last_try:
            if best is not None and self._network.problem.out_of_time:
                self.timed_out = True
                break
            ordering = next(stack[-1], None)
            if ordering is None:
                stack.pop()
            elif self._is_complete(ordering):
                unserved = round(float(t.visits["weight"][ordering.left].sum()), 9)
                if ordering.cost._replace(unserved=unserved) < best_cost:
                    best, best_cost = ordering, ordering.cost._replace(unserved=unserved)
                    booked, last_try = t.booked.copy(), min(last_try, self._tried + budget)
            elif best is None or self._bound(ordering) < best_cost:
                stack.append(self._children(ordering))
        assert best is not None
        return best.assignments, booked

    def _is_busy(self, uav: int) -> bool:
        return len(self._ongoing[uav]) > 0

    def _is_complete(self, ordering: _Ordering) -> bool:
        return not ordering.waiting or not (
            len(ordering.left) or any(map(self._is_busy, ordering.waiting))
        )

    def _bound(self, ordering: _Ordering) -> Cost:
        """No completion of `ordering` costs less than this."""
        busy = [self._ongoing[uav] for uav in ordering.waiting if self._is_busy(uav)]
        targets = self._network.tables.visits["target"][np.concatenate([ordering.left, *busy])]
        needed = math.ceil(len(set(targets.tolist())) / self._uavs["max_targets"].max())
        return ordering.cost._replace(uavs=ordering.cost.uavs + needed)

    def _children(self, ordering: _Ordering) -> Iterator[_Ordering]:
        t, seen = self._network.tables, set()
        for uav in self._in_promising_order(ordering):
            if not self._is_busy(uav) and self._kinds[uav] in seen:
                continue  # interchangeable with one that was tried
            seen.add(self._kinds[uav])
            self._tried += 1
            waiting = tuple(other for other in ordering.waiting if other != uav)
            found = self._ima.assign(uav, self._ongoing[uav], ordering.left)
            left = np.concatenate([ordering.left, self._ongoing[uav]])
            if found is None:
                alike = [other for other in waiting if self._kinds[other] == self._kinds[uav]]
                waiting = tuple(o for o in waiting if o not in alike or self._is_busy(o))
                yield _Ordering(ordering.assignments, waiting, left, ordering.cost)
                return
            taken = np.zeros(len(t.visits), bool)
            taken[found.visits] = True
            held = t.booked[uav].copy()
            book(t, uav, found.legs, len(found.legs))
            yield _Ordering(
                (*ordering.assignments, found),
                waiting,
                left[~taken[left]],
                self._with(ordering.cost, found),
            )
            rebook(t, uav, held)
            if not len(ordering.left):
                return  # each UAV only keeps its own visits, so the order does not matter

    def _with(self, cost: Cost, found: Assignment) -> Cost:
        legs = found.legs
        flying = legs["arrive"][1:] - legs["leave"][:-1]
        hovering = (legs["leave"] - legs["arrive"])[legs["kind"] == FOLLOW]
        energy = (flying.sum() + hovering.sum()) * self._uavs["fly_drain"][found.uav]
        return Cost(
            0.0, cost.uavs + 1, max(cost.makespan, found.finish), cost.energy + float(energy)
        )

    def _in_promising_order(self, ordering: _Ordering) -> list[int]:
        """Busy UAVs first, which keeps spares spare; then by how soon each could help."""
        waiting = np.array(ordering.waiting)
        busy = [uav for uav in ordering.waiting if self._is_busy(uav)]
        if busy:
            return busy
        uavs, t = self._uavs[waiting], self._network.tables
        x, y = self._ima.places[ordering.left[self._ima.time_left[ordering.left].argmin()]]
        charging = (0.8 * uavs["capacity"] - uavs["battery"]).clip(min=0) / t.stations["rate"].max()
        ready = uavs["time"] + charging + np.hypot(uavs["x"] - x, uavs["y"] - y) / uavs["speed"]
        fresh = (1 - uavs["has_flown"]) * self._network.problem.mission.horizon / 2
        return waiting[np.argsort(ready + fresh, kind="stable")].tolist()
