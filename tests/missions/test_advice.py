"""A slice of `benchmarks/advice.py`: a miss names what was really short."""

import pytest
from benchmarks.advice import first_miss, named, short_of
from tests.sites import alerts, roads, scenario, target

from lomoro import simulate
from lomoro.scenario.files import vary


@pytest.mark.parametrize("thing", ["uavs", "range", "notice"])
def test_the_first_miss_names_what_is_short(thing):
    assert named(first_miss(short_of(thing, 1)[0])) == thing


def test_a_queue_for_a_slot_is_named_rather_than_the_fleet():
    yard = {"id": "yard", "position": (0, 8), "charge_rate": 0.05, "slots": 1}
    targets = [target((x, 0), speed=0, max_gap=30) for x in (-20, 20)]
    site = scenario(6, {"battery": 6}, stations=[yard], targets=targets, duration=600)
    assert named(first_miss(site)) == "slots"


def test_a_station_with_one_berth_is_named_and_its_mend_works():
    site = scenario(
        4,
        {"max_speed": 5, "cruise_drain": 0.25, "sensor_range": 8}
        | {"takeoff_time": 2, "landing_time": 3},
        map=roads([(0, 0), (120, 0)]),
        rules={"separation": 2},
        pad=(60, 10),
        stations=[{"id": "only", "position": (50, 10), "charge_rate": 0.6, "slots": 1}],
        targets=[target((x, 0), speed=0, max_gap=25) for x in (0, 120)],
        duration=210,
    )
    assert "give it 2 `slots`, and a `radius` of 4 m" in first_miss(site).explanation
    assert simulate(vary(site, {"stations.0.slots": 2, "stations.0.radius": 4})).misses == []


def test_a_battery_too_small_to_fly_on_is_given_its_true_length():
    run = simulate(scenario(uav={"battery": 0.4}, duration=40))
    assert "a battery lasts 2 s" in alerts(run, "unserved")[0].message
