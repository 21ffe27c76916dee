"""One bridge on a real PX4."""

import math
import os
import signal
import time
from contextlib import closing

import numpy as np
import pytest
from pymavlink import mavutil
from tests.vehicles.px4.peer import LAND, OFFBOARD, POSITION
from tests.vehicles.px4.sortie import ALTITUDE, STEP

from lomoro.control.guidance import Goal, Guidance
from lomoro.control.nmpc.controller import Nmpc
from lomoro.errors import InputError
from lomoro.model.geometry import STILL, Course
from lomoro.model.sensing.camera import Pointing
from lomoro.model.uav import FlightState
from lomoro.scenario.files import load_scenario
from lomoro.vehicles.px4.autopilot import Px4Autopilot
from lomoro.vehicles.px4.sitl import find_binary, instance_address

GAZEBO = {"lat": 47.397971, "lon": 8.546164, "altitude": 0.0}
ZONE = {"id": "school", "polygon": [[100, 40], [120, 40], [120, 80], [100, 80]]}


def test_px4_flies_east_lands_and_takes_off_again(make_sortie):
    sortie = make_sortie().take_off()
    assert sortie.telemetry.position == pytest.approx((80, 60, 5), abs=2)
    sortie.velocity = (2.0, 0.0, 0.0)
    sortie.wait(6)
    assert sortie.telemetry.position[:2] == pytest.approx((91, 60), abs=3.5)
    sortie.velocity = STILL
    sortie.reach(FlightState.LANDING, FlightState.IDLE)
    sortie.reach(FlightState.TAKEOFF, FlightState.TRANSIT)
    assert sortie.faults == {""}


def test_the_nmpc_flies_a_figure_of_eight_on_px4s_raw_estimate_until_that_is_lost(make_sortie):
    sortie = make_sortie(speed=1).take_off()
    nmpc, errors = Nmpc(Guidance(8, 3, STEP), sortie.scenario.fleet[0]), []
    start, times = sortie.telemetry.time, np.arange(0.0, 45.0, 0.5)
    phases = 0.17 * (times - 2 * (1 - np.exp(-times / 2)))
    points = tuple((80 + 30 * math.sin(at), 60 + 15 * math.sin(2 * at)) for at in phases)
    goal = Goal(Course(tuple((start + 4 + times).tolist()), points), ALTITUDE, 7.9, 2.55)

    def steer(me):
        nmpc.observe(me)
        errors.append(math.dist(me.position, (*goal.course.at(me.time), ALTITUDE)))
        return nmpc.steer(me.time, me.position, me.velocity, goal, [])

    sortie.steer = steer
    sortie.wait(42)
    rms = np.sqrt(np.mean(np.square(errors[20:])))
    print(f"RMS error {rms:.2f} m, worst {max(errors[20:]):.2f} m")
    assert rms < 1.0
    assert nmpc.failures == 0

    sortie.parameter("SIM_GPS_USED", 0)
    sortie.until(lambda me: me.fault.startswith("failsafe in"))


def test_px4_holds_for_a_hung_controller_and_resumes_when_it_wakes(make_sortie):
    sortie = make_sortie().take_off()
    sortie.velocity = (3.0, 0.0, 0.0)
    sortie.wait(3)
    sortie.intent = None
    sortie.wait(6)
    held = sortie.telemetry.position
    sortie.wait(6)
    assert sortie.telemetry.fault.startswith('failsafe in Hold mode: "Failsafe activated')
    assert sortie.telemetry.position[:2] == pytest.approx(held[:2], abs=1.5)
    assert sortie.telemetry.position[2] > 1  # its height wanders with the simulated sensors
    sortie.intent = FlightState.TRANSIT
    sortie.until(lambda me: not me.fault and me.velocity[0] > 2)


def test_px4_stays_down_after_an_operators_landing_until_it_is_handed_back(make_sortie):
    sortie = make_sortie().take_off()
    sortie.choose(LAND)
    sortie.until(lambda me: me.state is FlightState.IDLE)
    sortie.intent = FlightState.TAKEOFF
    sortie.wait(10)
    assert sortie.telemetry.state is FlightState.IDLE
    assert sortie.telemetry.fault.startswith("taken over in Land mode")
    sortie.choose(POSITION)
    sortie.until(lambda me: "Position" in me.fault)
    sortie.choose(OFFBOARD)
    sortie.reach(FlightState.TAKEOFF, FlightState.TRANSIT)
    os.kill(sortie.instance.pid, signal.SIGKILL)
    sortie.until(lambda me: me.state is FlightState.FAILED)
    assert sortie.instance.last_words() == "PX4 was ended by signal 9"


