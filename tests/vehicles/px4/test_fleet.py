import pytest

from lomoro.model.geometry import STILL
from lomoro.model.uav import FlightState, Telemetry
from lomoro.scenario.files import load_scenario
from lomoro.vehicles.px4.fleet import Px4Fleet

ALL_READY = {f"uav_{number}": "" for number in range(1, 5)}


@pytest.fixture
def fleet():
    return Px4Fleet(load_scenario("px4_field"), speed=1.0)


def listen(fleet, start, end, faults):
    """Hear the UAVs in `faults` from one wall time to another, and return the mission's time."""
    for tick in range(start * 10, end * 10 + 1):
        for uav, fault in faults.items():
            state = Telemetry(uav, 40 + tick / 10, STILL, STILL, 1.0, FlightState.IDLE, fault)
            fleet.hear(state, tick / 10)
        time = fleet.time(tick / 10)
    return time


def test_the_mission_starts_when_every_vehicle_is_ready(fleet):
    assert listen(fleet, 0, 10, ALL_READY | {"uav_2": "not ready to arm"}) == 0
    assert listen(fleet, 10, 15, ALL_READY) == pytest.approx(5)


def test_it_starts_without_a_vehicle_that_never_comes(fleet):
    assert listen(fleet, 0, 35, {"uav_1": ""}) == pytest.approx(5)
    absent = fleet.flown(35)["uav_2"]
    assert (absent.state, absent.fault) == (FlightState.FAILED, "its PX4 has not been heard")


def test_it_never_starts_without_any(fleet):
    assert listen(fleet, 0, 100, {"uav_1": "not ready to arm"}) == 0


def test_a_silent_bridge_makes_its_uav_unavailable_until_it_is_heard(fleet):
    listen(fleet, 0, 1, ALL_READY)
    listen(fleet, 1, 4, {"uav_1": "", "uav_2": "", "uav_4": ""})
    assert fleet.faults(4) == {"uav_3": "uav_3: its bridge is silent"}
    listen(fleet, 4, 5, ALL_READY)
    assert fleet.faults(5) == {}
