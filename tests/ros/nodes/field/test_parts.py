"""The parts of a field mission that need no ROS."""

from dataclasses import replace

import pytest

from lomoro.errors import InputError
from lomoro.model.geometry import STILL
from lomoro.model.uav import FlightState, Telemetry
from lomoro.ros.nodes.field.dock import Dock
from lomoro.ros.nodes.field.readiness import Readiness
from lomoro.ros.nodes.field.target_list import TargetList, Terms
from lomoro.ros.nodes.homecoming import Homecoming
from lomoro.scenario.files import load_scenario

STATIONS = [
    {"id": "charger", "position": [45, 95], "radius": 11, "charge_rate": 0.2},
    {"id": "tent", "position": [125, 35], "radius": 11, "swap_time": 20},
]
MISSION = load_scenario("px4_field", {"stations": STATIONS, "rules.junctions": "free"}).mission
DOWN = Telemetry("uav_1", 0.0, (45, 95, 0), STILL, 4.0, FlightState.IDLE)
UP = replace(DOWN, position=(10, 10, 8), state=FlightState.TRANSIT)


def test_a_vehicle_charges_until_it_reports_a_full_battery_and_a_dead_charger_is_told_of():
    dock = Dock(MISSION, "uav_1")
    assert dock.settle(DOWN, FlightState.CHARGING).state is FlightState.CHARGING
    dock.settle(replace(DOWN, time=30), FlightState.CHARGING)
    assert "does not rise at charger" in dock.trouble
    full = replace(DOWN, time=60, battery=7.9)
    assert (dock.settle(full, FlightState.CHARGING), dock.trouble) == (full, "")


def test_a_swap_is_over_when_the_level_jumps_even_to_a_battery_that_is_not_full():
    dock, at_tent = Dock(MISSION, "uav_1"), replace(DOWN, position=(125, 35, 0))
    assert dock.settle(at_tent, FlightState.CHARGING).state is FlightState.CHARGING
    swapped = replace(at_tent, time=9, battery=6.0)
    assert dock.settle(swapped, FlightState.CHARGING) == swapped


def test_a_mission_waits_for_its_nodes_and_for_a_while_for_every_vehicle():
    readiness, fleet = Readiness(["uav_1", "uav_2"], "/a", patience=60), {"uav_1": DOWN}
    assert not readiness.may_start(fleet, 500)
    assert readiness.may_start({"uav_1": replace(UP, fault="it is in a failsafe")}, 500)
    readiness.hear(["/a/lomoro/planner", "/a/lomoro/stations", "/a/uav_1/controller"])
    assert not readiness.may_start(fleet, 1000)
    assert readiness.awaited(fleet) == "uav_2 (no telemetry)"
    assert readiness.may_start(fleet, 1060)


def test_a_target_that_an_operator_drops_stays_dropped_though_its_tag_reports():
    targets = TargetList(MISSION, Terms(0, 2, 60))
    assert targets.add("", 1, (5, 5), (0, 0), Terms()) == "target_1"
    targets.drop("target_1")
    assert not targets.is_news("target_1", 99)
    assert targets.add("", 2, (5, 5), (0, 0), Terms()) == "target_2"
    targets.drop("target_2", deaf_until=10)
    assert [targets.is_news("target_2", time) for time in (9, 11)] == [False, True]


@pytest.mark.parametrize(
    ("place", "terms", "reason"),
    [
        ((5e5, 5e6), Terms(max_gap=9), "off the map"),
        ((5, 5), Terms(), "max_gap"),
        ((5, 5), Terms(3, 2, 9), "speed"),
        ((5, 5), Terms(0, 500, 9), "in m/s"),
        ((5, 5), Terms(0, 1, float("nan")), "max_gap"),
    ],
)
def test_a_wrong_target_is_refused(place, terms, reason):
    with pytest.raises(InputError, match=reason):
        TargetList(MISSION, Terms()).add("van", 0, place, (0, 0), terms)


def test_a_homecoming_is_told_once_and_a_vehicle_that_disobeys_is_not_awaited_for_ever():
    homecoming, other = Homecoming(MISSION, 0), replace(UP, uav="uav_2", fault="a pilot has it")
    news = homecoming.update([UP, other], 0) + homecoming.update([UP, other], 1)
    assert news == ["uav_1 is flying home", "uav_2 is not coming home: a pilot has it"]
    news = homecoming.update([replace(DOWN, time=9), other], 9)
    assert (news, homecoming.is_over) == (["uav_1 has landed at charger and is disarmed"], False)
    homecoming.update([DOWN, other], 31)
    assert (homecoming.is_over, homecoming.in_the_air) == (True, {"uav_2"})
