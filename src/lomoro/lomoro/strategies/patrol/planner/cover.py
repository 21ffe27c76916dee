"""Where stand-ins wait in the air, for the escorts that no spare on the ground reaches in time."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from lomoro.model.flight.sweeping import Sweeping
from lomoro.model.geometry import Point
from lomoro.strategies.patrol.planner.problem import PatrolUav
from lomoro.strategies.patrol.planner.staffing import Staffing
from lomoro.strategies.patrol.planner.travel import Travel
from lomoro.strategies.patrol.tasks.task import PatrolTask, Revisit

_ROUNDS = 20  # of moving a post towards the target that it serves worst
_LEEWAY = 1.5  # times its reach, beyond which an escort is said to be uncovered


def stand_ins(staffing: Staffing, travel: Travel, sweeping: Sweeping) -> dict[PatrolUav, Point]:
    """Take spares to wait in the air, and return the post of each."""
    exposed = [
        crew.task
        for crew in staffing.crews
        if crew.uavs
        and math.isfinite(crew.task.reach)
        and _takeover(crew.task, [u for u in staffing.spares(crew.task) if u.parked], travel)
        > crew.task.reach
    ]
    chosen = {}
    for post, group in _posts(exposed, sweeping.slowest.speed, sweeping.slowest.sight):
        first = exposed[group[0]].revisits[0]
        task = PatrolTask((replace(first, position=post),), 1.0, -math.inf)
        spares = staffing.spares(task)
        # One that is near the end of its battery waits on, by its old route, for the next.
        notice = _takeover(task, [uav for uav in spares if uav.parked], travel)
        lasting = [uav for uav in spares if travel.stay(uav, task) > notice]
        if spares:
            uav = min(lasting or spares, key=lambda each: travel.arrival(each, task))
            staffing.take(uav)
            chosen[uav] = post
    return chosen


def uncovered(staffing: Staffing, waiting: Sequence[PatrolUav], travel: Travel) -> list[str]:
    """Return the targets for which no other UAV would be there in time."""
    exposed: list[Revisit] = []
    for crew in staffing.crews:
        takeover = _takeover(crew.task, [*waiting, *staffing.spares(crew.task)], travel)
        if crew.uavs and crew.lasting < 2 and not takeover < _LEEWAY * crew.task.reach:
            exposed += crew.task.revisits
    return [each.target for each in exposed]


def _takeover(task: PatrolTask, uavs: Sequence[PatrolUav], travel: Travel) -> float:
    """Seconds until the first of `uavs` is where the target is now."""
    in_place = replace(task, escort=False)
    return min((travel.arrival(uav, in_place) for uav in uavs), default=math.inf)


def _posts(
    tasks: Sequence[PatrolTask], speed: float, sight: float
) -> list[tuple[Point, list[int]]]:
    """Return few places from which every task is within its `reach`, each with those it serves."""
    places = np.array([task.revisits[0].position for task in tasks]).reshape(-1, 2)
    radii = np.array([sight + speed * task.reach for task in tasks])
    left, found = set(range(len(tasks))), []
    while left:
        # The outermost has the fewest neighbours to share with, so it chooses first.
        middle = places[sorted(left)].mean(0)
        first = max(sorted(left), key=lambda each: math.dist(places[each], middle))
        group, post = [first], places[first]
        for other in sorted(left - {first}, key=lambda each: math.dist(places[each], post)):
            shared = _within_all(places[[*group, other]], radii[[*group, other]])
            if shared is not None:
                group, post = [*group, other], shared
        left -= set(group)
        found.append(((float(post[0]), float(post[1])), group))
    return found


def _within_all(places: np.ndarray, radii: np.ndarray) -> np.ndarray | None:
    """Return a point near the middle of what the discs have in common, if they have any."""
    post = np.average(places, axis=0, weights=1 / radii)
    for number in range(_ROUNDS):
        worst = (np.hypot(*(places - post).T) / radii).argmax()
        post = post + (places[worst] - post) / (number + 5)
    return post if (np.hypot(*(places - post).T) <= radii).all() else None
