"""Missions with targets that report, fixed places, and searches."""

import math

import pytest
from tests.sites import alerts, town, walker

import lomoro
from lomoro.mission.orders import OrderDesk
from lomoro.mission.target_list import TargetList
from lomoro.model import orders
from lomoro.model.target import TargetReport
from lomoro.scenario.events import usual_terms
from lomoro.scenario.field_targets import raise_at_start
from lomoro.sim.loop import Simulation

VAN = walker((-250, 0), speed=(0, 8.0), max_gap=300, id="van")
PHONE = {"reports": {"every": 10, "noise": 8}}
BLOCK = ((-220, -220), (120, -220), (120, 120), (-220, 120))


def place(x, y, **more):
    return {"position": (x, y), "speed": 0, "on_road": False, "max_gap": 200, **more}


@pytest.mark.parametrize(
    ("target", "handover"), [(VAN | PHONE, 0), (VAN, 86_400)], ids=["phone", "handover"]
)
def test_a_van_that_reports_gets_one_short_flight_in_each_gap(target, handover):
    run = lomoro.simulate(town(3, targets=[target], sensing={"handover": handover}, duration=600))
    assert run.misses == run.alerts == []
    assert run.count.mean_airborne < 0.4
    assert all(gap.end - gap.start > 150 for gap in run.gaps if not gap.open)


def test_when_reports_stop_the_operator_is_told_and_the_search_begins_in_time():
    marshal = walker(max_gap=240, id="marshal", **PHONE)
    events = [{"at": 45, "stop_reports": "marshal"}]
    run = lomoro.simulate(town(3, targets=[marshal], events=events, duration=260))
    assert run.misses == []
    assert [(each.subject, round(each.time, -1)) for each in alerts(run, "reports")] == [
        ("marshal", 70)
    ]


def test_one_uav_flies_a_round_of_places_that_are_off_the_roads():
    angles = [math.tau * k / 8 for k in (0, 3, 6, 1, 4, 7, 2, 5)]
    ring = [place(260 * math.cos(a) + 5, 260 * math.sin(a) + 5) for a in angles]
    run = lomoro.simulate(town(4, targets=ring, duration=450))
    assert run.misses == []
    assert run.count.mean_airborne < 1.05


CORNERS = [(200, 200), (-200, 200), (-200, -200), (200, -200)]
ZONES = [{"id": f"z{k}", "position": at, "radius": 24} for k, at in enumerate(CORNERS)]


@pytest.mark.parametrize(
    ("uav", "zones"), [({"sensor_range": 6.0}, []), ({}, ZONES)], ids=["small sensor", "in zones"]
)
def test_a_uav_goes_right_up_to_a_place_that_it_would_not_see_in_passing(uav, zones):
    targets = [place(*at, max_gap=240) for at in CORNERS]
    run = lomoro.simulate(town(2, uav, targets=targets, no_fly=zones, duration=260))
    assert run.misses == []
    assert run.count.ever_flew == 1


def test_a_place_is_watched_from_afar_where_no_battery_lasts_to_right_over_it():
    far_seeing = {"sensor_range": 400.0, "battery": 21.0}
    run = lomoro.simulate(town(2, far_seeing, targets=[place(1100, 50)], duration=220))
    assert run.misses == []


def test_a_search_raised_in_flight_takes_every_uav_and_the_find_is_then_kept_by_one():
    simulation, searching = Simulation(town(3, targets=[], duration=330)), []
    terms = orders.Terms(0.0, 1.5, max_gap=150)
    simulation.order(orders.AddTarget("child", None, terms=terms, area=BLOCK))
    for time in simulation.steps():
        if (chance := simulation.coordinator.beliefs(time)["child"].found_chance) is not None:
            searching.append(chance)
    run = simulation.recording.finish()
    assert run.misses == []
    assert run.count.peak_active == 3
    assert run.count.mean_airborne < 1.8
    assert 0 < searching[-1] < 1


def test_in_the_field_places_and_searches_stand_from_the_start_and_phones_are_awaited():
    lost = {"id": "child", "area": BLOCK, "speed": 1.5, "max_gap": 600}
    marshals = [walker(id=name, max_gap=400, **PHONE) for name in ("ann", "ben")]
    site = town(targets=[place(0, 50, id="gate"), walker(id="usual"), lost, *marshals])
    targets = TargetList()
    desk = OrderDesk(site.mission, targets, usual_terms(site))
    raise_at_start(site, desk, targets)
    assert list(targets.present) == ["gate", "child"]
    assert targets.present["child"].speed_range == (0, 1.5)
    assert desk.conditions.subjects("dropped") == {"ann", "ben"}

    desk.apply(targets.order_for(TargetReport("ann", 5, (9, 0)), (0, 0), orders.Terms(), 5), 5)
    desk.apply(orders.RemoveTarget("ben"), 6)
    assert (targets.present["ann"].max_gap, targets.present["ann"].reports.every) == (400, 10)
    assert desk.conditions.subjects("dropped") == set()
    assert targets.reporters() == {"child", "ann"}
