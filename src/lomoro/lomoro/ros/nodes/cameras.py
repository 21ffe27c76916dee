"""Turns each UAV's `vision_msgs` detections into scans in `map`."""

import time
from collections import deque
from functools import partial

import numpy as np
from lomoro_interfaces import msg
from rclpy.time import Time
from scipy.spatial.transform import Rotation
from sensor_msgs.msg import CameraInfo
from tf2_msgs.msg import TFMessage
from tf2_ros import Buffer, TransformException
from vision_msgs.msg import Detection2D, Detection2DArray, Detection3D, Detection3DArray

from lomoro.errors import InputError
from lomoro.model.geometry import Vector
from lomoro.model.sensing.looks import TARGET_HEIGHT
from lomoro.perception.pictures import Picture, ScanMaker
from lomoro.perception.projection import Lens
from lomoro.ros import topics
from lomoro.ros.convert import decode, encode
from lomoro.ros.nodes.base import MissionNode
from lomoro.ros.topics import Topic

_DETECTIONS_2D = Topic("detections_2d", Detection2DArray, depth=10)
_DETECTIONS_3D = Topic("detections_3d", Detection3DArray, depth=10)
_CAMERA_INFO = Topic("camera_info", CameraInfo, depth=10)
_TF_STATIC = Topic("tf_static", TFMessage, latched=True, depth=100)
_RETRY, _TF_PATIENCE = 0.05, 1.0  # wall-clock seconds
_LENSES_KEPT = 100  # a zoom has a new lens for each picture, and detections come later than it


class CamerasNode(MissionNode):
    """One for the whole fleet, as one for each UAV would each have to hear every UAV's TF."""

    time_source = ""

    def __init__(self) -> None:
        super().__init__("cameras")
        classes = self.setting("classes", "", "The `class_id`s to keep, with commas; empty for all")
        self._classes = set(filter(None, classes.split(",")))
        self._min_score = self.setting("min_score", 0.0, "The least score of a detection to keep")
        self._rectified = self.setting("rectified", False, "Whether boxes are in rectified images")
        height = self.setting("target_height", TARGET_HEIGHT, "Metres up to the middle of a box")
        self._maker = ScanMaker(self.mission, height, partial(self.warn_seldom, "footprint"))
        self._tf, self._scans = Buffer(), self.writer(topics.DETECTIONS)
        self._present: set[str] = set()
        uavs = self.mission.uavs
        self._lenses = {uav: deque[tuple[float, Lens]](maxlen=_LENSES_KEPT) for uav in uavs}
        self._waiting = {uav: deque[tuple[float, Detection2DArray]]() for uav in uavs}
        self.listen(Topic("tf", TFMessage, depth=100), partial(self._on_tf, False))
        self.listen(_TF_STATIC, partial(self._on_tf, True))
        self.listen(topics.BRIEFINGS, self._on_briefings)
        for uav in uavs:
            self.listen(_CAMERA_INFO.of(uav), partial(self._on_info, uav))
            for topic in _DETECTIONS_2D, _DETECTIONS_3D:
                self.listen(topic.of(uav), partial(self._on_detections, uav))
        self.every(_RETRY, self._convert_all)

    def _on_tf(self, static: bool, message: TFMessage) -> None:
        for link in message.transforms:
            (self._tf.set_transform_static if static else self._tf.set_transform)(link, "tf")

    def _on_briefings(self, message: msg.BriefingArray) -> None:
        self._present = {each.target for each in message.briefings}

    def _on_info(self, uav: str, message: CameraInfo) -> None:
        lens = Lens.of(message, self._rectified)
        self._lenses[uav].appendleft((decode.seconds(message.header.stamp), lens))

    def _on_detections(self, uav: str, message: Detection2DArray | Detection3DArray) -> None:
        self._waiting[uav].append((time.monotonic(), message))
        self._convert(uav)

    def _convert_all(self) -> None:
        for uav in self._waiting:
            self._convert(uav)

    def _convert(self, uav: str) -> None:
        """An image may be newer than the latest pose, and then waits for the next."""
        waiting = self._waiting[uav]
        while waiting:
            came_at, message = waiting[0]
            try:
                if scan := self._maker.scan_of(self._picture_of(uav, message)):
                    self._scans.publish(encode.scan(scan))
            except (TransformException, InputError) as error:
                is_early = isinstance(error, TransformException)
                if is_early and time.monotonic() < came_at + _TF_PATIENCE:
                    return
                self.dropped += 1
                self.warn_seldom(uav, f"dropped detections of {uav}: {error}")
            waiting.popleft()

    def _picture_of(self, uav: str, message: Detection2DArray | Detection3DArray) -> Picture:
        frame, stamp = message.header.frame_id, Time.from_msg(message.header.stamp)
        if not stamp.nanoseconds:
            raise InputError("they have no stamp; give them their image's")
        when = decode.seconds(message.header.stamp)
        eye, turn = self._pose(frame, stamp)
        earlier = max(stamp.nanoseconds - round(self.mission.step * 1e9), 1)
        before = self._pose(frame, Time(nanoseconds=earlier))[1]
        body = self._pose(topics.body_frame(uav), stamp)[0]
        nearest = min(self._lenses[uav], key=lambda each: abs(each[0] - when), default=(0, None))
        kept = list(filter(self._is_wanted, message.detections))
        if isinstance(message, Detection3DArray):
            found = np.reshape([_middle_of(each) for each in kept], (-1, 3))
        else:
            middles = (each.bbox.center.position for each in kept)
            found = np.reshape([(each.x, each.y) for each in middles], (-1, 2))
        names = [self._name_of(each) for each in kept]
        return Picture(uav, when, body, eye, turn, before, nearest[1], names, found)

    def _pose(self, frame: str, stamp: Time) -> tuple[Vector, Rotation]:
        link = self._tf.lookup_transform_core(topics.FRAME, frame, stamp).transform
        return decode.vector(link.translation), Rotation.from_quat(decode.quaternion(link.rotation))

    def _is_wanted(self, detection: Detection2D | Detection3D) -> bool:
        """One with no hypothesis is kept: some detectors know only one kind of thing."""
        return not detection.results or any(
            each.hypothesis.score >= self._min_score
            and (not self._classes or each.hypothesis.class_id in self._classes | self._present)
            for each in detection.results
        )

    def _name_of(self, detection: Detection2D | Detection3D) -> str:
        """A detector's own track numbers and classes, such as `17` or `person`, name nobody."""
        best = max(detection.results, key=lambda each: each.hypothesis.score, default=None)
        names = detection.id, best.hypothesis.class_id if best else ""
        return next((str(name) for name in names if name in self._present), "")


def _middle_of(detection: Detection3D) -> tuple[float, ...]:
    """Some detectors fill in the box, and others only a hypothesis's pose."""
    places = [detection.bbox.center.position, *(r.pose.pose.position for r in detection.results)]
    return next((xyz for each in places if any(xyz := (each.x, each.y, each.z))), (0.0, 0.0, 0.0))
