"""Orders in flight: what they change, how they are logged, and that a run folder repeats them."""

import math
from contextlib import suppress

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from tests.sites import fly, scenario, target, town, walker

from lomoro.audit.confirmed import ConfirmedWatches
from lomoro.audit.watches import WatchAudit
from lomoro.errors import InputError
from lomoro.mission.orders import OrderDesk
from lomoro.mission.target_list import TargetList
from lomoro.model import orders
from lomoro.model.airspace.zones import NoFlyZone
from lomoro.model.order_json import KINDS, order_from, order_in, text_of
from lomoro.model.order_record import Source
from lomoro.model.orders import OrderRefusedError, Terms
from lomoro.runs.recording import Recording
from lomoro.runs.saved import load_run
from lomoro.runs.tables.orders import ORDERS
from lomoro.scenario.earth import MapFrame
from lomoro.scenario.events import usual_terms
from lomoro.scenario.parsing.coercion import reader_of
from lomoro.scenario.schema import Origin
from lomoro.sim.loop import Simulation, simulate
from lomoro.sim.world import World

NAME = '=1, "Zoë"\n'
IN_FLIGHT = {
    0: orders.AddTarget(NAME, (20, 0), terms=Terms(max_gap=1e-07 + 40)),
    3: orders.UpdateTarget("target_1", Terms(max_gap=30, priority=2), (-20, 0)),
    5: orders.AddZone(NoFlyZone(id="1e3", polygon=[(20, 20), (25, 20), (25, 25)])),
    7: orders.GroundUav("nobody"),
    9: orders.LiftZone("1e3"),
    20: orders.EndMission(),
}


def test_every_order_is_logged_and_the_run_folder_repeats_the_flight(tmp_path):
    site = scenario(events=[{"at": 4, "close_station": "home"}], controller="kinematic")
    simulation = Simulation(site, tmp_path / "first")
    simulation.order(IN_FLIGHT[0], Source.PAGE)
    for now in simulation.steps():
        with suppress(KeyError, OrderRefusedError):
            simulation.order(IN_FLIGHT[now])
    simulation.recording.finish()
    first = load_run(tmp_path / "first")
    assert [(each.time, each.source, each.subject, each.done) for each in first.orders] == [
        (0, "page", NAME, True),
        (3, "python", "target_1", True),
        (4, "events", "home", True),
        (5, "python", "1e3", True),
        (7, "python", "nobody", False),
        (9, "python", "1e3", True),
        (20, "python", "the mission", True),
    ]
    given_in_flight = [each for each in first.orders if each.source != "events"]
    assert [order_in(each.order) for each in given_in_flight] == list(IN_FLIGHT.values())

    simulate(first.scenario, out=tmp_path / "again")
    for name in "trace.csv", "gaps.csv", "site_changes.csv", "scenario.yaml":
        assert (tmp_path / "again" / name).read_text() == (tmp_path / "first" / name).read_text()


def test_the_log_of_a_zone_with_many_corners_can_be_read(tmp_path):
    corners = [(30 + math.cos(k / 1000), 30 + math.sin(k / 1000)) for k in range(6000)]
    simulation = Simulation(scenario(), tmp_path)
    simulation.order(order := orders.AddZone(NoFlyZone(id="lake", polygon=corners)))
    assert [order_in(each.order) for each in ORDERS.read(tmp_path)] == [order]


@pytest.mark.parametrize("judge", [WatchAudit, ConfirmedWatches])
@pytest.mark.parametrize(
    ("changes", "missed_at"),
    [
        ({}, 20),
        ({10: 30}, 30),
        ({10: 5}, 15),  # the shorter one counts from the order,
        ({18: 5}, 20),  # unless the old one runs out sooner
        ({28: 60}, 20),  # and a longer one undoes no miss
        ({10: 60}, None),
    ],
)
def test_a_gap_is_judged_by_the_terms_in_force(judge, changes, missed_at):
    site = scenario(targets=[target((-38, 0), speed=0.05, max_gap=20)], duration=40)
    world, recording = World(site), Recording(site, judge=judge(site.mission))
    while not world.finished:
        recording.add(world.step({}))
        if world.time in changes:
            order = orders.UpdateTarget("target_1", Terms(max_gap=changes[world.time]))
            world.desk.apply(order, world.time)
    run = recording.finish()
    due = [pytest.approx(missed_at, abs=site.simulator.step + 1e-6)] if missed_at else []
    assert [miss.time for miss in run.misses] == due
    assert (run.longest_gaps["target_1"] > run.max_gaps["target_1"]) == bool(missed_at)


