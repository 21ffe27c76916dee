"""What of a plan is sent. A user's planner may return anything at all."""

import math
from collections.abc import Iterable, Mapping
from itertools import pairwise

from lomoro.mission.validation import RouteValidator
from lomoro.model.geometry import Course
from lomoro.model.mission import Mission
from lomoro.model.route import Route, Stop, StopKind, Watch
from lomoro.model.station import Booking
from lomoro.model.visit import VisitKey, VisitKind
from lomoro.strategies.patrol.planner.base import Look, PatrolPlan
from lomoro.strategies.patrol.planner.problem import PatrolProblem
from lomoro.strategies.patrol.planner.shortage import Shortage

_FARTHEST = 1e7  # metres from the origin


def require_plan(plan: object, problem: PatrolProblem) -> None:
    """Raise a `TypeError` unless `plan` is one, so that the default planner takes over."""
    if not isinstance(plan, PatrolPlan):
        raise TypeError(f"`plan` returned a {type(plan).__name__}; return `draft.plan()`")
    parts: list[tuple[str, Mapping[str, object], type | tuple[type, ...], Iterable[str]]] = [
        ("routes", plan.routes, Route, problem.mission.uavs),
        ("looks", plan.looks, Look, problem.mission.uavs),
        ("late_chances", plan.late_chances, (int, float), problem.beliefs),
        ("shortages", plan.shortages, Shortage, problem.beliefs),
    ]
    for part, given, kind, names in parts:
        for name, value in given.items():
            if name not in names or not isinstance(value, kind):
                raise TypeError(f"a plan's `{part}` cannot have {value!r:.60} for {name!r:.60}")
    if not all(0 <= chance <= 1 for chance in plan.late_chances.values()):
        raise TypeError("a plan's `late_chances` must lie between 0 and 1")
    if not all(isinstance(count, int) for count in (plan.working, plan.spares)):
        raise TypeError("a plan's `working` and `spares` must be whole numbers")


def vetted(
    plan: PatrolPlan, problem: PatrolProblem, closed: frozenset[str]
) -> tuple[dict[str, Route], dict[str, str]]:
    """Return the new routes that can be flown, and why each other one cannot.

    Without a new route a UAV flies out its old one, which ends on the ground.
    """
    mission, routes, rejected = problem.mission, {}, {}
    validator = RouteValidator(mission, {}, frozenset() if problem.has_no_station else closed)
    for uav in problem.uavs:
        route = plan.routes.get(uav.name, uav.route)
        if route is uav.route:
            continue
        if fault := (
            _why_malformed(route, uav.name, mission)
            or validator.validate(route, uav.envelope, problem.time, uav.battery).fault
        ):
            rejected[uav.name] = fault
        else:
            routes[uav.name] = route
    return routes, rejected


def is_course(course: object) -> bool:
    """Whether it has a place on the map for each of its times, and the times rise."""
    return (
        isinstance(course, Course)
        and 0 < len(course.times) == len(course.points)
        and all(map(is_place, course.points))
        and all(map(_is_finite, course.times))
        and all(before < after for before, after in pairwise(course.times))
    )


def is_place(place: object) -> bool:
    match place:
        case tuple([int() | float() as x, int() | float() as y]):
            return abs(x) + abs(y) < _FARTHEST
    return False


def _why_malformed(route: Route, uav: str, mission: Mission) -> str:
    if route.uav != uav:
        return f"it is the route of `{route.uav}`"
    if not (_is_tuple_of(Stop, route.stops) and _is_tuple_of(Booking, route.bookings)):
        return "its stops and its bookings must be tuples of `Stop` and of `Booking`"
    for booking in route.bookings:
        if booking.uav != uav or booking.station not in mission.stations:
            return "it books a slot for another UAV, or at no station"
        if not (_is_finite(booking.start) and booking.start <= booking.end):
            return "a booking in it ends before it starts"
    return next(filter(None, (_why_no_stop(stop, mission) for stop in route.stops)), "")


def _why_no_stop(stop: Stop, mission: Mission) -> str:
    is_landing = stop.kind is StopKind.GROUND
    if not (isinstance(stop.kind, StopKind) and isinstance(stop.target, str)):
        return "a stop's `kind` must be a `StopKind`, and its `target` a name"
    if not is_place(stop.position):
        return "a stop's `position` must be a tuple of two numbers, in metres on the map"
    if not (_is_finite(stop.arrive) and (_is_finite(stop.leave) or is_landing)):
        return "a stop has no time at which it begins, or none at which it ends"
    if stop.station != "" and not (is_landing and stop.station in mission.stations):
        return f"it cannot land at `{stop.station}`"
    if stop.path is not None and not (stop.kind is StopKind.SWEEP and is_course(stop.path)):
        return "only a sweep has a path, which needs a place for each of its rising times"
    if not (_is_tuple_of(Watch, stop.watches) and all(map(_is_watch, stop.watches))):
        return "a watch in it lacks its `VisitKey`, its start or its end"
    return ""


def _is_watch(watch: Watch) -> bool:
    key = watch.visit
    is_keyed = isinstance(key, VisitKey) and all(map(isinstance, key, (str, VisitKind, int)))
    return is_keyed and _is_finite(watch.start) and _is_finite(watch.end)


def _is_tuple_of(kind: type, items: object) -> bool:
    return isinstance(items, tuple) and all(isinstance(item, kind) for item in items)


def _is_finite(number: object) -> bool:
    return isinstance(number, int | float) and math.isfinite(number)
