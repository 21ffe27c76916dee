"""The checks on what is told of where a target is, for orders and for scenario files alike."""

import math
from collections.abc import Iterator

import numpy as np
import shapely

from lomoro.model import limits
from lomoro.model.mission import Mission
from lomoro.model.orders import AddTarget

LONGEST_AGE = 7 * 86_400.0
"""In seconds. After so long, a last known place says nothing of where a target is."""


def faults_of_whereabouts(order: AddTarget, mission: Mission) -> Iterator[tuple[str, str]]:
    """Yield each key of `order` that cannot be meant on this site, with the reason."""
    given = {"area": order.area, "age": order.age, "reports": order.reports}
    beyond_the_paper = [key for key, value in given.items() if value]
    if order.is_place:
        yield from ((key, "has no meaning for a fixed place; drop it") for key in beyond_the_paper)
        yield from _faults_of_place(order, mission)
        beyond_the_paper.append("position")
    elif not mission.roads.roads:
        yield "speed", "a target that moves needs roads; give the scenario a `map`"
    if beyond_the_paper and not mission.keeps_real_targets:
        what = "a fixed place" if order.is_place else "this"
        remedy = "set `rules.junctions: free` and `planner.name: patrol`"
        yield beyond_the_paper[0], f"the paper's rules and planners cannot keep {what}; {remedy}"
    if not 0 <= order.age <= LONGEST_AGE:
        yield "age", f"give the seconds since it was there, from 0 to {LONGEST_AGE:,.0f}"
    if order.age and not (order.position or order.area):
        yield "age", "needs the `position` or the `area` where it was then"
    if order.reports and not (order.reports.every > 0 and 0 <= order.reports.noise < math.inf):
        yield "reports", "give `every` above 0 s, and a `noise` of at least 0 m"
    if order.area:
        yield from _faults_of_area(order)


def _faults_of_place(order: AddTarget, mission: Mission) -> Iterator[tuple[str, str]]:
    if order.position is None:
        yield "position", "say where the place is"
    elif mission.ground.is_covered(np.array([order.position]))[0]:
        yield "position", "is in a building or a tunnel, where nothing can see it; move it outside"


def _faults_of_area(order: AddTarget) -> Iterator[tuple[str, str]]:
    if order.position:
        yield "area", "stands in place of `position`; drop one of the two"
    if len(order.area) > limits.AREA_CORNERS.most:
        yield "area", f"is over the limit of {limits.AREA_CORNERS}; simplify it"
    elif len(order.area) < 3 or not np.isfinite(order.area).all():
        yield "area", "needs at least three corners, each of two finite numbers"
    elif not shapely.Polygon(order.area).is_valid:
        yield "area", "the outline crosses itself or has no area; list its corners in order"
