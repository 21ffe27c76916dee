from dataclasses import replace

import pytest
from tests.sites import scenario
from tests.stations import sites

from lomoro.model.geometry import STILL
from lomoro.model.route import Route
from lomoro.model.station import Booking
from lomoro.model.uav import LANDED, FlightState, Status, Telemetry
from lomoro.stations.manager import StationManager


def manager_with(*asking):
    station = {"id": "home", "position": (0, 0), "charge_rate": 0.4, "slots": 1}
    manager = StationManager(scenario(stations=[station]).mission)
    for uav in asking:
        assert manager.request(uav, "home").accepted
    return manager


def status(uav, battery, state=FlightState.CHARGING):
    return Status(Telemetry(uav, 0.0, STILL, STILL, battery, state))


def test_slots_go_in_the_order_of_asking():
    board = manager_with("uav_2", "uav_1", "uav_2").step(0.0)
    assert (board.granted, board.waiting) == ({"uav_2": "home"}, {"uav_1": "home"})


def test_a_booking_takes_the_slot_for_just_its_time():
    manager = manager_with("uav_1", "uav_2")
    manager.book(Route("uav_2", bookings=(Booking("uav_2", "home", 10.0, 20.0),)))
    assert [list(manager.step(time).granted) for time in (5, 15, 25)] == [
        ["uav_1"],
        ["uav_2"],
        ["uav_1"],
    ]


def test_a_uav_that_is_full_or_gone_frees_its_slot():
    manager = manager_with("uav_1", "uav_2", "uav_3")
    manager.report(status("uav_1", 20.0))
    manager.report(status("uav_2", 5.0, FlightState.FAILED))
    assert list(manager.step(0.0).granted) == ["uav_3"]


@pytest.mark.parametrize("over_it", [FlightState.TAKEOFF, FlightState.LANDING])
def test_a_berth_is_not_given_away_while_its_uav_is_over_it(over_it):
    station = {"id": "home", "position": (0, 0), "charge_rate": 0.4, "radius": 5.0}
    manager = StationManager(scenario(stations=[station], rules={"separation": 2.0}).mission)

    def berth_of_newcomer(uav, first_is):
        at = "home" if first_is in LANDED else ""
        manager.report(replace(status("uav_1", 20.0, first_is), bound_for=at))
        manager.report(replace(status(uav, 5.0, FlightState.TRANSIT), bound_for="home"))
        return manager.step(0.0).berths[uav]

    assert berth_of_newcomer("uav_2", FlightState.IDLE) == 1
    assert berth_of_newcomer("uav_3", over_it) == 2
    assert berth_of_newcomer("uav_4", FlightState.TRANSIT) == 0


def test_a_refusal_says_why():
    manager = manager_with("uav_1")
    manager.closed = frozenset({"home"})
    assert manager.step(0.0).granted == {}
    assert manager.request("uav_1", "home").reason == "`home` is closed"
    assert manager.request("uav_1", "away").reason == "no station is called `away`"
    assert manager.request("bird", "home").reason == "no UAV is called `bird`"


def test_a_dock_is_given_to_one_uav_and_the_next_waits_until_it_is_clear():
    manager = StationManager(sites.site(sites.DOCK).mission)
    manager.report(sites.status("uav_2", 30, (0, 0), FlightState.TRANSIT))
    holders = []
    for state in (FlightState.IDLE, FlightState.TAKEOFF, FlightState.TRANSIT):
        manager.report(sites.status("uav_1", 100, state=state, at="home" * (state in LANDED)))
        holders += manager.step(0.0).berths
    assert holders == ["uav_1", "uav_1", "uav_2"]


def test_a_restarted_manager_finds_each_uav_on_the_berth_where_it_stands():
    mission = sites.site(sites.CHARGER, uav={"station": "home"}).mission
    manager = StationManager(mission)
    manager.report(sites.status("uav_3", 100, mission.start_positions["uav_3"]))
    assert manager.step(0.0).berths == {"uav_3": 2}
