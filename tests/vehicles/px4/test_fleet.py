from dataclasses import replace

import pytest

from lomoro.model.geometry import STILL
from lomoro.model.uav import FlightState, Telemetry
from lomoro.scenario.files import load_scenario
from lomoro.sim.world import World
from lomoro.vehicles.fleet import VehicleFleet

ALL_READY = {f"uav_{number}": "" for number in range(1, 5)}


@pytest.fixture
def fleet():
    return VehicleFleet(load_scenario("px4_field"), speed=1.0)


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
    assert (absent.state, absent.fault) == (FlightState.FAILED, "its autopilot has not been heard")


def test_it_never_starts_without_any(fleet):
    assert listen(fleet, 0, 100, {"uav_1": "not ready to arm"}) == 0


def test_it_starts_at_once_for_a_vehicle_that_holds_in_the_air(fleet):
    for tick in range(11):
        held = FlightState.TRANSIT, "failsafe in Hold mode"
        fleet.hear(Telemetry("uav_1", 40 + tick / 10, (0, 0, 8), STILL, 1.0, *held), tick / 10)
        time = fleet.time(tick / 10)
    assert time == pytest.approx(1)


def test_a_vehicle_is_credited_only_the_battery_that_it_has():
    world = World(load_scenario("px4_field"))
    unheard = Telemetry("uav_1", 0.0, STILL, STILL, 8.0, FlightState.FAILED)
    met = Telemetry("uav_1", 0.0, (80, 60, 8), STILL, 3.0, FlightState.TRANSIT)
    for flown in (unheard, met, replace(met, battery=1.0)):  # the model counts on from there
        frame = world.step({}, {"uav_1": flown})
    assert frame.uavs[0].battery == pytest.approx(3.0 - 2 * 0.2 * 0.04)


def test_a_silent_bridge_makes_its_uav_unavailable_until_it_is_heard(fleet):
    listen(fleet, 0, 1, ALL_READY)
    listen(fleet, 1, 4, {"uav_1": "", "uav_2": "", "uav_4": ""})
    assert fleet.faults(4) == {"uav_3": "uav_3: its bridge is silent"}
    listen(fleet, 4, 5, ALL_READY)
    assert fleet.faults(5) == {}
