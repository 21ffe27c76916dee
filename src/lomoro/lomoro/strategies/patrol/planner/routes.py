"""The routes of a patrol. Each ends on the ground, so a UAV lands if no other follows."""

import math
from collections import Counter

import numpy as np

from lomoro.model.flight.reach import distance_to_station
from lomoro.model.flight.sweeping import Sweeping
from lomoro.model.geometry import Course, Point
from lomoro.model.mission import Mission
from lomoro.model.route import Route, Stop, StopKind, Watch
from lomoro.model.station import Station
from lomoro.model.visit import VisitKey, VisitKind
from lomoro.strategies.patrol.planner.problem import PatrolProblem, PatrolUav
from lomoro.strategies.patrol.planner.sweeps import Sweep
from lomoro.strategies.patrol.planner.travel import Travel
from lomoro.strategies.patrol.tasks.task import Revisit

_FINE_STEPS, _KNOTS = 3, 5  # the steps that will be flown get more knots, so turns are smooth
_QUEUE = 0.5  # of a full charge: the wait that each UAV ahead in a queue is taken to cost


class RouteWriter:
    """For one problem. It keeps count of who is bound for which station."""

    def __init__(
        self, mission: Mission, sweeping: Sweeping, problem: PatrolProblem, travel: Travel
    ) -> None:
        self._mission, self._sweeping, self._travel = mission, sweeping, travel
        self._time, self._stations = problem.time, problem.stations
        self._is_needed = any(math.isfinite(task.reach) for task in problem.tasks)
        self._lost = {each.target for task in problem.tasks for each in task.revisits if each.lost}
        self._charging = Counter(
            uav.station for uav in problem.uavs if uav.battery < uav.envelope.capacity
        )

    def sweep(self, uav: PatrolUav, sweep: Sweep) -> Route:
        step, states = self._sweeping.step, sweep.states
        while len(states) > 1 and not self._gets_home(uav, states):
            states = states[:-1]
        if len(states) < 3 and not self._gets_home(uav, states[[0, 0, -1]]):
            return self.home(uav)  # its battery does not cover the least length of a sweep
        path = _course(states, self._time, step)
        watches = tuple(
            Watch(
                VisitKey(target, VisitKind.SEARCH if target in self._lost else VisitKind.REVISIT),
                min(self._time + (index - 1) * step, path.times[-1]),
                min(self._time + (index + 1) * step, path.times[-1]),
            )
            for target, index in sweep.sights
        )
        # A UAV that is walled in waits for the next plan.
        leave = max(path.times[-1], self._time + 2 * step)
        return self._then_home(
            uav,
            Stop(StopKind.SWEEP, path.points[-1], self._time, leave, watches=watches, path=path),
        )

    def escort(self, uav: PatrolUav, revisit: Revisit, stay: float) -> Route:
        """An order is renewed when half of it has run out."""
        horizon, stops = self._sweeping.horizon, uav.route.stops
        is_sound = stops and any(stops[-1].station == each.id for each in self._stations)
        if uav.escorts == revisit.target and is_sound and stops[0].leave > self._time + horizon / 2:
            return uav.route
        leave = self._time + min(stay + self._sweeping.step, horizon)
        watch = Watch(VisitKey(revisit.target, VisitKind.ESCORT), self._time, leave)
        place = self._mission.fence.outside(revisit.position)
        return self._then_home(
            uav, Stop(StopKind.FOLLOW, place, self._time, leave, "", revisit.target, (watch,))
        )

    def home(self, uav: PatrolUav) -> Route:
        """Return the way to a station, or the present route if there is no call for another."""
        stops, is_open = uav.route.stops, any(uav.station == each.id for each in self._stations)
        if uav.parked:
            is_stranded = self._travel.time_home(uav, uav.position) + uav.delay > uav.flight
            if is_open or uav.battery >= uav.envelope.capacity or is_stranded:
                return uav.route
        elif is_open and len(stops) == 1 and stops[0].station == uav.station:
            return uav.route
        elif uav.stands_by and self._is_needed:
            return uav.route  # it is soon needed again, or its route runs out
        self._charging[uav.station] -= 1
        station = min(self._stations, key=lambda each: self._wait_for_charge(uav, each))
        self._charging[station.id] += 1
        return Route(uav.name, (self._landing(uav, station, uav.position, self._time + uav.delay),))

    def _gets_home(self, uav: PatrolUav, states: np.ndarray) -> bool:
        flown = (len(states) - 1) * self._sweeping.step
        return flown + self._travel.time_home(uav, tuple(states[-1, :2].tolist())) <= uav.flight

    def _then_home(self, uav: PatrolUav, stop: Stop) -> Route:
        fence = self._mission.fence
        station = min(self._stations, key=lambda s: distance_to_station(s, stop.position, fence))
        return Route(uav.name, (stop, self._landing(uav, station, stop.position, stop.leave)))

    def _landing(self, uav: PatrolUav, station: Station, place: Point, leave: float) -> Stop:
        arrive = leave + self._flight_to(uav, station, place) + uav.envelope.landing_time
        return Stop(StopKind.GROUND, station.position_at(arrive), arrive, station=station.id)

    def _flight_to(self, uav: PatrolUav, station: Station, place: Point) -> float:
        distance = distance_to_station(station, place, self._mission.fence)
        # If it is walled in, its pilot lands it where it is.
        return uav.envelope.flight_time(distance if math.isfinite(distance) else 0.0)

    def _wait_for_charge(self, uav: PatrolUav, station: Station) -> tuple[bool, float]:
        kind, flight = uav.envelope, self._flight_to(uav, station, uav.position)
        charge = (kind.capacity - uav.battery + flight * kind.fly_drain) / station.charge_rate
        slots = station.slots or math.inf
        queue = max(self._charging[station.id] + 1 - slots, 0) / slots
        wait = _QUEUE * queue * kind.capacity / station.charge_rate
        too_far = uav.delay + flight + kind.speed / kind.acceleration > uav.flight
        return too_far, flight if too_far else flight + wait + charge


def _course(states: np.ndarray, start: float, step: float) -> Course:
    """Return the path through `states`, with constant acceleration within each step."""
    steps = len(states) - 1
    fine = min(_FINE_STEPS, steps)
    moments = np.concatenate([np.arange(fine * _KNOTS) / _KNOTS, np.arange(fine, steps + 1)])
    index = moments.astype(int)
    part, now, then = (moments - index)[:, None], states[index], states[(index + 1).clip(max=steps)]
    points = now[:, :2] + step * part * (now[:, 2:] + part / 2 * (then[:, 2:] - now[:, 2:]))
    return Course(tuple((start + step * moments).tolist()), tuple(map(tuple, points.tolist())))
