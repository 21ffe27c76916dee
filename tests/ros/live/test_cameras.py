"""`vision_msgs` detections, through real TF, to scans."""

import math
import time
from concurrent.futures import ThreadPoolExecutor

import pytest
import rclpy
from geometry_msgs.msg import TransformStamped
from lomoro_interfaces import msg
from sensor_msgs.msg import CameraInfo
from tests.ros.live.rig import PATIENCE, Probe

from lomoro import load_scenario
from lomoro.model.geometry import STILL
from lomoro.model.uav import FlightState, Telemetry
from lomoro.ros import topics
from lomoro.ros.bringup.camera_check import check_cameras
from lomoro.ros.convert import decode, encode
from lomoro.ros.nodes.vehicle_topics import VehicleTopics
from lomoro.ros.topics import Topic

vision = pytest.importorskip("vision_msgs.msg", reason="needs vision_msgs")
tf2_ros = pytest.importorskip("tf2_ros", reason="needs tf2_ros")
TFMessage = pytest.importorskip("tf2_msgs.msg", reason="needs tf2_ros").TFMessage

DOWN = (math.sqrt(0.5), -math.sqrt(0.5), 0, 0)  # the top of the image is the nose
PITCH = math.radians(10)  # nose down, so that the camera looks backwards
INFO = CameraInfo(width=800, height=800, k=[200.0, 0, 400, 0, 200, 400, 0, 0, 1])
INFO.header.frame_id = "lens"
MOUNT = TransformStamped(header=encode.header(0), child_frame_id="lens")
MOUNT.header.frame_id, MOUNT.transform.rotation = "uav_1/base_link", encode.quaternion(DOWN)


@pytest.fixture(scope="module")
def node():
    from lomoro.ros.nodes.cameras import CamerasNode

    settings = "scenario:=px4_field", "min_score:=0.5", "target_height:=0"
    rclpy.init(args=["--ros-args", *(word for each in settings for word in ("-p", each))])
    node = CamerasNode()
    tf2_ros.StaticTransformBroadcaster(node).sendTransform(MOUNT)
    node.writer(topics.BRIEFINGS).publish(msg.BriefingArray(briefings=[msg.Briefing(target="van")]))
    yield node
    node.destroy_node()
    rclpy.shutdown()


def spin(node):
    for _ in range(10):
        rclpy.spin_once(node, timeout_sec=0.01)


def scan_of(node, topic, message, frame="lens"):
    """Send it from 10 m above [50, 20], pitched and facing east, until a scan comes."""
    scans, vehicle = [], VehicleTopics(node, ["uav_1"])
    writer = node.writer(Topic(f"uav_1/{topic}", type(message)))
    info = node.writer(Topic("uav_1/camera_info", CameraInfo))
    reader = node.listen(topics.DETECTIONS, lambda scan: scans.append(decode.scan(scan)))
    attitude, deadline = (0, math.sin(PITCH / 2), 0, math.cos(PITCH / 2)), time.time() + PATIENCE
    while not any(each.target for scan in scans for each in scan.detections):
        now = time.time()
        assert now < deadline
        message.header.stamp, message.header.frame_id = encode.stamp(now - 0.001), frame
        writer.publish(message)
        info.publish(INFO)
        me = Telemetry("uav_1", now, (50, 20, 10), STILL, 1, FlightState.TRANSIT, "", attitude)
        vehicle.show([me])
        spin(node)
    node.destroy_subscription(reader)
    node.destroy_publisher(writer)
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
    van.bbox.center.position = encode.point((52, 18, 0))
    scan = scan_of(node, "detections_3d", vision.Detection3DArray(detections=[van]), "map")
    assert scan.centre == pytest.approx((50, 20))
    assert scan.detections[0].position == pytest.approx((52, 18))


def test_depthai_is_read_by_its_pose(node):
    van = vision.Detection3D(results=box(0, 0, kind="van").results)
    van.bbox.center.position, van.bbox.size.z = encode.point((440, 380, 0)), 0.01
    van.results[0].pose.pose.position = encode.point((2, 1, 10))
    scan = scan_of(node, "detections_3d", vision.Detection3DArray(detections=[van]))
    east = 50 + math.cos(PITCH) - 10 * math.sin(PITCH)
    assert scan.detections[0].position == pytest.approx((east, 18))


def test_isaac_ros_is_read_in_the_frame_of_its_camera_info(node):
    frame = vision.Detection2DArray(detections=[box(400, 400, "van")])
    scan = scan_of(node, "detections_2d", frame, frame="")
    assert scan.detections[0].position == pytest.approx((50 - 10 * math.tan(PITCH), 20))


def test_yolo_ros_is_read_in_its_namespace_and_named_anywhere_else(node):
    yolo = pytest.importorskip("yolo_msgs.msg", reason="needs yolo_msgs, as well as vision_msgs")
    van = yolo.Detection(class_name="van", score=0.9)
    van.bbox.center.position = yolo.Point2D(x=400.0, y=400.0)
    scan = scan_of(node, "yolo/detections", yolo.DetectionArray(detections=[van]))
    assert scan.detections[0].position == pytest.approx((50 - 10 * math.tan(PITCH), 20))
    with Probe() as detector:
        detector.node.create_publisher(yolo.DetectionArray, "/uav_2/detections_3d", 10)
        told = "cannot use /uav_2/detections_3d: it is published as yolo_msgs/msg/DetectionArray"
        detector.until(lambda: told in node.health().message, lambda: spin(node))


def test_the_cameras_are_checked_before_a_flight():
    """With no TF of any vehicle: uav_1 is right, uav_2 has no mount, and uav_3 is silent."""
    frames = {"uav_1": "lens", "uav_2": "unmounted"}
    with Probe(site="/north") as detector, ThreadPoolExecutor() as pool:
        publisher = detector.node.create_publisher
        mount = publisher(TFMessage, "tf_static", topics.STATE.writer)
        mount.publish(TFMessage(transforms=[MOUNT]))
        boxes = {
            uav: publisher(vision.Detection2DArray, f"{uav}/detections_2d", 1) for uav in frames
        }
        infos = [publisher(CameraInfo, f"{uav}/camera_info", 1) for uav in frames]

        def detect():
            for (uav, frame), info in zip(frames.items(), infos, strict=True):
                message = vision.Detection2DArray(header=encode.header(time.time()))
                message.header.frame_id = frame
                info.publish(INFO)
                boxes[uav].publish(message)

        checks = pool.submit(check_cameras, load_scenario("px4_field"), "/north")
        detector.until(checks.done, detect)
    (right,), (unmounted,), (silent,), _ = checks.result().values()
    assert not right.trouble
    assert "/north/uav_2/detections_2d: TF does not join `unmounted`" in unmounted.trouble
    assert "nothing came on /north/uav_3/" in silent.trouble