def test_px4_at_gazebos_altitude_stays_down_under_a_wrong_ground_altitude(make_sortie):
    sortie = make_sortie({"px4.ground_altitude": 489.4}, altitude=0.0)
    sortie.intent = FlightState.TAKEOFF
    sortie.wait(15)
    assert sortie.telemetry.state is FlightState.IDLE
    assert "m below `px4.ground_altitude`" in sortie.telemetry.fault
    assert sortie.telemetry.position[2] == pytest.approx(-489.4, abs=3)


def test_px4_away_from_the_pad_stays_down(make_sortie):
    sortie = make_sortie(lat=47.397071)
    sortie.intent = FlightState.TAKEOFF
    sortie.wait(15)
    assert sortie.telemetry.state is FlightState.IDLE
    assert "m from the pad and on no station" in sortie.telemetry.fault


def test_a_runaway_climb_ends_in_a_landing(make_sortie):
    sortie, heights = make_sortie().take_off(), []
    sortie.velocity = (0.0, 0.0, 2.0)
    sortie.until(lambda me: heights.append(me.position[2]) or me.state is FlightState.IDLE)
    assert 13 < max(heights) < 16
    assert sortie.telemetry.fault.startswith("it rose over 13 m above its place of take-off")


def test_px4_as_gazebo_starts_it_flies_and_holds_and_gets_its_settings_back(
    make_sortie, monkeypatch
):
    monkeypatch.setenv("PX4_PARAM_NAV_DLL_ACT", "2")
    sortie = make_sortie(**GAZEBO).take_off()
    assert sortie.telemetry.position == pytest.approx((80, 60, 5), abs=2)
    sortie.intent = None
    sortie.wait(50)  # longer than COM_DL_LOSS_T, which the speed triples
    assert sortie.telemetry.fault.startswith("failsafe in Hold mode")
    sortie.reach(FlightState.LANDING, FlightState.IDLE)
    sortie.let_go()
    assert sortie.autopilot.take_notices()[-1].startswith("NAV_DLL_ACT is off")
    names = "NAV_DLL_ACT", "COM_OBL_RC_ACT", "GF_ACTION", "GF_MAX_VER_DIST"
    assert [sortie.parameter(name) for name in names] == [2, 0, 2, 0]


def test_px4_notices_the_loss_of_its_real_ground_station(make_sortie, monkeypatch):
    monkeypatch.setenv("PX4_PARAM_NAV_DLL_ACT", "2")
    sortie = make_sortie()
    sortie.has_station = True
    sortie.take_off().wait(5)
    sortie.has_station = False
    sortie.until(lambda me: me.fault.startswith("failsafe in Return mode"))


def test_a_ground_station_on_the_same_link_keeps_its_streams(make_sortie):
    """PX4 answers only the first port that calls it, so the station listens on the bridge's."""
    sortie = make_sortie().until(lambda me: not me.fault)
    port = sortie.autopilot.mavlink.port._socket.getsockname()[1]
    sortie.let_go()
    with closing(mavutil.mavlink_connection(f"udpin:127.0.0.1:{port}")) as station:
        for kind in ("ATTITUDE", "GLOBAL_POSITION_INT", "VFR_HUD", "GPS_RAW_INT"):
            assert station.recv_match(type=kind, blocking=True, timeout=20)


@pytest.mark.parametrize(
    ("changes", "velocity", "words"),
    [
        ({"no_fly": [ZONE]}, (2.0, 0.0, 0.0), "outside geofence"),
        (
            {"keep_in": {"polygon": [[-9, -9], [190, -9], [190, 150], [-9, 150]]}},
            (0, -8, 0),
            "outside geofence",
        ),
        ({"rules.ceiling": 12}, (0.0, 0.0, 1.0), "maximum altitude"),
    ],
)
def test_px4s_own_geofence_holds_without_our_limits(
    make_sortie, monkeypatch, changes, velocity, words
):
    monkeypatch.setattr("lomoro.vehicles.placement.Placement.breach", lambda _: "")
    sortie = make_sortie(changes).take_off()
    sortie.velocity = velocity
    sortie.until(lambda me: me.fault.startswith("failsafe") and words in me.fault)
    sortie.until(lambda me: me.state is FlightState.IDLE)


