"""What real detectors publish becomes the right scan, or a message and no scan."""

import math

import pytest
from tests.perception import messages as sent
from tests.sites import town

from lomoro.errors import InputError
from lomoro.model.sensing.camera import Pointing
from lomoro.perception.camera_feed import CameraFeed, NoPoseError, Unread
from lomoro.perception.camera_trial import CameraTrial
from lomoro.perception.detectors import DetectorReader, wrong_type
from lomoro.perception.frames import optical_frame
from lomoro.perception.pictures import ScanMaker
from lomoro.perception.projection import Lens, Resizing

MISSION = town(uav={"sensor_range": 10, "altitude": 10}).mission
# From 10 m above [50, 20] with north at the top, pixel (730, 300) shows 3 m east and 2 m north.
PIXEL, PLACE = (730.0, 300.0), (53, 22)
TWO_D, THREE_D, YOLO = "detections_2d", "detections_3d", "yolo/detections"


class Camera:
    def __init__(self, info=None, size="", fit="pad", mission=MISSION, **filters):
        self.reader, self.height, self.poses_until = DetectorReader(**filters), 10.0, math.inf
        maker, resizing = ScanMaker(mission, 0.0, lambda *_: None), Resizing.parse(size, fit)
        self.feed = CameraFeed(mission, "uav_1", "body", maker, self.pose, resizing)
        self.feed.add_lens(0, Lens.of(info or sent.camera_info(), rectified=False))

    def pose(self, frame, stamp):
        if frame not in ("body", sent.OPTICAL, sent.OAK) or stamp > self.poses_until * 1e9:
            raise NoPoseError("no pose")
        return (50.0, 20.0, self.height), optical_frame(Pointing(90, 90, 60))

    def send(self, topic, message):
        try:
            self.feed.add_frame(self.reader.frame_of(topic, message))
        except InputError as error:
            return [Unread(topic, str(error))]
        return list(self.feed.take())

    def sees(self, topic, message):
        (scan,) = self.send(topic, message)
        return [pytest.approx(each.position, abs=0.02) for each in scan.detections]

    def complaint(self, topic, message):
        (unread,) = self.send(topic, message)
        assert unread.topic == topic
        return unread.why


@pytest.mark.parametrize("y", [2.0, -2.0], ids=["y up, as its firmware has it", "y down"])
def test_depthai_gives_metres_in_the_pose_and_pixels_in_the_box(y):
    assert Camera().sees(THREE_D, sent.array(sent.depthai_3d(*PIXEL, (3, y, 10)))) == [PLACE]


def test_depthai_beyond_its_stereo_range_is_placed_by_the_pixel_of_its_preview():
    preview, camera = (187.5, 125.0), Camera(size="300x300", fit="crop")
    assert camera.sees(THREE_D, sent.array(sent.depthai_3d(*preview, ()))) == [PLACE]
    assert camera.sees(TWO_D, sent.array(sent.depthai_2d(*preview), frame=sent.OAK)) == [PLACE]
    for topic, box in [
        (THREE_D, sent.depthai_3d(*preview, (3, 2, 10))),
        (THREE_D, sent.depthai_3d(*preview, ())),
        (TWO_D, sent.depthai_2d(*preview)),
    ]:
        assert "crop for depthai-ros" in Camera().complaint(topic, sent.array(box, frame=sent.OAK))
    assert "`image_size`" in Camera().complaint(TWO_D, sent.array(frame=sent.OAK))


def test_isaac_ros_names_no_frame_and_counts_in_its_networks_pixels():
    padded = sent.isaac_yolov8((365, 290))
    assert Camera(size="640x640").sees(TWO_D, padded) == [PLACE]
    assert Camera(sent.camera_info(640, 640, focus=150)).sees(TWO_D, padded) == [PLACE]
    for frame in padded, sent.isaac_yolov8():
        assert "640x640 and pad for Isaac ROS" in Camera().complaint(TWO_D, frame)
    nameless = Camera(sent.camera_info(frame=""), size="640x640")
    assert "`frame_id`" in nameless.complaint(TWO_D, padded)


def test_other_resized_boxes_are_told_by_their_node_or_by_the_cameras_pixels():
    camera, frame = Camera(), sent.array(sent.box_2d(365, 150))
    camera.feed.note_publisher("rtdetr_decoder")
    assert "`image_size`" in camera.complaint(TWO_D, frame)
    small = town(uav={"sensor_range": None, "camera": {"pixels": (640, 360), "field_of_view": 90}})
    assert "`image_size`" in Camera(mission=small.mission).complaint(TWO_D, frame)
    assert Camera(mission=small.mission, size="640x360").sees(TWO_D, frame) == [PLACE]


