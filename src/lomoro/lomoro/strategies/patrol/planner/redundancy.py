"""What `planner.redundancy` adds, so that no one failure makes a watch late.

A spare must be able to reach every target within that target's allowance. Where none on the ground
can, a stand-in waits in the air. Visits come early by the time that a takeover would lose.
"""

import math
from collections.abc import Collection, Sequence

import numpy as np

from lomoro.kernels.records import Floats
from lomoro.model.geometry import Point
from lomoro.strategies.patrol.kinds import Kinds
from lomoro.strategies.patrol.planner.pacing import Offer
from lomoro.strategies.patrol.planner.problem import PatrolProblem, PatrolUav

_ROUNDS = 20  # of moving a post towards the target that it serves worst


class Redundancy:
    """For one problem."""

    def __init__(self, problem: PatrolProblem, kinds: Kinds) -> None:
        self._problem, self._kinds, tasks = problem, kinds, problem.outlook.tasks
        self._places = np.column_stack([tasks["x"], tasks["y"]])
        self._standoffs = problem.outlook.services[kinds.usual_number]["standoff"]
        self._allowances = np.minimum(2 * tasks["interval"], tasks["max_gap"] / 4)

    def leads(self) -> Floats:
        """Return how early each target's visits must come. Nearby UAVs share a takeover."""
        working = [uav for uav in self._problem.uavs if uav.is_at_work]
        nearby = sum(self._seconds_from(uav) <= self._allowances for uav in working)
        takeover = np.minimum(self._problem.outlook.tasks["response"], self._allowances)
        leads: Floats = takeover / np.maximum(nearby, 1)
        return leads

    def stand_ins(
        self, offers: Sequence[Offer], busy: Collection[PatrolUav]
    ) -> tuple[dict[PatrolUav, Point], bool]:
        """Return the post of each stand-in, and whether every target then has a spare in reach."""
        free = [each.uav for each in offers if not each.wait and each.uav not in busy]
        is_exposed = np.ones(len(self._places), bool)
        for uav in {(uav.station, uav.envelope): uav for uav in free if uav.parked}.values():
            is_exposed &= self._seconds_from(uav) > self._allowances
        radii = self._standoffs + self._kinds.usual.speed * self._allowances
        # One that is near the end of its battery makes way for the next.
        notice = 2 * float(self._problem.outlook.tasks["response"].max(initial=0.0))
        posts, chosen = _posts(self._places[is_exposed], radii[is_exposed]), {}
        for post in posts:
            seconds = {
                uav: uav.delay + math.dist(uav.position, post) / uav.envelope.speed
                for uav in free
                if uav not in chosen and uav.flight > notice
            }
            if seconds:
                chosen[min(seconds, key=seconds.__getitem__)] = post
        return chosen, len(chosen) == len(posts)

    def _seconds_from(self, uav: PatrolUav) -> Floats:
        way = np.hypot(*(self._places - uav.position).T) - self._standoffs
        seconds: Floats = uav.delay + way.clip(min=0.0) / self._kinds.of(uav.name).speed
        return seconds


def _posts(places: Floats, radii: Floats) -> list[Point]:
    """Return few points such that each of `places` has one within its radius."""
    left, found = set(range(len(places))), []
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
        found.append((float(post[0]), float(post[1])))
    return found


def _within_all(places: Floats, radii: Floats) -> Floats | None:
    """Return a point near the middle of what the discs have in common, if they have any."""
    post: Floats = np.average(places, axis=0, weights=1 / radii)
    for number in range(_ROUNDS):
        worst = (np.hypot(*(places - post).T) / radii).argmax()
        post = post + (places[worst] - post) / (number + 5)
    return post if (np.hypot(*(places - post).T) <= radii).all() else None
