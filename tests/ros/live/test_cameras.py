"""`vision_msgs` detections, through real TF, to scans."""

import math
import time

import pytest
import rclpy
from geometry_msgs.msg import TransformStamped
from lomoro_interfaces import msg
from sensor_msgs.msg import CameraInfo
from tests.ros.live.rig import PATIENCE

from lomoro.model.geometry import STILL
from lomoro.model.uav import FlightState, Telemetry
from lomoro.ros import topics
from lomoro.ros.convert import decode, encode
from lomoro.ros.nodes.vehicle_topics import VehicleTopics
from lomoro.ros.topics import Topic

vision = pytest.importorskip("vision_msgs.msg", reason="needs vision_msgs")
tf2_ros = pytest.importorskip("tf2_ros", reason="needs tf2_ros")

DOWN = (math.sqrt(0.5), -math.sqrt(0.5), 0, 0)  # the top of the image is the nose
PITCH = math.radians(10)  # nose down, so that the camera looks backwards
INFO = CameraInfo(width=800, height=800, k=[200.0, 0, 400, 0, 200, 400, 0, 0, 1])


@pytest.fixture(scope="module")
def node():
    from lomoro.ros.nodes.cameras import CamerasNode

    settings = "scenario:=px4_field", "min_score:=0.5", "target_height:=0"
    rclpy.init(args=["--ros-args", *(word for each in settings for word in ("-p", each))])
    node = CamerasNode()
    mount = TransformStamped(header=encode.header(0), child_frame_id="lens")
    mount.header.frame_id, mount.transform.rotation = "uav_1/base_link", encode.quaternion(DOWN)
    tf2_ros.StaticTransformBroadcaster(node).sendTransform(mount)
    node.writer(topics.BRIEFINGS).publish(msg.BriefingArray(briefings=[msg.Briefing(target="van")]))
    yield node
    node.destroy_node()
    rclpy.shutdown()


def scan_of(node, topic, message):
    """Send it from 10 m above [50, 20], pitched and facing east, until a scan comes."""
    scans, vehicle = [], VehicleTopics(node, ["uav_1"])
    writer = node.writer(Topic(f"uav_1/{topic}", type(message)))
    info = node.writer(Topic("uav_1/camera_info", CameraInfo))
    reader = node.listen(topics.DETECTIONS, lambda scan: scans.append(decode.scan(scan)))
    attitude, deadline = (0, math.sin(PITCH / 2), 0, math.cos(PITCH / 2)), time.time() + PATIENCE
    while not any(each.target for scan in scans for each in scan.detections):
        now = time.time()
        assert now < deadline
        message.header.stamp, message.header.frame_id = encode.stamp(now - 0.001), "lens"
        writer.publish(message)
        info.publish(INFO)
        me = Telemetry("uav_1", now, (50, 20, 10), STILL, 1, FlightState.TRANSIT, "", attitude)
        vehicle.show([me])
        for _ in range(10):
            rclpy.spin_once(node, timeout_sec=0.01)
    node.destroy_subscription(reader)
    return scans[-1]


def box(u, v, track="", kind="person", score=0.9):
    detection = vision.Detection2D(id=track, results=[vision.ObjectHypothesisWithPose()])
    detection.results[0].hypothesis = vision.ObjectHypothesis(class_id=kind, score=score)
    detection.bbox.center.position = vision.Point2D(x=float(u), y=float(v))
    return detection


def test_boxes_are_projected_through_the_attitude(node):
    plumb = 400 - 200 * math.tan(PITCH)  # the row that looks straight down
    boxes = [box(400, plumb, "van"), box(500, 400, "17"), box(1, 400, score=0.1), box(400, 799)]
    scan = scan_of(node, "detections_2d", vision.Detection2DArray(detections=boxes))
    behind = 50 - 10 * math.tan(PITCH)
    assert scan.centre == pytest.approx((behind, 20))
    assert [each.target for each in scan.detections] == ["van", ""]
    assert scan.detections[0].position == pytest.approx((50, 20))
    assert scan.detections[1].position == pytest.approx((behind, 20 - 5 / math.cos(PITCH)))


def test_3d_detections_are_taken_in_any_frame(node):
    van = vision.Detection3D(results=box(0, 0, kind="van").results)
    van.bbox.center.position = encode.point((2, 0, 10))
    scan = scan_of(node, "detections_3d", vision.Detection3DArray(detections=[van]))
    assert scan.centre == pytest.approx((50, 20))
    assert scan.detections[0].position == pytest.approx((50 - 10 * math.sin(PITCH), 18))
