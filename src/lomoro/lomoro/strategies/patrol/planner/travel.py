"""How long a UAV needs to get to a task, and how long it can work there."""

import math
from functools import cache

import numpy as np

from lomoro.model.flight.reach import distance_to_station
from lomoro.model.flight.sweeping import Sweeping
from lomoro.model.geometry import Point
from lomoro.model.mission import Mission
from lomoro.strategies.patrol.planner.problem import PatrolProblem, PatrolUav
from lomoro.strategies.patrol.tasks.task import PatrolTask, Revisit

_FLEES_AT = 0.55  # of its top speed: over a minute, roads and lights let no target get away faster
_LEAST_CLOSING = 0.2  # of the UAV's speed
_IN_A_PLAN = 0.7  # of the horizon: a plan can weigh only what it reaches by then


def _nearest(uav: PatrolUav, task: PatrolTask) -> Revisit:
    if len(task.revisits) == 1:
        return task.revisits[0]
    return task.revisits[int(np.square(task.positions - uav.position).sum(1).argmin())]


class Travel:
    """For one problem."""

    def __init__(self, mission: Mission, sweeping: Sweeping, problem: PatrolProblem) -> None:
        self._fence, self._sweeping, self._problem = mission.fence, sweeping, problem
        self.way_home, self.nearest = cache(self._way_home), cache(_nearest)

    def suits_sorties(self, task: PatrolTask) -> bool:
        """Whether batteries are short, and every target is near enough to a station."""
        kind, horizon = self._sweeping.slowest, self._sweeping.horizon
        if task.escort or not self._sweeping.has_short_flights:
            return False
        farthest = max(self.way_home(each.position) for each in task.revisits)
        return kind.takeoff_time + kind.flight_time(farthest) < _IN_A_PLAN * horizon

    def distance(self, uav: PatrolUav, task: PatrolTask) -> float:
        return math.dist(self.nearest(uav, task).position, uav.position)

    def arrival(self, uav: PatrolUav, task: PatrolTask) -> float:
        """Seconds until it has the nearest target in sight, even if one to escort drives away."""
        revisit, kind = self.nearest(uav, task), self._sweeping.envelopes[uav.name]
        distance = self._fence.way(uav.position, self._fence.outside(revisit.position))[1]
        if distance <= kind.sight:
            return uav.delay
        fleeing = _FLEES_AT * revisit.top_speed * task.escort
        start = uav.delay + (kind.speed - math.hypot(*uav.velocity)) / kind.acceleration / 2
        closing = max(kind.speed - fleeing, _LEAST_CLOSING * kind.speed)
        return start + (distance - kind.sight + fleeing * start) / closing

    def is_far(self, uav: PatrolUav, task: PatrolTask) -> bool:
        """Whether the task is too far away for the UAV's plan to see."""
        return self.arrival(uav, task) > uav.delay + self._sweeping.horizon / 2

    def stay(self, uav: PatrolUav, task: PatrolTask) -> float:
        """Seconds that it can work at the task before its battery calls it home."""
        place = self.nearest(uav, task).position
        there = uav.delay + math.dist(uav.position, place) / uav.envelope.speed
        return uav.flight - there - self.time_home(uav, place) - 2 * self._sweeping.step

    def time_home(self, uav: PatrolUav, place: Point) -> float:
        """With time to turn, as it may be flying the other way."""
        kind = uav.envelope
        return kind.flight_time(self.way_home(place)) + kind.speed / kind.acceleration

    def _way_home(self, place: Point) -> float:
        place = self._fence.outside(place)
        return min(distance_to_station(each, place, self._fence) for each in self._problem.stations)
