"""From a detector's boxes to a scan, and through the gate."""

import math
from dataclasses import replace

import numpy as np
import pytest
from tests.sites import town

from lomoro.errors import InputError
from lomoro.model.geometry import STILL
from lomoro.model.sensing.camera import Pointing
from lomoro.model.target import Detection
from lomoro.model.uav import FlightState, Telemetry
from lomoro.perception.frames import optical_frame
from lomoro.perception.pictures import Box, Picture, ScanMaker, pointing_of
from lomoro.perception.projection import Lens
from lomoro.perception.scan_gate import ScanGate

CAMERA = {"pixels": (1920, 1080), "field_of_view": (4, 80), "slew": 90}
GIMBAL = town(uav={"sensor_range": None, "camera": CAMERA}, sensing={"source": "external"}).mission
EYE = (10.0, 20.0, 61.0)
NORTH = Pointing(90.0, math.degrees(math.atan(60 / 300)), 5.0)


def picture(pointing, pixels, before=None):
    focus = 960 / math.tan(math.radians(pointing.field_of_view) / 2)
    lens = Lens(np.array([[focus, 0, 960], [0, focus, 540], [0, 0, 1]]), (1920, 1080))
    turns = optical_frame(pointing), optical_frame(before or pointing)
    return Picture("uav_1", 50.0, EYE, EYE, *turns, lens, [Box("", each) for each in pixels])


def scan_of(picture, mission=GIMBAL, warn=pytest.fail):
    return ScanMaker(mission, 1.0, warn).scan_of(picture)


@pytest.mark.parametrize("angles", [(0, 10), (-170, 45), (35, 85), (35, 90), (120, 97)])
def test_a_pointing_is_read_back_from_its_optical_frame(angles):
    read = pointing_of(optical_frame(Pointing(*angles, 30.0)), 30.0)
    assert (read.yaw, read.pitch) == pytest.approx(angles)


def test_a_zoomed_gimbal_gives_far_detections_with_its_pose_and_lens():
    scan = scan_of(picture(NORTH, [(960, 540), (1920, 540)]))
    right = math.hypot(300, 60) * math.tan(math.radians(2.5))
    places = [each.position for each in scan.detections]
    assert np.ravel(places) == pytest.approx([10, 320, 10 + right, 320])
    assert (scan.centre, scan.height) == ((10, 20), 61)
    assert (scan.pointing.yaw, scan.pointing.field_of_view) == pytest.approx((90, 5))


def test_a_blurred_picture_gives_no_scan():
    assert scan_of(picture(NORTH, [], before=replace(NORTH, yaw=89.0))).detections == ()
    assert scan_of(picture(NORTH, [], before=replace(NORTH, yaw=88.0))) is None


def test_a_zoom_needs_its_lens():
    with pytest.raises(InputError, match="camera_info"):
        scan_of(replace(picture(NORTH, []), lens=None))


def test_a_disc_keeps_what_is_within_its_range_and_warns_of_a_picture_that_covers_less():
    mission, warnings = town().mission, []
    wide = scan_of(picture(Pointing(90, 90, 100), [(960, 540), (1900, 540)]), mission)
    assert [each.position for each in wide.detections] == [pytest.approx((10, 20))]
    scan_of(picture(Pointing(90, 90, 60), []), mission, lambda _, why: warnings.append(why))
    assert "covers 19 m" in warnings[0]


def test_the_gate_takes_what_a_gimbal_could_show_from_a_uav_in_the_air():
    gate, scan = ScanGate(GIMBAL, pytest.fail), scan_of(picture(NORTH, [(1900, 10)]))
    me = Telemetry("uav_1", 49.0, EYE, STILL, 50.0, FlightState.TRANSIT)
    assert gate.admit(scan, 50.0) is None
    gate.follow(me)
    with pytest.raises(InputError, match="give the `pointing`"):
        gate.admit(replace(scan, pointing=None), 50.0)
    behind = Detection("", (10.0, -280.0))
    assert gate.admit(replace(scan, detections=(*scan.detections, behind)), 50.0) == scan
    assert gate.admit(replace(scan, time=50.25), 50.0).interval == 0.25
    turned = replace(scan, time=50.5, detections=(), pointing=replace(NORTH, yaw=70.0))
    assert gate.admit(turned, 50.0).interval == 0
    assert gate.blind_uavs() == []
    gate.follow(replace(me, time=70.0))
    assert gate.blind_uavs() == ["uav_1"]
