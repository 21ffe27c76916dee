"""Pointing a gimbal and a zoom, against devices that keep to MAVLink's definitions."""

import math

import pytest
from pymavlink.dialects.v20 import common as mav
from pymavlink.quaternion import QuaternionBase
from tests.vehicles.px4.peer import POSITION

from lomoro.model.sensing.camera import Pointing

CAMERA = {"pixels": [1920, 1080], "field_of_view": [8, 70], "slew": 90}
FIELD = {"uavs.0.sensor_range": None, "uavs.0.camera": CAMERA, "sensing.source": "external"}
YAW_LOCK, IN_VEHICLE_FRAME, IN_EARTH_FRAME = 16, 32, 64


class Gimbal:
    """The manager on the autopilot, and a device that stops at 80° below the horizon."""

    def __init__(self, peer, flags=IN_VEHICLE_FRAME):
        self.peer, self.flags, self.holder = peer, flags, (0, 0)
        self.bearing = self.elevation = 0.0
        self.failures, self.is_silent = 0, False
        self._manager, self._device = mav.MAVLink(peer, 1, 1), mav.MAVLink(peer, 1, 154)

    def hear(self, message):
        sender = message.get_srcSystem(), message.get_srcComponent()
        if getattr(message, "command", 0) == mav.MAV_CMD_DO_GIMBAL_MANAGER_CONFIGURE:
            if message.param1 >= 0:
                self.holder = round(message.param1), round(message.param2)
            elif self.holder == sender:
                self.holder = 0, 0
        elif message.get_type() == "GIMBAL_MANAGER_SET_ATTITUDE" and sender == self.holder:
            assert message.flags == 4 | 8 | IN_VEHICLE_FRAME
            roll, pitch, yaw = map(math.degrees, QuaternionBase(message.q).euler)
            assert roll == pytest.approx(0, abs=0.01)
            self.bearing, self.elevation = self.peer.bearing + yaw, max(pitch, -80)
        return getattr(message, "target_component", 0) == 154

    def tick(self):
        self._manager.gimbal_manager_status_send(0, 0, 154, *self.holder, 0, 0)
        from_north = self.flags in (YAW_LOCK, IN_EARTH_FRAME)
        yaw = self.bearing - (0 if from_north else self.peer.bearing)
        q = QuaternionBase([0, math.radians(self.elevation), math.radians(yaw)]).q
        if not self.is_silent:
            state = self.flags, q, 0, 0, 0, self.failures
            self._device.gimbal_device_attitude_status_send(0, 0, 0, *state)


class Zoom:
    """A tenfold zoom. A `plain` one knows it only as a percentage."""

    def __init__(self, peer, plain=False):
        self.plain, self.magnification = plain, 1.0
        self._link = mav.MAVLink(peer, 1, mav.MAV_COMP_ID_CAMERA)

    @property
    def field_of_view(self):
        return 2 * math.degrees(math.atan(math.tan(math.radians(35)) / self.magnification))

    def hear(self, message):
        if getattr(message, "target_component", 0) != mav.MAV_COMP_ID_CAMERA:
            return False
        match message.command, round(message.param1), self.plain:
            case mav.MAV_CMD_SET_CAMERA_ZOOM, 2, _:
                self.magnification = 1 + 9 * message.param2 / 100
            case mav.MAV_CMD_SET_CAMERA_ZOOM, 4, False:
                half = math.radians(message.param2) / 2
                self.magnification = math.tan(math.radians(35)) / math.tan(half)
            case mav.MAV_CMD_REQUEST_MESSAGE, 271, False:
                self._link.camera_fov_status_send(*[0] * 7, [1, 0, 0, 0], self.field_of_view, 0)
            case mav.MAV_CMD_REQUEST_MESSAGE, 260, _:
                self._link.camera_settings_send(0, 0, 100 * (self.magnification - 1) / 9, 0)
            case _:
                self._link.command_ack_send(message.command, mav.MAV_RESULT_DENIED)
        return True

    def tick(self):
        self._link.heartbeat_send(mav.MAV_TYPE_CAMERA, mav.MAV_AUTOPILOT_INVALID, 0, 0, 0)


