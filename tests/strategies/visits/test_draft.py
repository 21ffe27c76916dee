import math
from dataclasses import replace

import pytest
from tests.strategies.visits.cases import in_air, on_ground, problem_of, served_by, visit

from lomoro.strategies.visits.draft import Draft

EAST, NORTH = visit("east", (40, 0)), visit("north", (0, 40), deadline=900)


def test_an_order_that_needs_a_charge_flies_only_with_a_landing_in_it():
    problem = problem_of([on_ground()], [EAST, NORTH])
    draft = Draft(problem)
    assert draft.unassigned == [NORTH, EAST]
    assert draft.cost("u0", [EAST, NORTH]) == math.inf
    assert not draft.assign("u0", [EAST, NORTH])
    assert draft.order("u0") == ()
    assert draft.assign("u0", [EAST, Draft.LAND, NORTH])
    assert draft.unassigned == []
    assert served_by(problem, draft.plan()) == {"u0": ["east", "north"]}


def test_a_landing_may_name_its_station():
    draft = Draft(problem_of([in_air()], [EAST], stations=[(0, 0), (45, 0)]))
    assert draft.assign("u0", [EAST])
    assert draft.plan().routes["u0"].stops[-1].station == "s1"
    assert draft.assign("u0", [EAST, "s0"])
    assert draft.plan().routes["u0"].stops[-1].station == "s0"
    with pytest.raises(ValueError, match="these are open: s0, s1"):
        draft.assign("u0", [EAST, "yard"])


def test_a_draft_begins_with_what_still_fits_of_the_present_routes():
    problem = problem_of([on_ground()], [EAST, NORTH])
    draft = Draft(problem)
    draft.assign("u0", [EAST, "s0", NORTH])
    starts = (replace(problem.starts[0], ongoing=draft.plan().routes["u0"].stops[1:]),)
    assert Draft(replace(problem, starts=starts)).order("u0") == (EAST, "s0", NORTH)
    sooner = replace(NORTH, deadline=50.0)
    draft = Draft(replace(problem, starts=starts, visits=(EAST, sooner)))
    assert (draft.order("u0"), draft.unassigned) == ((EAST,), [sooner])
