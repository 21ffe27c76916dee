"""Writing a planner by saying only who does what, in which order."""

import math
from collections.abc import Sequence
from statistics import fmean

import numpy as np

from lomoro.model.visit import Visit
from lomoro.strategies.visits.kernels.sortie import NEAREST
from lomoro.strategies.visits.kernels.tables import LEG
from lomoro.strategies.visits.kernels.tour import time_tour
from lomoro.strategies.visits.network import Network
from lomoro.strategies.visits.problem import Plan, Problem

Step = Visit | str
"""A visit, the id of a station to land and charge at, or `Draft.LAND` for the nearest one."""


class Draft:
    """A plan in the making: an order of steps for each UAV.

    It works out the rest: when to take off, where to watch from, how much to charge, which slots
    to book, and the last landing. It begins with what still fits of each UAV's present route.

    A step is a `Visit`, the id of a station to land and charge at, or `Draft.LAND`.

    Args:
        problem: What `Planner.plan` was given.
    """

    LAND = ""
    """The step that lands and charges at the nearest station."""

    def __init__(self, problem: Problem) -> None:
        self._problem, self._network = problem, self._network_of(problem)
        self._numbers = {start.uav: number for number, start in enumerate(problem.starts)}
        self._orders: dict[str, tuple[Step, ...]] = dict.fromkeys(self._numbers, ())
        self._legs: dict[str, np.ndarray] = {}
        for start in problem.starts:
            self._keep(start.uav, self._network.tour_of(start.ongoing))

    @property
    def uavs(self) -> list[str]:
        """The ids of the UAVs that may be given an order."""
        return list(self._numbers)

    @property
    def unassigned(self) -> list[Visit]:
        """The visits that are in no UAV's order, the earliest deadline first."""
        held = {s.key for order in self._orders.values() for s in order if isinstance(s, Visit)}
        left = [visit for visit in self._problem.visits if visit.key not in held]
        return sorted(left, key=lambda visit: visit.deadline)

    def order(self, uav: str) -> tuple[Step, ...]:
        """Return the steps that the UAV with this id has so far."""
        return self._orders[uav]

    def cost(self, uav: str, order: Sequence[Step]) -> float:
        """Return the seconds of flying and charging that `order` takes; infinity if it cannot.

        The draft stays as it is.
        """
        tour = np.array(self._tour(uav, order), np.int64)
        legs = np.zeros(len(tour) + 1, LEG)
        return time_tour(self._network.tables, self._numbers[uav], tour, len(tour), legs)

    def assign(self, uav: str, order: Sequence[Step]) -> bool:
        """Give `order` to the UAV in place of its own, and return whether it can be flown.

        If it cannot, the UAV keeps the order that it had.
        """
        legs = self._network.schedule(self._numbers[uav], self._tour(uav, order))
        if legs is not None:
            self._orders[uav], self._legs[uav] = tuple(order), legs
        return legs is not None

    def plan(self, timed_out: bool = False) -> Plan:
        """Return the orders as routes. Pass `timed_out` if you stopped for lack of time."""
        busy = [uav for uav, order in self._orders.items() if order]
        return Plan(
            routes={uav: self._network.route(self._numbers[uav], self._legs[uav]) for uav in busy},
            nodes=fmean([len(self._legs[uav]) for uav in busy] or [0]),
            timed_out=timed_out,
        )

    def _network_of(self, problem: Problem) -> Network:
        return Network(problem)

    def _keep(self, uav: str, tour: list[int]) -> None:
        """Keep the longest beginning of `tour` that can still be flown and ends with a visit."""
        steps: list[Step] = []
        for entry in tour:
            if entry >= 0:
                steps.append(self._problem.visits[entry])
            else:
                steps.append(
                    self.LAND if entry == NEAREST else self._network.stations[-2 - entry].id
                )
        for length in range(len(steps), 0, -1):
            if tour[length - 1] >= 0 and math.isfinite(self.cost(uav, steps[:length])):
                self.assign(uav, steps[:length])
                return
        self.assign(uav, ())  # which frees its slots

    def _tour(self, uav: str, order: Sequence[Step]) -> list[int]:
        tour = [self._entry(step) for step in order]
        is_down = tour[-1] < 0 if tour else self._problem.starts[self._numbers[uav]].landed
        return tour if is_down else [*tour, NEAREST]

    def _entry(self, step: Step) -> int:
        if isinstance(step, Visit):
            return self._network.visit_number[step.key]
        if step == self.LAND:
            return NEAREST
        if step not in self._network.station_number:
            stations = ", ".join(self._network.station_number)
            raise ValueError(
                f"{step!r} is no visit and no open station; these are open: {stations}"
            )
        return self._network.landing_at(step)
