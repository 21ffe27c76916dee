"""The routes of a patrol. Each ends on the ground, so a UAV lands if no other follows."""

from collections.abc import Sequence

import numpy as np

from lomoro.kernels.records import Floats
from lomoro.model.geometry import Course
from lomoro.model.route import Route, Stop, StopKind, Watch
from lomoro.model.visit import VisitKey, VisitKind
from lomoro.strategies.patrol.planner.problem import PatrolProblem, PatrolUav

_FINE_STEPS, _KNOTS = 3, 5  # the steps that will be flown get more knots, so turns are smooth


class RouteWriter:
    """For one problem."""

    def __init__(self, problem: PatrolProblem) -> None:
        self._time, self._ground, self._outlook = problem.time, problem.ground, problem.outlook
        self._step, self._horizon = problem.kinds.step, problem.kinds.horizon

    def sweep(self, uav: PatrolUav, states: Floats, finds: Sequence[tuple[int, float]]) -> Route:
        """`finds` are the rows of the targets that it is to find, each with the seconds to go."""
        while len(states) > 1 and self.stay(uav, states[-1]) < (len(states) - 1) * self._step:
            states = states[: len(states) * 3 // 4]
        if len(states) < 3 and self.stay(uav, states[-1]) < 2 * self._step:
            return self.home(uav)  # its battery does not cover the least length of a sweep
        path, watches = _course(states, self._time, self._step), []
        for row, seconds in finds:
            # A find that is expected at once is still awaited until the next plan takes effect.
            seconds = max(seconds, 2 * self._step)
            name, end = self._outlook.names[row], min(self._time + seconds, path.times[-1])
            kind = VisitKind.SEARCH if name in self._outlook.lost else VisitKind.REVISIT
            watches.append(Watch(VisitKey(name, kind), max(end - 2 * self._step, self._time), end))
        # A UAV that is walled in waits for the next plan.
        leave = max(path.times[-1], self._time + 2 * self._step)
        stop = Stop(
            StopKind.SWEEP, path.points[-1], self._time, leave, "", "", tuple(watches), path
        )
        return self.then_home(uav, stop)

    def escort(self, uav: PatrolUav, row: int) -> Route:
        """An order is renewed when half of it has run out."""
        name, task, stops = self._outlook.names[row], self._outlook.tasks[row], uav.route.stops
        is_sound = stops and stops[0].target == name and self._is_open(stops[-1].station)
        if is_sound and stops[0].leave > self._time + self._horizon / 2:
            return uav.route
        place = self._ground.mission.fence.outside((float(task["x"]), float(task["y"])))
        leave = self._time + min(self.stay(uav, place), self._horizon)
        if leave < self._time + self._step:
            return self.home(uav)
        watch = Watch(VisitKey(name, VisitKind.ESCORT), self._time, leave)
        stop = Stop(StopKind.FOLLOW, place, self._time, leave, "", name, (watch,))
        return self.then_home(uav, stop)

    def home(self, uav: PatrolUav) -> Route:
        """Return the way to the ground, or the present route if there is no call for another."""
        stops = uav.route.stops
        if uav.parked or (len(stops) == 1 and self._is_open(stops[0].station)):
            return uav.route
        battery = uav.battery - uav.delay * uav.envelope.fly_drain
        landing = self._ground.best_landing(uav.name, uav.position, self._time + uav.delay, battery)
        self._ground.commit(landing)
        is_the_same = len(stops) == 1 and stops[0].station == landing.stop.station
        return uav.route if is_the_same else landing.route

    def _is_open(self, station: str) -> bool:
        return any(each.id == station for each in self._ground.stations)

    def stay(self, uav: PatrolUav, place: Sequence[float] | Floats) -> float:
        """Return the seconds after which a UAV must leave `place`, with time to turn for home."""
        home = self._ground.time_home(uav.name, (float(place[0]), float(place[1])), self._time)
        return uav.flight - home - uav.envelope.speed / uav.envelope.acceleration

    def then_home(self, uav: PatrolUav, stop: Stop) -> Route:
        """Return `stop` and a landing. That is not booked, as the next plan will put it off."""
        self._ground.take_off(uav.name, self._time)
        battery = uav.battery - (stop.leave - self._time) * uav.envelope.fly_drain
        landing = self._ground.best_landing(uav.name, stop.position, stop.leave, battery)
        return Route(uav.name, (stop, landing.stop))


def _course(states: Floats, start: float, step: float) -> Course:
    """Return the path through `states`, with constant acceleration within each step."""
    steps = len(states) - 1
    fine = min(_FINE_STEPS, steps)
    moments = np.concatenate([np.arange(fine * _KNOTS) / _KNOTS, np.arange(fine, steps + 1)])
    index = moments.astype(int)
    part, now, then = (moments - index)[:, None], states[index], states[(index + 1).clip(max=steps)]
    points = now[:, :2] + step * part * (now[:, 2:] + part / 2 * (then[:, 2:] - now[:, 2:]))
    return Course(tuple((start + step * moments).tolist()), tuple(map(tuple, points.tolist())))
