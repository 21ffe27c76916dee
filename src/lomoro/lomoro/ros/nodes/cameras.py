"""Turns what each UAV's detector publishes into scans in `map`."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from importlib.util import find_spec
from typing import Any

from lomoro_interfaces import msg
from rclpy.time import Time
from scipy.spatial.transform import Rotation
from sensor_msgs.msg import CameraInfo
from tf2_msgs.msg import TFMessage
from tf2_ros import Buffer, ExtrapolationException, TransformException
from vision_msgs.msg import Detection2DArray, Detection3DArray

from lomoro.errors import InputError
from lomoro.model.geometry import Vector
from lomoro.model.sensing.looks import TARGET_HEIGHT
from lomoro.model.target import Scan
from lomoro.perception.camera_feed import CameraFeed, NoPoseError, Unread
from lomoro.perception.detectors import TOPICS, DetectorReader, Frame, wrong_type
from lomoro.perception.pictures import ScanMaker
from lomoro.perception.projection import FITS, Lens, Resizing
from lomoro.ros import topics
from lomoro.ros.convert import decode, encode
from lomoro.ros.nodes.base import MissionNode
from lomoro.ros.topics import Topic

_CAMERA_INFO = Topic("camera_info", CameraInfo, depth=10)
_TF, _TF_STATIC = Topic("tf", TFMessage, depth=100), Topic("tf_static", TFMessage, True, 100)
_RETRY, _SURVEY = 0.05, 1.0  # wall-clock seconds


def _detector_topics() -> Iterator[Topic]:
    yield Topic("detections_2d", Detection2DArray, depth=10)
    yield Topic("detections_3d", Detection3DArray, depth=10)
    if find_spec("yolo_msgs"):  # only those who use yolo_ros have it
        from yolo_msgs.msg import DetectionArray

        yield Topic("yolo/detections", DetectionArray, depth=10)


class CamerasNode(MissionNode):
    """One for the whole fleet, as one for each UAV would each have to hear every UAV's TF."""

    time_source = ""

    def __init__(self) -> None:
        super().__init__("cameras")
        self._reader = DetectorReader(
            self.setting("classes", "", "The `class_id`s to keep, with commas; empty for all"),
            self.setting("min_score", 0.0, "The least score of a detection to keep"),
        )
        self._rectified = self.setting("rectified", False, "Whether boxes are in rectified images")
        resizing = Resizing.parse(
            self.setting("image_size", "", "The picture that boxes are in, if not `camera_info`'s"),
            self.setting("image_fit", "pad", "How that was made of the camera's", choices=FITS),
        )
        height = self.setting("target_height", TARGET_HEIGHT, "Metres up to the middle of a box")
        maker = ScanMaker(self.mission, height, self.warn_of_footprint)
        self.tf, self._scans = Buffer(), self.writer(topics.DETECTIONS)
        self._feeds = {
            uav: CameraFeed(self.mission, uav, topics.body_frame(uav), maker, self._pose, resizing)
            for uav in self.mission.uavs
        }
        self._topics = {topic.name: topic for topic in _detector_topics()}
        self.listen(_TF, partial(self._on_tf, False))
        self.listen(_TF_STATIC, partial(self._on_tf, True))
        self.listen(topics.BRIEFINGS, self._on_briefings)
        for uav in self._feeds:
            self.listen(_CAMERA_INFO.of(uav), partial(self._on_info, uav))
            for name, topic in self._topics.items():
                self.listen(topic.of(uav), partial(self._on_detections, uav, name))
        self.every(_RETRY, self._convert_all)
        self.every(_SURVEY, self._survey)

    def take_frame(self, uav: str, frame: Frame) -> None:
        self._feeds[uav].add_frame(frame)
        self._convert(uav)

    def take_scan(self, scan: Scan) -> None:
        self._scans.publish(encode.scan(replace(scan, time=scan.time - self.state.start)))

    def complain(self, uav: str, topic: str, why: str) -> None:
        name = self.topic_of(uav, topic)
        self.warn_seldom(name, f"cannot use {name}: {why}")

    def warn_of_footprint(self, uav: str, warning: str) -> None:
        self.warn_seldom(f"footprint {uav}", warning)

    def topic_of(self, uav: str, name: str) -> str:
        return self.resolve(Topic(name, object).of(uav).name)

    def _on_tf(self, static: bool, message: TFMessage) -> None:
        for link in message.transforms:
            (self.tf.set_transform_static if static else self.tf.set_transform)(link, "tf")

    def _on_briefings(self, message: msg.BriefingArray) -> None:
        self._reader.targets = {each.target for each in message.briefings}

    def _on_info(self, uav: str, message: CameraInfo) -> None:
        try:
            lens = Lens.of(message, self._rectified)
        except InputError as error:
            self.complain(uav, _CAMERA_INFO.name, str(error))
        else:
            self._feeds[uav].add_lens(Time.from_msg(message.header.stamp).nanoseconds, lens)

    def _on_detections(self, uav: str, topic: str, message: Any) -> None:
        try:
            self.take_frame(uav, self._reader.frame_of(topic, message))
        except InputError as error:
            self.dropped += 1
            self.complain(uav, topic, str(error))

    def _convert_all(self) -> None:
        for uav in self._feeds:
            self._convert(uav)

    def _convert(self, uav: str) -> None:
        for outcome in self._feeds[uav].take():
            if isinstance(outcome, Unread):
                self.dropped += 1
                self.complain(uav, outcome.topic, outcome.why)
            else:
                self.take_scan(outcome)

    def _survey(self) -> None:
        """DDS delivers nothing from a publisher of another type, and says nothing of it."""
        for uav, feed in self._feeds.items():
            namespace = self.topic_of(uav, "").rstrip("/")
            for topic in TOPICS:
                for each in self.get_publishers_info_by_topic(self.topic_of(uav, topic)):
                    feed.note_publisher(each.node_name)
                    if why := wrong_type(namespace, topic, each.topic_type):
                        self.complain(uav, topic, why)
                    elif topic not in self._topics:
                        why = f"{each.topic_type} is not installed here; source its workspace"
                        self.complain(uav, topic, why)

    def _pose(self, frame: str, stamp: int) -> tuple[Vector, Rotation]:
        try:
            link = self.tf.lookup_transform_core(topics.FRAME, frame, Time(nanoseconds=stamp))
        except ExtrapolationException as error:
            remedy = "stamp images by the same clock as the vehicle's TF"
            raise NoPoseError(f"TF has no pose at its stamp; {remedy} ({error})") from None
        except TransformException:
            remedy = "publish the camera's mount, as a static transform from the UAV's `base_link`"
            raise NoPoseError(f"TF does not join `{frame}` to `map`; {remedy}") from None
        place, turn = link.transform.translation, link.transform.rotation
        return decode.vector(place), Rotation.from_quat(decode.quaternion(turn))
