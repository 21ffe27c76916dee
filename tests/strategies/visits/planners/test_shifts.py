"""Shifts of an escort, which one UAV may fly in a row."""

import math
from dataclasses import replace

import pytest
from tests.strategies.visits.cases import in_air, problem_of, visit

from lomoro.mission.registry import BUILT_IN, find_planner
from lomoro.model.route import Stop, StopKind, Watch
from lomoro.model.visit import VisitKey, VisitKind

PLACE = (20.0, 0.0)
FIRST, SECOND = (VisitKey("t", VisitKind.ESCORT, serial) for serial in (1, 2))


def watched(name, start, second_due, *more):
    second = visit("t", PLACE, second_due, second_due, until=40.0)
    problem = problem_of([start], [*more, replace(second, key=SECOND, continues=FIRST)])
    route = find_planner(name)(problem.mission).plan(problem).routes.get(start.uav)
    return SECOND in {
        watch.visit for stop in (route.stops if route else ()) for watch in stop.watches
    }


@pytest.mark.parametrize("name", BUILT_IN)
def test_a_uav_that_comes_late_to_a_shift_does_not_serve_one_that_was_due_before_it_came(name):
    late = replace(visit("t", PLACE, 5.0, math.inf, until=15.0), key=FIRST)
    assert not watched(name, in_air(), 14.0, late)
    assert watched(name, in_air(), 21.0, late)


@pytest.mark.parametrize("name", BUILT_IN)
def test_nor_does_one_that_is_on_its_way_to_the_late_shift(name):
    stop = Stop(StopKind.FOLLOW, PLACE, 20.0, 22.0, target="t", watches=(Watch(FIRST, 20.0, 22.0),))
    on_its_way = replace(in_air(), stop=stop)
    assert not watched(name, on_its_way, 14.0)
    assert watched(name, on_its_way, 21.0)