@pytest.fixture
def flying(make_rig):
    def fly(flags=IN_VEHICLE_FRAME, plain=False, changes=FIELD):
        rig = make_rig(changes)
        rig.gimbal, rig.zoom = Gimbal(rig.peer, flags), Zoom(rig.peer, plain)
        rig.peer.bearing, rig.peer.devices = 110.0, [rig.gimbal, rig.zoom]
        rig.pointing = Pointing(150, 40, 20)
        return rig.connect().take_off()

    return fly


def real(rig):
    pointing = rig.telemetry.pointing
    return pointing and pytest.approx(
        (pointing.yaw, pointing.pitch, pointing.field_of_view), abs=0.1
    )


@pytest.mark.parametrize(
    ("flags", "plain"),
    [(0, True), (YAW_LOCK, False), (IN_EARTH_FRAME, False), (YAW_LOCK | IN_VEHICLE_FRAME, False)],
)
def test_the_camera_points_as_commanded_in_whatever_frame_it_reports(flying, flags, plain):
    rig = flying(flags, plain)
    devices = rig.gimbal.bearing % 360, rig.gimbal.elevation, rig.zoom.field_of_view
    assert devices == pytest.approx((300, -40, 20), abs=0.1)
    assert real(rig) == (150, 40, 20)
    assert rig.peer.intervals[mav.MAVLINK_MSG_ID_GIMBAL_DEVICE_ATTITUDE_STATUS] == 50_000

    rig.pointing = Pointing(-30, 88, 70)
    rig.run(1)
    assert real(rig) == (-30, 80, 70), "it must tell where the camera is, not where it was sent"


def test_an_operator_keeps_the_gimbal_until_they_let_go(flying):
    rig = flying()
    rig.gimbal.holder, rig.pointing = (255, 190), Pointing(0, 10, 20)
    rig.run(2)
    assert "system 255 has taken control" in rig.autopilot.camera_trouble(rig.now)
    assert (real(rig), rig.fault) == ((150, 40, 20), "")
    rig.gimbal.holder = 0, 0
    rig.run(1)
    assert (real(rig), rig.autopilot.camera_trouble(rig.now)) == ((0, 10, 20), "")


def test_a_person_who_takes_the_vehicle_gets_its_gimbal_too(flying):
    rig = flying()
    rig.peer.choose(POSITION)
    rig.run(1)
    assert rig.gimbal.holder == (0, 0)


def test_a_gimbal_that_fails_or_falls_silent_is_a_fault(flying):
    rig = flying()
    rig.gimbal.failures = mav.GIMBAL_DEVICE_ERROR_FLAGS_AT_PITCH_LIMIT
    assert not rig.run(0.5, until=lambda: rig.fault)
    rig.gimbal.failures |= mav.GIMBAL_DEVICE_ERROR_FLAGS_MOTOR_ERROR
    rig.run(0.5)
    assert (rig.telemetry.fault, real(rig)) == ("its gimbal reports a failure: motor error", None)
    rig.gimbal.is_silent = True
    rig.run(4)
    assert rig.telemetry.fault == "its gimbal has stopped reporting"


def test_refusals_in_place_of_a_dead_camera_are_not_taken_for_another_bridge(flying):
    rig = flying()
    rig.peer.devices.remove(rig.zoom)
    assert not rig.run(10, until=lambda: rig.fault or not rig.telemetry), rig.fault


def test_a_zoom_that_is_not_reported_is_not_guessed(flying):
    rig = flying()
    rig.peer.devices.remove(rig.zoom)
    rig.run(4)
    assert real(rig) is None
    assert "no camera reports its zoom" in rig.autopilot.camera_trouble(rig.now)
