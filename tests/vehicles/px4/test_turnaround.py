"""Charges, swaps and a person's word, on the levels that PX4's battery library gives."""

import pytest
from pymavlink.dialects.v20 import common as mav
from tests.vehicles.px4.peer import SIMULATED, TICK

from lomoro.model.uav import FlightState

SITE = {
    "px4.energy": "vehicle",
    "stations": [
        {"id": "charger", "position": [25, 25], "charge_rate": 0.25},  # 2.5% a second
        {"id": "tent", "position": [45, 25], "swap_time": 120},
    ],
}
CHARGING, IDLE = FlightState.CHARGING, FlightState.IDLE


def landed_at(rig, station, capacity=-1.0):
    """It has come down at 25%, which its voltage at rest then makes 31%."""
    rig.peer.parameters["BAT1_CAPACITY"] = capacity
    rig.connect().take_off()
    rig.is_attended, rig.station, rig.peer.percent, rig.peer.used = False, station, 25, 75
    rig.land()
    rig.intent, rig.peer.percent = CHARGING, 31
    rig.run(6)
    return rig


def power_cycle(rig, percent):
    rig.peer.cut = True
    rig.run(3)
    rig.peer.boot()
    rig.peer.cut, rig.peer.percent = False, percent
    rig.run(10)


def arms(rig):
    rig.intent = FlightState.TAKEOFF
    return rig.run(6, until=lambda: rig.peer.armed)


def charge(rig, seconds, percent_a_second):
    def add():
        rig.peer.percent = min(rig.peer.percent + percent_a_second * TICK, 130)
        return rig.telemetry.state is IDLE

    return rig.run(seconds, until=add)


def test_a_real_vehicle_first_arms_on_a_word_that_is_given_when_it_is_ready(make_rig):
    rig = make_rig()
    rig.is_attended, rig.peer.sickness = False, "Press safety button first"
    assert not rig.run(10, until=lambda: rig.awaits_word)
    rig.peer.sickness = ""
    assert not arms(rig)
    assert rig.fault.startswith("it waits for your word that everyone is clear")
    rig.say_clear()
    assert arms(rig)


@pytest.mark.parametrize(
    ("link", "is_hot"), [("mavlink", False), ("dds", False), ("mavlink", True)]
)
def test_after_a_swap_only_a_new_word_lets_it_arm(make_rig, link, is_hot):
    rig = landed_at(make_rig(SITE, link=link), "tent")
    early = rig.telemetry.unconfirmed_swap
    assert (bool(early), rig.fault) == (True, "")
    rig.say_clear()
    if is_hot:
        levels = set()
        for rig.peer.percent in 50, 60, 70, 70, 70:  # PX4 smooths the voltage
            rig.run(1, until=lambda: levels.add(round(rig.telemetry.battery, 1)))
        assert levels == {2.5, 7.0}
    else:
        power_cycle(rig, 70)
    assert (rig.telemetry.state, rig.telemetry.battery) == (IDLE, pytest.approx(7))
    rig.autopilot.confirm({early})
    assert not arms(rig)
    assert "everyone is clear" in rig.fault
    rig.say_clear()
    assert arms(rig)


def test_a_simulated_vehicle_needs_no_person(make_either):
    rig = make_either(SITE)
    rig.peer.parameters |= SIMULATED
    rig.is_attended = False
    power_cycle(landed_at(rig, "tent"), 100)
    assert arms(rig)


def test_a_voltage_that_recovers_at_rest_is_no_swap_even_across_a_reboot(make_rig):
    rig = landed_at(make_rig(SITE), "tent")
    assert not charge(rig, 12, 1.5)
    assert rig.telemetry.battery == pytest.approx(2.5)
    power_cycle(rig, rig.peer.percent + 2)
    assert (rig.telemetry.state, rig.telemetry.battery) == (CHARGING, pytest.approx(2.5))


def test_a_charger_that_lifts_the_voltage_at_once_still_takes_its_time(make_rig):
    rig = landed_at(make_rig(SITE), "charger")
    rig.peer.percent = 100
    assert not charge(rig, 20, 0)
    assert charge(rig, 5, 0)
    assert arms(rig)


def test_a_charger_that_does_nothing_is_told_of(make_rig):
    rig = landed_at(make_rig(SITE), "charger")
    assert not charge(rig, 5, 0)
    assert "does not rise at charger" in rig.autopilot.station_trouble()


def test_with_its_capacity_set_a_charge_shows_in_the_voltage_and_px4_is_rebooted(make_either):
    rig = landed_at(make_either(SITE), "charger", capacity=5000.0)
    assert charge(rig, 40, 2.5)
    assert rig.autopilot.station_trouble() == ""
    rig.run(12)
    assert rig.telemetry.battery == pytest.approx(10, abs=0.2)
    assert arms(rig)
    assert len(rig.peer.orders(mav.MAV_CMD_PREFLIGHT_REBOOT_SHUTDOWN)) == 1


def test_a_hot_swap_shows_too_and_a_px4_that_is_not_ours_to_reboot_is_named(make_rig):
    rig = landed_at(make_rig(SITE | {"px4.configure": False}), "tent", capacity=5000.0)
    rig.peer.percent = 130
    rig.run(4)
    assert (rig.telemetry.state, rig.autopilot.station_trouble()) == (IDLE, "")
    assert rig.fault.startswith("its battery is ready, but with BAT1_CAPACITY set")
    assert not rig.peer.orders(mav.MAV_CMD_PREFLIGHT_REBOOT_SHUTDOWN)
    power_cycle(rig, 130)
    rig.say_clear()
    assert arms(rig)
