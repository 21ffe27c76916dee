"""What the bridge does when something goes wrong, against the test peer."""

import math

import pytest
from pymavlink.dialects.v20 import common as mav
from tests.vehicles.px4.peer import ARMING_DENIED, HOLD, LAND, OFFBOARD, POSITION, RETURN, Peer

from lomoro.model.uav import Command, FlightState

ARM, SET_MODE = mav.MAV_CMD_COMPONENT_ARM_DISARM, mav.MAV_CMD_DO_SET_MODE


@pytest.fixture
def cruising(rig):
    rig.take_off()
    rig.velocity = (3.0, 0.0, 0.0)
    rig.run(2)
    return rig


def assert_left_alone(rig):
    """However long the pilot wants to fly, no mode is asked for and nothing is armed."""
    before = len(rig.peer.orders(ARM)), len(rig.peer.orders(SET_MODE))
    rig.intent = FlightState.TAKEOFF
    assert not rig.run(20, until=lambda: not rig.fault)
    assert (len(rig.peer.orders(ARM)), len(rig.peer.orders(SET_MODE))) == before


def test_a_hung_controller_ends_in_a_hold_and_not_in_an_old_setpoint(cruising):
    rig, hung_at = cruising, cruising.peer.time
    rig.intent = None
    rig.run(10)
    late = rig.peer.setpoints(since=hung_at + 0.65)
    assert late
    assert all((m.vx, m.vy, m.vz) == (0, 0, 0) for _, m in late)
    assert late[-1][0] < hung_at + 1.7
    assert rig.peer.mode == HOLD
    assert rig.peer.position[2] < -2.4
    assert rig.fault == 'failsafe in Hold mode: "Failsafe activated"'


def test_a_controller_that_wakes_gets_its_vehicle_back_unasked(cruising):
    rig = cruising
    rig.intent = None
    rig.run(5)
    rig.intent = FlightState.TRANSIT
    rig.run(2)
    assert not rig.fault
    assert rig.telemetry.velocity[0] == pytest.approx(3, abs=0.1)
    assert len(rig.peer.orders(SET_MODE)) == 1


@pytest.mark.parametrize("broken", ["repeated", "not a number"])
def test_broken_commands_count_as_silence(cruising, broken):
    rig = cruising
    rig.intent = None
    for step in range(20):
        time, east = (1e3, 3.0) if broken == "repeated" else (1e3 + step, math.nan)
        rig.autopilot.command(Command("uav_1", time, FlightState.TRANSIT, (east, 0.0, 0.0)))
        rig.run(0.2)
    assert rig.peer.mode == HOLD
    assert all(math.isfinite(message.vy) for _, message in rig.peer.setpoints())


def test_a_refused_arming_is_told_in_px4s_words_and_tried_ever_more_rarely(rig):
    rig.peer.refuses, rig.intent = True, FlightState.TAKEOFF
    rig.run(1)
    assert rig.fault == f'arming refused: "{ARMING_DENIED}"'
    assert rig.telemetry.state is FlightState.IDLE
    rig.run(30)
    assert len(rig.peer.orders(ARM)) == 3  # at 0, 5 and 15 s
    rig.peer.refuses = False
    rig.take_off()
    assert not rig.fault


def test_a_failing_preflight_check_is_named_before_the_vehicle_is_needed(rig):
    rig.peer.sickness = "No valid data from Compass 0"
    assert not rig.run(5, until=lambda: rig.fault)  # it may be a flicker
    rig.run(3)
    assert rig.fault == 'not ready to arm: "Preflight Fail: No valid data from Compass 0"'
    assert_left_alone(rig)
    rig.peer.sickness = ""
    rig.take_off()


def test_a_failsafe_runs_its_course_and_the_vehicle_returns_only_when_fit(cruising):
    rig = cruising
    rig.peer.emergency, rig.peer.sickness = RETURN, "Battery unhealthy"
    rig.run(1)
    assert rig.fault == 'failsafe in Return mode: "Failsafe activated"'
    assert_left_alone(rig)
    assert rig.telemetry.state is FlightState.IDLE
    rig.peer.sickness = ""
    rig.take_off()


def test_a_pilot_who_takes_over_keeps_the_vehicle_until_they_select_offboard(cruising):
    rig = cruising
    rig.peer.choose(POSITION)
    rig.peer.say("Pilot took over using sticks", mav.MAV_SEVERITY_INFO)
    rig.run(0.5)
    assert rig.fault.startswith("taken over in Position mode")
    assert rig.fault.endswith('"Pilot took over using sticks"')
    assert_left_alone(rig)
    assert rig.peer.setpoints()[-1][1].vy == 0
    rig.intent = FlightState.TRANSIT
    rig.peer.choose(OFFBOARD)
    rig.run(2)
    assert not rig.fault
    assert rig.telemetry.velocity[0] == pytest.approx(3, abs=0.1)