def test_the_zones_come_back_when_a_ground_station_clears_the_geofence(make_sortie):
    sortie = make_sortie({"no_fly": [ZONE]}).until(lambda me: not me.fault)
    fence = mavutil.mavlink.MAV_MISSION_TYPE_FENCE

    def corners():
        answer = sortie.ask(
            lambda link, *px4: link.mission_request_list_send(*px4, fence), "MISSION_COUNT"
        )
        sortie.operator.mav.mission_ack_send(sortie.number + 1, 1, 0, fence)
        return answer.count

    assert corners() == 4
    sortie.operator.mav.mission_clear_all_send(sortie.number + 1, 1, fence)
    sortie.until(lambda me: "geofence" in me.fault).until(lambda me: not me.fault)
    assert corners() == 4
    sortie.let_go()
    assert corners() == 0


def test_px4s_gimbal_follows_the_commanded_pointing(make_sortie):
    """The ground station's link shows the same, by other sums: servo angles and PX4's heading."""
    camera = {"pixels": [1920, 1080], "field_of_view": [8, 70], "slew": 90}
    sortie = make_sortie({"uavs.0.sensor_range": None, "uavs.0.camera": camera}).take_off()
    sortie.velocity, errors = (1.0, 1.0, 0.0), []
    for yaw, pitch in (0, 10), (135, 45), (-100, 75), (-91, 30), (180, 60), (30, 89.5), (-20, 90):
        sortie.pointing = Pointing(yaw, pitch, 20)
        sortie.wait(2)
        real = sortie.telemetry.pointing
        errors += [math.remainder(real.yaw - yaw, 360), real.pitch - pitch]
        if pitch < 80:
            bearing, elevation = gimbal_on_the_stations_link(sortie)
            errors += [math.remainder(90 - bearing - yaw, 360), -elevation - pitch]
    print(f"worst error {np.abs(errors).max():.2f}°")
    assert np.abs(errors).max() < 2
    assert sortie.faults == {""}

    take_control = mavutil.mavlink.MAV_CMD_DO_GIMBAL_MANAGER_CONFIGURE, 0, 255, 190, -1, -1, 0, 0, 0
    sortie.operator.mav.command_long_send(sortie.number + 1, 1, *take_control)
    sortie.until(lambda _: "system 255" in sortie.autopilot.camera_trouble(time.monotonic()))
    sortie.pointing = Pointing(90, 20, 20)
    sortie.wait(3)
    assert sortie.telemetry.pointing.pitch == pytest.approx(90, abs=2)


def gimbal_on_the_stations_link(sortie):
    station, heard = sortie.operator, {}
    station.mav.heartbeat_send(mavutil.mavlink.MAV_TYPE_ONBOARD_CONTROLLER, 8, 0, 0, 0)
    while station.recv_msg():  # these are old
        pass
    while not {"ATTITUDE", "GIMBAL_DEVICE_ATTITUDE_STATUS"} <= heard.keys():
        sortie.poll()
        heard |= {message.get_type(): message for message in iter(station.recv_msg, None)}
    w, x, y, z = heard["GIMBAL_DEVICE_ATTITUDE_STATUS"].q
    yaw = math.atan2(2 * (w * z + x * y), 1 - 2 * (y * y + z * z))
    return math.degrees(heard["ATTITUDE"].yaw + yaw), math.degrees(math.asin(2 * (w * y - z * x)))


def test_every_instance_has_an_address_and_a_namespace_of_its_own():
    assert instance_address(2).address == "udpin:127.0.0.1:14542"
    assert [instance_address(number).namespace for number in (0, 2)] == ["", "px4_2"]
    ports = [instance_address(number).address.split(":")[2] for number in range(200)]
    assert len(set(ports)) == 200
    assert "14549" not in ports  # where every instance from the tenth on sends


def test_a_program_that_exits_at_once_is_quoted(tmp_path, instances):
    program = tmp_path / "px4"
    program.write_text("#!/bin/sh\necho booting; echo no such model; exit 7\n")
    program.chmod(0o755)
    scenario = load_scenario("px4_field", {"px4.first_instance": next(instances)})
    with closing(Px4Autopilot("uav_1", scenario, program)) as autopilot:
        while not autopilot.refusal:
            time.sleep(0.05)
        assert autopilot.refusal.startswith('PX4 exited with status 7: "no such model"')


def test_a_binary_that_is_no_program_is_refused(tmp_path):
    with pytest.raises(InputError, match="is no program; name PX4's SITL binary"):
        find_binary(str(tmp_path / "px4"))
