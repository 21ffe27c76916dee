"""From Gazebo's poses and boxes to a detector's picture, and back to the ground."""

import math

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from lomoro.gazebo.detector import Box, detect, focal_length
from lomoro.gazebo.poses import PoseHistory, Poses
from lomoro.model.geometry import STILL
from lomoro.model.sensing.camera import Camera, Pointing
from lomoro.model.uav import FlightState, Telemetry
from lomoro.perception.frames import OPTICAL

CAMERA = Camera(pixels=(1280, 720), field_of_view=(20, 65), slew=90)
# Gazebo 8.10 gave this for a walker 20 m ahead of a level camera, 2 m to its left and 0.88 m above.
WALKER = Box(2, (-2.0, 0.88, -20.0), (0.5, 0.5, 2.0), (0.5, -0.5, -0.5, -0.5))


def pose(place, yaw=0.0, pitch=0.0):
    return [*place, *Rotation.from_euler("ZY", [yaw, pitch], degrees=True).as_quat()]


@pytest.mark.parametrize("zoom", [20, 65])
def test_a_box_leads_back_to_its_mover_at_any_zoom(zoom):
    (box,), focal = detect([WALKER], CAMERA, zoom, 12), focal_length(CAMERA, zoom)
    ray = OPTICAL.apply([(box.x - 640) / focal, (box.y - 360) / focal, 1])
    assert 20 * ray == pytest.approx([20, 2, 0.88])
    assert np.array([box.width, box.height]) * 20 / focal == pytest.approx([0.5, 2])


@pytest.mark.parametrize(
    ("middle", "found_at"), [((0, 0, -41), [20, 65]), ((0, 0, -43), [20]), ((6, 0, -20), [65])]
)
def test_zooming_in_reaches_farther_and_crops(middle, found_at):
    boxes = [WALKER._replace(middle=middle)]
    assert [zoom for zoom in (20, 65) if [*detect(boxes, CAMERA, zoom, 12)]] == found_at


def test_the_truth_at_a_step_is_found_between_two_of_gazebos_poses():
    history, mount = PoseHistory(), pose((0, 0, 0.1), yaw=-30, pitch=50)
    for time, x, yaw in ((0.9, -9, 0), (1.0, 0, 170), (1.1, 4, -170), (1.2, 90, 0)):
        history.hear(Poses(time, {"a": [pose((x, 5, 30), yaw), mount]}))
    true = history.at(1.05)["a"]
    told = Telemetry("a", 1, STILL, STILL, 9, FlightState.TRANSIT, pointing=Pointing(0, 10, 25))
    me = true.in_place_of(told, CAMERA)
    assert (me.position, true.eye) == (pytest.approx((2, 5, 30)), pytest.approx((2, 5, 30.1)))
    assert math.dist((me.pointing.yaw, me.pointing.pitch), (150, 50)) < 1e-6
    assert me.pointing.field_of_view == 25