def test_yolo_ros_is_read_in_its_own_namespace_and_sent_there_from_any_other():
    frame = sent.array(sent.yolo_ros(*PIXEL), sent.yolo_ros(700, 400, "dog", 16))
    for classes in "Person, car", "0":
        assert Camera(classes=classes).sees(YOLO, frame) == [PLACE]
    why = wrong_type("/uav_1", THREE_D, "yolo_msgs/msg/DetectionArray")
    assert "published as yolo_msgs/msg/DetectionArray" in why
    assert "namespace:=/uav_1/yolo" in why
    assert "remap it to /uav_1/detections_3d" in wrong_type(
        "/uav_1", TWO_D, "vision_msgs/msg/Detection3DArray"
    )
    assert not wrong_type("/uav_1", TWO_D, "vision_msgs/msg/Detection2DArray")


def test_plain_3d_boxes_give_a_centre_or_a_pose():
    frame = sent.array(sent.box_3d(centre=(3, -2, 10)), sent.box_3d(pose=(3, -2, 10)))
    assert Camera().sees(THREE_D, frame) == [PLACE, PLACE]


def test_boxes_are_filtered_and_named():
    camera = Camera(classes="person", min_score=0.5)
    camera.reader.targets = {"van", "ann"}
    boxes = [("van", "", 0.9), ("person", "ann", 0.9), ("person", "17", 0.9), ("dog", "", 0.9)]
    frame = sent.array(*(sent.box_2d(*PIXEL, *each) for each in [*boxes, ("person", "", 0.1)]))
    assert [each.target for each in camera.send(TWO_D, frame)[0].detections] == ["van", "ann", ""]


@pytest.mark.parametrize(
    ("topic", "box", "settings", "cause"),
    [
        (THREE_D, sent.box_3d((3000, -2000, 10000)), {}, "below the ground; give metres"),
        (THREE_D, sent.box_3d((*PIXEL, 0)), {}, "above the ground; give metres"),
        (THREE_D, sent.box_3d(), {}, "has no position"),
        (THREE_D, sent.box_3d((math.nan, 0, 10)), {}, "no finite number"),
        (TWO_D, sent.box_2d(math.inf, 300), {}, "no finite number"),
        (TWO_D, sent.box_2d(0.57, 0.42), {}, "give them in pixels"),
        (TWO_D, sent.box_2d(1500, 900), {}, "outside the picture"),
        (TWO_D, sent.box_2d(320, 20), {"size": "640x640"}, "outside the picture"),
        (TWO_D, sent.box_2d(*PIXEL, kind="0"), {"classes": "person"}, "set `classes` by number"),
        (TWO_D, sent.box_2d(*PIXEL), {"classes": "0,2"}, "set `classes` by name"),
        (TWO_D, sent.box_2d(*PIXEL), {"min_score": 50}, "from 0 to 1"),
        (TWO_D, sent.box_2d(1200, 300), {"info": sent.camera_info(d=[-0.1])}, "calibrate it again"),
    ],
)
def test_a_frame_that_cannot_be_read_is_no_empty_look(topic, box, settings, cause):
    assert cause in Camera(**settings).complaint(topic, sent.array(box))


def test_near_the_ground_an_odd_depth_is_neither_a_scan_nor_a_fault():
    camera = Camera()
    camera.height = 0.3
    assert camera.send(THREE_D, sent.array(sent.box_3d((0, 0, 5)))) == []


def test_a_frame_waits_for_its_pose_however_long_the_clock_is_paused():
    camera = Camera()
    camera.poses_until = 99.9
    assert camera.send(TWO_D, sent.array()) == []
    assert [outcome for _ in range(1000) for outcome in camera.feed.take()] == []
    camera.poses_until = 100.0
    assert [scan.time for scan in camera.feed.take()] == [100.0]


def test_frames_that_stay_without_a_pose_are_told_of():
    camera = Camera()
    told = [camera.send(TWO_D, sent.array(seconds=100 + k / 2, frame="lens")) for k in range(6)]
    assert told == [[]] * 4 + [[Unread(TWO_D, "no pose")]] * 2
    assert "no stamp" in camera.complaint(TWO_D, sent.array(seconds=0))


@pytest.mark.parametrize(
    ("stamps", "late", "passed", "words"),
    [
        ([], 0, False, "nothing came on /uav_1/detections_2d"),
        ([0, 5], 0, False, "too few"),
        ([0, 0.5, 1], 30, False, "stamped -30 s from now"),
        ([0, 0.5, 1], 0, True, "2 a second"),
    ],
)
def test_a_camera_is_judged_before_a_flight(stamps, late, passed, words):
    trial = CameraTrial(MISSION)
    for stamp in stamps:
        trial.note_frame("/uav_1/detections_2d", stamp, stamp + late)
        trial.scans.append(stamp)
    check = trial.verdict("/uav_1")
    assert bool(check.trouble) != passed
    assert words in (check.trouble or check.found)
