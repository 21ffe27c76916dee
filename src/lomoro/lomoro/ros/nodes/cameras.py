"""Turns each UAV's `vision_msgs` detections into scans in `map`."""

import math
import time
from collections import deque
from functools import partial
from typing import Any

import numpy as np
from rclpy.time import Time
from sensor_msgs.msg import CameraInfo
from tf2_msgs.msg import TFMessage
from tf2_ros import Buffer, TransformException
from vision_msgs.msg import Detection2DArray, Detection3DArray

from lomoro.errors import InputError
from lomoro.model.geometry import Point
from lomoro.model.target import Detection, Scan
from lomoro.perception.projection import Lens, on_the_ground
from lomoro.perception.rotations import rotation
from lomoro.ros import topics
from lomoro.ros.convert import decode, encode
from lomoro.ros.nodes.base import MissionNode
from lomoro.ros.nodes.vehicle_topics import body_frame
from lomoro.ros.topics import Topic

_DETECTIONS_2D = Topic("detections_2d", Detection2DArray, depth=10)
_DETECTIONS_3D = Topic("detections_3d", Detection3DArray, depth=10)
_CAMERA_INFO = Topic("camera_info", CameraInfo)
_TF_STATIC = Topic("tf_static", TFMessage, latched=True, depth=100)
_RETRY, _TF_PATIENCE = 0.05, 1.0  # wall-clock seconds
_AT_HEIGHT = 0.9  # of its altitude, from which a UAV's camera should cover its `sensor_range`


class CamerasNode(MissionNode):
    """One for the whole fleet, as one for each UAV would each have to hear every UAV's TF."""

    time_source = ""

    def __init__(self) -> None:
        super().__init__("cameras")
        classes = self.setting("classes", "", "The `class_id`s to keep, with commas; empty for all")
        self._classes = set(filter(None, classes.split(",")))
        self._min_score = self.setting("min_score", 0.0, "The least score of a detection to keep")
        self._rectified = self.setting(
            "rectified", False, "Whether 2D boxes are in rectified images"
        )
        self._height = self.setting(
            "target_height", 0.0, "Metres from the ground to a box's middle"
        )
        self._tf, self._scans = Buffer(), self.writer(topics.DETECTIONS)
        self._present: set[str] = set()
        self._lenses: dict[str, Lens] = {}
        self._waiting: dict[str, deque[tuple[float, Any]]] = {u: deque() for u in self.mission.uavs}
        self.listen(Topic("tf", TFMessage, depth=100), partial(self._on_tf, False))
        self.listen(_TF_STATIC, partial(self._on_tf, True))
        self.listen(topics.BRIEFINGS, self._on_briefings)
        for uav in self.mission.uavs:
            self.listen(_CAMERA_INFO.of(uav), partial(self._on_info, uav))
            for topic in _DETECTIONS_2D, _DETECTIONS_3D:
                self.listen(topic.of(uav), partial(self._on_detections, uav))
        self.every(_RETRY, self._convert_all)

    def _on_tf(self, static: bool, message: TFMessage) -> None:
        for link in message.transforms:
            (self._tf.set_transform_static if static else self._tf.set_transform)(link, "tf")

    def _on_briefings(self, message: Any) -> None:
        self._present = {each.target for each in message.briefings}

    def _on_info(self, uav: str, message: CameraInfo) -> None:
        self._lenses[uav] = Lens.of(message, self._rectified)

    def _on_detections(self, uav: str, message: Any) -> None:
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
                if scan := self._scan_of(uav, message):
                    self._scans.publish(encode.scan(scan))
            except (TransformException, InputError) as error:
                is_early = isinstance(error, TransformException)
                if is_early and time.monotonic() < came_at + _TF_PATIENCE:
                    return
                self.dropped += 1
                self.warn_seldom(uav, f"dropped detections of {uav}: {error}")
            waiting.popleft()

    def _scan_of(self, uav: str, message: Any) -> Scan | None:
        stamp, kept = message.header.stamp, list(filter(self._is_wanted, message.detections))
        if not (stamp.sec or stamp.nanosec):
            raise InputError("they have no stamp; give them their image's")
        eye, turn = self._pose(message.header.frame_id, stamp)
        body = self._pose(body_frame(uav), stamp)[0]
        is_up = body[2] >= _AT_HEIGHT * self.mission.uavs[uav].flight_altitude
        if isinstance(message, Detection3DArray):
            middles = np.reshape([_middle_of(each) for each in kept], (-1, 3))
            centre, places = body[:2], (eye + middles @ turn.T)[:, :2]
        else:
            centre, places = self._project(uav, kept, eye, turn, is_up)
        if not np.isfinite(centre).all():
            if is_up:
                raise InputError("its camera does not look down; is the frame an optical one?")
            return None
        reach = self.mission.uavs[uav].footprint + 3 * self.mission.sensing.noise
        detections = (
            Detection(self._name_of(each), _point(place))
            for each, place in zip(kept, places, strict=True)
            if math.dist(place, centre) <= reach
        )
        return Scan(uav, decode.seconds(stamp), _point(centre), tuple(detections))

    def _project(
        self, uav: str, kept: list[Any], eye: np.ndarray, turn: np.ndarray, is_up: bool
    ) -> tuple[np.ndarray, np.ndarray]:
        """Return where the middle of the image is on the ground, and where the boxes are."""
        if uav not in self._lenses:
            raise InputError(f"2D ones need {self.resolve(_CAMERA_INFO.of(uav).name)}")
        lens = self._lenses[uav]
        x, y = lens.size[0] / 2, lens.size[1] / 2
        boxes = [(each.bbox.center.position.x, each.bbox.center.position.y) for each in kept]
        pixels = [(x, y), (0, y), (2 * x, y), (x, 0), (x, 2 * y), *boxes]
        places = on_the_ground(eye, lens.rays(pixels) @ turn.T, self._height)
        covered = np.fmin.reduce(np.linalg.norm(places[1:5] - places[0], axis=1))
        if is_up and covered < _AT_HEIGHT * self.mission.uavs[uav].footprint:
            news = f"the camera of {uav} covers {covered:.0f} m; lower its `sensor_range` to that"
            self.warn_seldom("footprint", news)
        return places[0], places[5:]

    def _pose(self, frame: str, stamp: Any) -> tuple[np.ndarray, np.ndarray]:
        link = self._tf.lookup_transform_core(topics.FRAME, frame, Time.from_msg(stamp)).transform
        return np.array(decode.vector(link.translation)), rotation(decode.quaternion(link.rotation))

    def _is_wanted(self, detection: Any) -> bool:
        """One with no hypothesis is kept: some detectors know only one kind of thing."""
        return not detection.results or any(
            each.hypothesis.score >= self._min_score
            and (not self._classes or each.hypothesis.class_id in self._classes | self._present)
            for each in detection.results
        )

    def _name_of(self, detection: Any) -> str:
        """A detector's own track numbers and classes, such as `17` or `person`, name nobody."""
        best = max(detection.results, key=lambda each: each.hypothesis.score, default=None)
        names = detection.id, best.hypothesis.class_id if best else ""
        return next((name for name in names if name in self._present), "")


def _middle_of(detection: Any) -> tuple[float, ...]:
    """Some detectors fill in the box, and others only a hypothesis's pose."""
    places = [detection.bbox.center.position, *(r.pose.pose.position for r in detection.results)]
    return next((xyz for each in places if any(xyz := (each.x, each.y, each.z))), (0.0, 0.0, 0.0))


def _point(place: np.ndarray) -> Point:
    return float(place[0]), float(place[1])
