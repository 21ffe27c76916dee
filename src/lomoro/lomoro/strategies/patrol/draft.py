"""A plan in the making, for planners that say only where each UAV is to fly and to look."""

import math
from collections.abc import Sequence

import numpy as np

from lomoro.model.flight.envelope import Envelope
from lomoro.model.flight.motion import distance_covered
from lomoro.model.geometry import Course, Point, between
from lomoro.model.route import Route, Stop, StopKind, Watch
from lomoro.model.visit import VisitKey, VisitKind
from lomoro.stations.ferrying import ferry_flights
from lomoro.strategies.patrol.planner.base import Look, PatrolPlan, as_place
from lomoro.strategies.patrol.planner.problem import PatrolProblem, PatrolUav
from lomoro.strategies.patrol.planner.routes import RouteWriter
from lomoro.strategies.patrol.tuning import TUNING

_SEARCH_LEGS = 2  # the next replan comes long before a third would be flown
_NO_LEG, _NO_TIME = 1e-3, 1e-3  # metres and seconds


class PatrolDraft:
    """Turns orders into routes that go round the zones and end at a station.

    A UAV that gets no order flies home and charges. An order returns false, and changes nothing,
    if the UAV must charge first. A later order replaces an earlier one.

    Args:
        problem: What the planner was given.
    """

    def __init__(self, problem: PatrolProblem) -> None:
        self._problem, self._mission = problem, problem.mission
        self._writer = RouteWriter(problem)
        self._routes: dict[str, Route] = {}
        self._looks: dict[str, Look] = {}
        self.uavs: list[PatrolUav] = [uav for uav in problem.uavs if self._can_work(uav)]
        """Those that can take an order: at work already, or with two thirds of their charge."""

    def time_left(self, uav: PatrolUav) -> float:
        """Return the seconds for which `uav` could stay where it is, and still get home."""
        return self._writer.stay(uav, uav.position)

    def fly(self, uav: PatrolUav, *places: Point) -> bool:
        """Have `uav` fly to `places` in turn, and wait at the last. With none, it holds its place.

        A place where no UAV may be is moved to the nearest where one may.
        """
        return self._fly(uav, [as_place(place) for place in places], "")

    def seek(self, uav: PatrolUav, target: str) -> bool:
        """Have `uav` stay over a target that is in sight, or search for one that is not."""
        problem, belief = self._problem, self._problem.beliefs[target]
        if belief.places and target not in problem.in_sight:
            return self._fly(uav, self._search(uav, target), target)
        place = self._mission.fence.outside(belief.course.at(problem.time))
        there = uav.delay + math.dist(uav.position, place) / uav.envelope.speed
        if not self._can_work(uav) or self._writer.stay(uav, place) < there + problem.kinds.step:
            return False
        self._routes[uav.name] = self._writer.escort(uav, problem.outlook.names.index(target))
        return True

    def keep(self, uav: PatrolUav) -> bool:
        """Have `uav` carry on with its last order. It returns false if that has run out."""
        if uav.is_at_work:
            self._routes[uav.name] = uav.route
        return uav.is_at_work

    def look(self, uav: PatrolUav, at: Point | str, field_of_view: float | None = None) -> None:
        """Have the camera of `uav` look at a place or a target: see `Look`."""
        self._looks[uav.name] = Look(at, field_of_view)

    def plan(self) -> PatrolPlan:
        """Return the plan, with the way home for every UAV that has no order."""
        problem, working = self._problem, len(self._routes)
        resting = [uav for uav in problem.uavs if uav.name not in self._routes]
        routes = self._routes | {uav.name: self._writer.home(uav) for uav in resting}
        parked = [uav.name for uav in resting if uav.parked]
        routes |= {move.uav: move.route for move in ferry_flights(problem.ground, parked)}
        return PatrolPlan(routes, self._looks, working=working, spares=len(self.uavs) - working)

    def _can_work(self, uav: PatrolUav) -> bool:
        kind = uav.envelope
        is_charged = uav.battery >= kind.floor + TUNING.ready * (kind.capacity - kind.floor)
        return uav.is_at_work or is_charged or self._problem.has_no_station

    def _fly(self, uav: PatrolUav, places: Sequence[Point], target: str) -> bool:
        if not self._can_work(uav):
            return False
        now, kinds, path = self._problem.time, self._problem.kinds, self._path(uav, places)
        latest = now + self._writer.stay(uav, path.points[-1])
        if latest < max(path.times[-1], now + kinds.step):
            return False
        leave = min(max(path.times[-1], now + kinds.horizon), latest)
        watches = (Watch(VisitKey(target, VisitKind.SEARCH), now, leave),) if target else ()
        stop = Stop(StopKind.SWEEP, path.points[-1], now, leave, watches=watches, path=path)
        self._routes[uav.name] = self._writer.then_home(uav, stop)
        return True

    def _path(self, uav: PatrolUav, places: Sequence[Point]) -> Course:
        """It comes to rest at every place and corner, and ends early at one that is walled off."""
        mission, kind, velocity = self._mission, uav.envelope, uav.velocity
        times, points = [self._problem.time + uav.delay], [uav.position]
        for goal in map(mission.fence.outside, places):
            corners, cost = mission.fence.way(points[-1], goal)
            if math.isinf(cost):
                break
            for end in (*corners, goal):
                time, start = times[-1], points[-1]
                climbing = mission.climbing_time(uav.name, [start, end], kind.speed)
                for seconds, share in _leg(start, end, velocity, kind):
                    times.append(time + seconds + share * climbing)
                    points.append(between(start, end, share))
                velocity = (0.0, 0.0)
        return Course(tuple(times), tuple(points))

    def _search(self, uav: PatrolUav, target: str) -> list[Point]:
        """Return the places that show the most of a belief for the flight to them."""
        problem, kind = self._problem, self._problem.kinds.of(uav.name)
        # Walls hide what a gimbal could see from afar, so it is taken to look steeply down.
        sight = kind.sight(problem.briefings[target].size).reach
        sight = max(min(sight, kind.height) if kind.has_gimbal else sight, _NO_LEG)
        places = np.array(problem.beliefs[target].places) @ (1, 1j)
        shows = abs(places[:, None] - places) <= sight
        here, way = complex(*uav.position), list[Point]()
        while len(way) < _SEARCH_LEGS and shows.any():
            best = (shows.sum(1) / (abs(places - here) + 2 * sight)).argmax()
            here, shows = complex(places[best]), shows & ~shows[best]
            way.append((here.real, here.imag))
        return way


def _leg(start: Point, end: Point, velocity: Point, kind: Envelope) -> list[tuple[float, float]]:
    """Return the knots of a flight to rest at `end`: seconds from now, and shares of the way."""
    length, rate = math.dist(start, end), kind.acceleration
    if length < _NO_LEG:
        return []
    towards = complex(*velocity) * length / (complex(*end) - complex(*start))
    speed = min(max(towards.real, 0.0), kind.speed, math.sqrt(2 * rate * length))
    # A UAV that is under way is on a flight that began earlier, from rest.
    flown, elapsed, turn = speed**2 / (2 * rate), speed / rate, max(-towards.real, 0.0) / rate
    whole = kind.flight_time(flown + length)
    ramp = min(kind.speed / rate, whole / 2)
    knots, last = [], elapsed
    for moment in ramp / 2, ramp, whole - ramp, whole - ramp / 2, whole:
        if moment > last + _NO_TIME:
            covered, last = distance_covered(moment, flown + length, kind.speed, rate), moment
            knots.append((turn + moment - elapsed, (covered - flown) / length))
    return knots