@pytest.mark.parametrize(
    ("site", "place"),
    [
        (lambda: town(2, targets=[walker(max_gap=60)], duration=100), (100, 100)),
        (
            lambda: scenario(targets=[target((-38, 0), speed=0.05, max_gap=90)], duration=120),
            (20, 0),
        ),
    ],
    ids=["patrol", "paper"],
)
def test_the_planner_keeps_a_target_that_is_moved_and_given_a_shorter_gap(site, place):
    def give(simulation):
        if simulation.world.time == 40:
            simulation.order(orders.UpdateTarget("target_1", Terms(max_gap=35), place))

    run, frames = fly(site(), give)
    before, after = (next(f for f in frames if f.time > t).positions[0] for t in (39, 40))
    assert math.dist(after, place) < math.dist(before, place) - 30
    assert run.misses == []
    assert [gap for gap in run.gaps if 40 < gap.end <= 75]
    assert "a target's terms changed" in [each.reason for each in run.replans]


def test_a_priority_can_be_set_back_to_nothing():
    desk = World(scenario()).desk
    for terms, priority in (Terms(priority=3), 3), (Terms(max_gap=9), 3), (Terms(priority=0), 0):
        desk.apply(orders.UpdateTarget("target_1", terms), 0)
        assert desk.targets.present["target_1"].priority == priority


def test_of_a_tags_reports_only_those_that_raise_it_or_change_its_terms_are_logged():
    site = town(targets=[])
    desk = OrderDesk(site.mission, TargetList(), usual_terms(site))
    desk.apply(orders.AddTarget("tag", (5, 5)), 1, Source.REPORT)
    for now, terms in enumerate([Terms(), Terms(max_gap=9), Terms(max_gap=9)], 2):
        desk.apply(orders.UpdateTarget("tag", terms, (6, 6)), now, Source.REPORT)
    assert [each.time for each in desk.book.take_records()] == [1, 3]
    assert desk.take_moves() == {}


def test_a_place_may_be_given_in_degrees():
    reader = reader_of(MapFrame(Origin(lat=48, lon=-3)))
    order = order_from({"kind": "add_target", "position": {"lat": 48.001, "lon": -3}}, reader)
    assert order.position == pytest.approx((0, 111.2), abs=0.1)


_NUMBERS = st.sampled_from([0, -1, 1e-320, 0.5, 3, 20, 1e6, 1e11, 1e308])
_PLACES = st.lists(st.sampled_from([0, 5, -20, 30, 900, 1e7]), min_size=2, max_size=2)
_OUTLINES = st.lists(_PLACES, max_size=4)
_PAIRS = st.lists(_NUMBERS, min_size=2, max_size=2)
_FIELDS = {
    "target": st.sampled_from(["target_1", "", " ", "new"]),
    "position": _PLACES,
    "heading": _PAIRS,
    "terms": st.dictionaries(st.sampled_from(Terms.__slots__), _NUMBERS, max_size=2),
    "area": _OUTLINES,
    "age": _NUMBERS,
    "is_place": st.booleans(),
    "reports": st.fixed_dictionaries({"every": _NUMBERS, "noise": _NUMBERS}),
    "zone": st.fixed_dictionaries(
        {"id": st.just("z"), "polygon": _OUTLINES}, optional={"heights": _PAIRS, "times": _PAIRS}
    ),
}


@st.composite
def _odd_orders(draw):
    kind = draw(st.sampled_from(["add_target", "update_target", "add_zone"]))
    names = draw(st.sets(st.sampled_from(list(KINDS[kind].__match_args__)), max_size=3))
    return {"kind": kind} | {name: draw(_FIELDS[name]) for name in sorted(names)}


@settings(derandomize=True, deadline=None, max_examples=150)
@given(_odd_orders())
def test_whatever_a_page_sends_is_refused_or_leaves_a_world_that_goes_on(fields):
    world = World(_SITE)
    with suppress(InputError):
        order = order_from(fields, reader_of(None))
        world.desk.apply(order, 0.0, Source.PAGE)
        assert order_in(text_of(order)) == order
    assert math.isfinite(world.step({}).positions.sum())


_SITE = town(1, targets=[walker()])
