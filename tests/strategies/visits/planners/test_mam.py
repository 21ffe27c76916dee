"""Where the paper's label search and ordering, taken to the letter, break its promise."""

import math
from dataclasses import replace

import numpy as np
import pytest
from tests.strategies.visits.cases import WORKSPACE, in_air, on_ground, problem_of, served_by, visit

from lomoro.model.route import Stop, StopKind, Watch
from lomoro.strategies.visits.network import Network
from lomoro.strategies.visits.planners.mam.ima import Ima
from lomoro.strategies.visits.planners.mam.planner import Mam


def planned(*args, **more):
    problem = problem_of(*args, **more)
    plan = Mam(problem.mission).plan(problem)
    return served_by(problem, plan), plan.routes


def test_a_target_is_met_where_it_will_be_and_not_where_it_was():
    _, routes = planned([in_air()], [visit("a", (10, 0), velocity=(0.5, 0))])
    assert routes["u0"].stops[1].arrive == pytest.approx(20)
    assert routes["u0"].stops[1].position == pytest.approx((20, 0))


def test_a_flight_pays_for_take_off_acceleration_and_landing():
    uav = on_ground(acceleration=0.5, takeoff_time=3.0, landing_time=4.0)
    _, watch, home = planned([uav], [visit("a", (10, 0))])[1]["u0"].stops
    assert (watch.arrive, home.arrive) == pytest.approx((3 + 10 + 2, 15 + 2 + 10 + 2 + 4))


@pytest.mark.parametrize(("hover_drain", "served"), [(0.0, {"u0": ["a"]}), (1.0, {})])
def test_waiting_in_the_air_is_paid_for(hover_drain, served):
    uav = in_air((60, 0), hover_drain=hover_drain)
    assert planned([uav], [visit("a", (60, 0), release=50, deadline=50)])[0] == served


def test_a_uav_on_the_ground_waits_there_and_leaves_just_in_time():
    _, routes = planned([on_ground()], [visit("a", (10, 0), release=500, deadline=500)])
    assert routes["u0"].stops[0].leave == pytest.approx(490)


def test_an_earlier_label_that_cannot_pay_for_the_wait_does_not_dominate():
    """Both reach `a` with the same battery, but only a late one can stay for `b` and get home."""
    visits = [visit("a", (40, 0), deadline=200), visit("b", (40, 0), release=210, deadline=210)]
    served, routes = planned([on_ground()], visits, rate=0.001)
    assert served == {"u0": ["a", "b"]}
    assert routes["u0"].stops[1].arrive == pytest.approx(200)


def test_a_uav_stays_at_a_junction_until_the_new_road_shows():
    _, routes = planned([on_ground()], [visit("a", (10, 0), 20, 20, until=27.0)])
    assert routes["u0"].stops[1].leave == pytest.approx(27)


def test_charge_that_does_not_fit_takes_no_time():
    visits = [visit("a", (48, 0), deadline=60)]
    _, routes = planned([on_ground(battery=95)], visits, charge_levels=1)
    assert routes["u0"].stops[0].leave == pytest.approx(5)


def test_a_route_ends_at_a_station_and_a_visit_with_no_way_back_is_refused():
    served, routes = planned([on_ground()], [visit("near", (45, 0)), visit("far", (0, 55))])
    assert served == {"u0": ["near"]}
    assert (routes["u0"].stops[-1].kind, routes["u0"].stops[-1].station) == (StopKind.GROUND, "s0")


def test_a_visit_that_does_not_fit_is_skipped_and_goes_to_another_uav():
    uavs = [in_air(), in_air((80, 0), name="u1", max_targets=1)]
    visits = [visit("urgent", (78, 0), deadline=5), visit("easy", (5, 0), deadline=300)]
    stations = [(0, 0), (80, 0)]
    assert planned(uavs[:1], visits, stations)[0] == {"u0": ["easy"]}
    assert planned(uavs, visits, stations)[0] == {"u0": ["easy"], "u1": ["urgent"]}


def test_a_drained_uav_may_charge_at_the_station_nearest_to_itself():
    served, routes = planned([in_air((3, 0), battery=5)], [visit("a", (70, 0))], [(0, 0), (80, 0)])
    assert served == {"u0": ["a"]}
    assert routes["u0"].stops[1].station == "s0"


def test_capacity_counts_targets_and_not_visits():
    visits = [visit("a", (5, 0), deadline=20), visit("a", (9, 0), 30, 30, until=33.0)]
    served, _ = planned([on_ground(max_targets=1)], [*visits, visit("b", (6, 0))])
    assert served == {"u0": ["a", "a"]}


def test_plans_rank_by_fleet_size_before_makespan():
    uavs = [in_air((10, 0), max_targets=1), in_air((0, 20), name="u1")]
    visits = [visit("a", (10, 0), deadline=90), visit("b", (0, 20), deadline=95)]
    assert planned(uavs, visits, orderings=0)[0] == {"u0": ["a"], "u1": ["b"]}
    assert planned(uavs, visits)[0] == {"u1": ["b", "a"]}


def test_orderings_of_interchangeable_uavs_are_not_tried(monkeypatch):
    tried, assign = [], Ima.assign
    monkeypatch.setattr(Ima, "assign", lambda *args: tried.append(args[1]) or assign(*args))
    uavs = [on_ground(name=f"u{k}") for k in range(8)]
    visits = [
        visit(f"t{k}", (20 * math.cos(2 * k), 20 * math.sin(2 * k)), 25, 25) for k in range(3)
    ]
    served, _ = planned(uavs, visits, orderings=1000)
    assert len(served) == len(tried) == 3


def test_a_uav_keeps_its_ongoing_visit_although_another_is_nearer():
    held = visit("a", (30, 0))
    stop = Stop(StopKind.FOLLOW, (30, 0), 30, 32, target="a", watches=(Watch(held.key, 30, 32),))
    uavs = [in_air((29, 0)), replace(on_ground(name="u1"), ongoing=(stop,))]
    assert planned(uavs, [held])[0] == {"u1": ["a"]}


def test_a_uav_is_filled_up_past_many_visits_that_do_not_fit():
    clashing = [visit(f"t{k}", (10, k), 20, 20) for k in range(6)]
    visits = [*clashing, visit("later", (30, 0), 60, 60)]
    assert planned([on_ground()], visits, orderings=0)[0] == {"u0": ["t0"]}
    assert planned([on_ground()], visits)[0] == {"u0": ["t0", "later"]}


def test_kappa_measures_the_way_to_a_junction_and_not_to_its_target():
    coming = visit("coming", (30, 0), 50, 50, velocity=(-0.5, 0), until=53.0)
    problem = problem_of([in_air()], [visit("still", (0, 10), deadline=50), coming])
    assert Ima(Network(problem), WORKSPACE).by_urgency(0, np.arange(2)).tolist() == [1, 0]


def test_the_first_ordering_of_the_search_begins_with_the_fullest_route():
    uavs = [in_air((10, k), name=f"u{k}", max_targets=1) for k in range(4)]
    visits = [visit(f"t{k}", (10, k), deadline=90) for k in range(4)]
    served, _ = planned([*uavs, on_ground(name="u4")], visits, orderings=1)
    assert {uav: len(targets) for uav, targets in served.items()} == {"u4": 4}
