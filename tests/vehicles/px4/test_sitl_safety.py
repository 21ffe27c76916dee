"""What a real vehicle needs of a bridge, as far as PX4's simulator can show it."""

import math
from statistics import mean
from time import monotonic

import pytest
from pymavlink.dialects.v20 import common as mav
from scipy.spatial.transform import Rotation
from tests.vehicles.px4.sortie import ALTITUDE
from tests.vehicles.px4.test_slow_link import pilot_for

from lomoro.control.guidance import Steering
from lomoro.model.uav import FlightState
from lomoro.scenario.files import vary
from lomoro.vehicles.frames import home_of
from lomoro.vehicles.px4.autopilot import Px4Autopilot
from lomoro.vehicles.px4.sitl import Instance


def bridge_at(sortie, address):
    scenario = vary(sortie.scenario, {"px4.vehicles": {"uav_1": {"address": address}}})
    return Px4Autopilot("uav_1", scenario)


def until_it_says(sortie, words, autopilot=None):
    sortie.until(lambda _: words in (autopilot or sortie.autopilot).fault(monotonic()))


def stays_down(sortie):
    sortie.intent = FlightState.TAKEOFF
    sortie.wait(8)
    return sortie.telemetry.state is FlightState.IDLE


def test_a_bridge_on_another_of_px4s_links_keeps_out_until_the_first_has_gone(make_sortie):
    sortie = make_sortie().take_off()
    second = bridge_at(sortie, f"udpout:127.0.0.1:{18570 + sortie.number}")
    sortie.others.append(second)
    sortie.wait(20)
    assert second.fault(monotonic()).startswith("another bridge or program commands it")
    assert sortie.faults == {""}
    sortie.autopilot.mavlink.close()
    sortie.autopilot, sortie.others = second, []
    sortie.until(lambda me: me.fault).until(lambda me: not me.fault)
    sortie.reach(FlightState.LANDING, FlightState.IDLE)


def test_it_arms_only_with_a_battery_failsafe_which_then_ends_a_hold(make_sortie):
    sortie = make_sortie({"px4.parameters": {"SIM_BAT_DRAIN": 30, "SIM_BAT_MIN_PCT": 0}})
    sortie.until(bool).parameter("COM_LOW_BAT_ACT", 0)
    until_it_says(sortie, "it would hover until its battery is empty")
    assert stays_down(sortie)
    assert sortie.parameter("COM_LOW_BAT_ACT") == 0
    sortie.parameter("COM_LOW_BAT_ACT", 2)
    sortie.take_off().intent = None
    until_it_says(sortie, "failsafe in Hold mode")
    sortie.until(lambda me: me.state is FlightState.IDLE)


def test_a_reset_of_px4s_height_does_not_move_the_vehicle(make_sortie, monkeypatch):
    """Its height comes from the barometer alone, which jumps by 9 m. GNSS tells the true one."""
    for name, value in ("HGT_REF", "0"), ("GPS_CTRL", "5"), ("BARO_NOISE", "0.5"):
        monkeypatch.setenv(f"PX4_PARAM_EKF2_{name}", value)
    sortie = make_sortie().take_off()
    sortie.steer = lambda me: Steering((0, 0, min(max(ALTITUDE - me.position[2], -1.5), 1.5)))

    def true_height():
        def ask(link, *px4):
            link.command_long_send(*px4, mav.MAV_CMD_REQUEST_MESSAGE, 0, 24, 0, 0, 0, 0, 0, 0)

        return mean(sortie.ask(ask, "GPS_RAW_INT").alt / 1000 for _ in range(8))

    sortie.wait(4)
    before = true_height()
    sortie.parameter("SIM_BARO_OFF_P", -103.0)
    until_it_says(sortie, "its estimate of position was reset by")
    sortie.wait(6)
    print(sortie.telemetry.fault, f"and it moved by {(moved := true_height() - before):.1f} m")
    assert abs(moved) < 2
    sortie.reach(FlightState.LANDING, FlightState.IDLE)
    sortie.until(lambda me: not me.fault)


def test_after_a_swap_with_another_gnss_height_it_arms_on_a_persons_word(
    make_sortie, px4_binary, monkeypatch
):
    monkeypatch.setattr("lomoro.vehicles.px4.setup.is_simulated", lambda _: False)
    sortie = make_sortie({"px4.configure": True})
    for has_swapped in False, True:
        until_it_says(sortie, "everyone is clear")
        assert stays_down(sortie)
        sortie.autopilot.confirm({sortie.telemetry.unconfirmed_swap})
        sortie.take_off()
        if not has_swapped:
            sortie.reach(FlightState.LANDING, FlightState.IDLE)
            sortie.instance.close()
            home = home_of("uav_1", sortie.scenario)
            home = home._replace(altitude=home.altitude + 6)
            sortie.instance = Instance(px4_binary, sortie.number, home, 3)
    assert sortie.telemetry.position[2] == pytest.approx(ALTITUDE, abs=1)


def test_the_pilot_flies_steadily_with_300_ms_each_way(make_sortie):
    sortie = make_sortie({"px4.parameters": {"SIM_BAT_DRAIN": 600}}, speed=1, delay=0.3).until(
        lambda me: not me.fault
    )
    sortie.faults.clear()
    sortie.pilot, flown = pilot_for(sortie.scenario, (105, 60)), []
    sortie.until(lambda me: me.position[0] > 104)
    end = sortie.telemetry.time + 10
    sortie.until(lambda me: flown.append(me) or me.time > end)
    hover = [me for me in flown if me.time > end - 6]
    tilt = max(math.acos(Rotation.from_quat(me.attitude).as_matrix()[2, 2]) for me in hover)
    off = max(math.dist(me.position, (105, 60, 8)) for me in hover)
    beyond = max(me.position[0] for me in flown) - 105
    print(f"{hover[-1].delay:.2f} s; {beyond:.1f} m beyond; {math.degrees(tilt):.0f}°, {off:.1f} m")
    assert (beyond < 1.5, math.degrees(tilt) < 8, off < 1) == (True, True, True)
    assert sortie.faults == {""}


def test_a_link_on_which_px4_slows_its_streams_is_refused(make_sortie):
    """SITL's link to a camera carries 4,000 bytes a second, of which onboard streams want more."""
    sortie = make_sortie()
    sortie.autopilot.mavlink.close()
    sortie.autopilot = bridge_at(sortie, f"udpin:127.0.0.1:{14030 + sortie.number}")
    until_it_says(sortie, "positions a second arrive; set the port's MAV_0_RATE")
    assert stays_down(sortie)