def test_a_pilot_may_take_over_from_the_hold_of_a_hung_controller(cruising):
    rig = cruising
    rig.intent = None
    rig.run(4)
    rig.peer.choose(HOLD)
    rig.run(0.5)
    assert_left_alone(rig)
    assert rig.peer.mode == HOLD


def test_a_vehicle_that_a_pilot_landed_stays_down_though_px4_returns_to_offboard(cruising):
    rig = cruising
    rig.peer.choose(LAND)
    rig.run(0.5)
    assert_left_alone(rig)
    assert (rig.peer.armed, rig.peer.mode) == (False, OFFBOARD)
    for mode in (POSITION, OFFBOARD):
        rig.peer.choose(mode)
        rig.run(1)
    rig.take_off()


def test_a_mode_chosen_on_the_ground_is_respected(rig):
    rig.peer.choose(POSITION)
    rig.run(0.5)
    assert_left_alone(rig)


def test_a_vehicle_that_someone_disarms_is_not_armed_again(rig):
    rig.intent = FlightState.TAKEOFF
    rig.run(1)
    rig.peer.disarm("RC")
    rig.run(0.5)
    assert rig.fault.startswith("disarmed by someone else")
    assert rig.fault.endswith('"Disarmed by RC"')
    assert_left_alone(rig)


def test_a_vehicle_that_someone_arms_is_not_launched(rig):
    rig.peer.armed, rig.peer.grounded_at = True, rig.peer.time
    rig.run(0.5)
    assert rig.fault.startswith("armed by someone else")
    assert_left_alone(rig)
    assert rig.peer.position[2] == 0


def test_a_vehicle_met_in_a_pilots_hands_is_not_touched(make_rig):
    rig = make_rig()
    rig.peer.choose(POSITION)
    rig.peer.armed, rig.peer.on_ground, rig.peer.position[2] = True, False, -7.0
    rig.run(5)
    assert rig.fault.startswith("taken over in Position mode")
    assert_left_alone(rig)
    assert rig.peer.parameters["COM_RC_OVERRIDE"] == 1
    assert rig.telemetry.position[2] == pytest.approx(7)
    rig.intent = FlightState.TRANSIT
    rig.peer.choose(OFFBOARD)
    rig.connect()


def test_a_lost_link_makes_the_uav_unavailable_until_it_returns(cruising):
    rig = cruising
    rig.peer.cut = True
    rig.run(2.2)
    assert (rig.telemetry.state, rig.fault) == (FlightState.FAILED, "link lost")
    assert rig.peer.mode == HOLD
    rig.peer.cut = False
    rig.run(5)
    assert (rig.telemetry.state, rig.fault) == (FlightState.TRANSIT, "")


def test_a_uav_that_is_written_off_lands_but_not_for_a_moments_doubt(cruising):
    rig = cruising
    rig.intent, rig.velocity = FlightState.IDLE, (0.0, 0.0, 0.0)
    assert not rig.run(2, until=lambda: rig.telemetry.state is not FlightState.TRANSIT)
    rig.intent = FlightState.TRANSIT
    rig.run(1)
    rig.intent = FlightState.IDLE
    assert not rig.run(2, until=lambda: rig.telemetry.state is not FlightState.TRANSIT)
    assert rig.run(15, until=lambda: not rig.peer.armed)


def test_a_vehicle_that_cannot_be_heard_is_not_flown_blind(cruising):
    rig, deaf_at = cruising, cruising.peer.time
    rig.peer.write = lambda frame: None
    rig.run(4)
    assert not any(message.vy for _, message in rig.peer.setpoints(since=deaf_at + 0.75))
    assert rig.peer.mode == HOLD


def test_a_vehicle_that_has_lost_its_position_is_told_to_stand_still(cruising):
    rig = cruising
    rig.thrust, rig.peer.is_localised = (1.0, 0.0, 9.8), False
    rig.run(1.2)
    _, sent = rig.peer.setpoints()[-1]
    assert (sent.type_mask, sent.vy, sent.afy) == (0b0100_0000_0111, 0, 0)
    assert rig.fault == "PX4 has no position that it trusts"


def test_a_rebooted_vehicle_is_set_up_afresh(rig):
    rig.take_off().land()
    rig.peer.boot()
    rig.peer.parameters["COM_OBL_RC_ACT"] = 0
    assert rig.run(3, until=lambda: rig.fault)
    rig.connect().take_off()
    assert rig.peer.parameters["COM_OBL_RC_ACT"] == 5


def test_a_vehicle_far_from_the_map_is_never_flown_there(make_rig):
    rig = make_rig(peer=Peer((51.5, -0.1, 20.0)))
    rig.run(6)
    assert "set `map.origin`" in rig.fault
    assert_left_alone(rig)
