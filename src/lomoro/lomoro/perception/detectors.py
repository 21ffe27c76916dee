"""Reads what detectors publish: `vision_msgs` as each of them fills it in, and `yolo_msgs`.

The messages are taken by their fields, so this needs neither package.
"""

import math
from collections.abc import Collection
from dataclasses import dataclass
from typing import Any

from lomoro.errors import InputError
from lomoro.model.geometry import Vector
from lomoro.model.limits import MAGNITUDE
from lomoro.perception.pictures import Box
from lomoro.refusal import quoted

TOPICS = {
    "detections_2d": "vision_msgs/msg/Detection2DArray",
    "detections_3d": "vision_msgs/msg/Detection3DArray",
    # Not yolo_ros's 3D topic, whose arrays are also empty when depth or TF is missing.
    "yolo/detections": "yolo_msgs/msg/DetectionArray",
}
"""The type of each topic under a UAV's namespace."""

_DEPTHAI_FRAME = "_rgb_camera_optical_frame"
_DEPTHAI_THICKNESS = 0.01  # the `size.z` of depthai-ros's 3D boxes, whose x and y are in pixels


@dataclass(frozen=True)
class Frame:
    """What a detector said of one picture."""

    topic: str
    stamp: int
    """In nanoseconds."""
    frame_id: str
    boxes: tuple[Box, ...]
    is_3d: bool
    may_be_resized: bool
    """Whether it bears the mark of a detector that gives boxes in its network's own pixels."""


@dataclass(frozen=True)
class _Guess:
    """One of a detector's hypotheses of what a box shows."""

    labels: tuple[str, ...]
    score: float


class DetectorReader:
    def __init__(self, classes: str = "", min_score: float = 0.0) -> None:
        """`classes` are those to keep, with commas between. Without any, all are kept."""
        self._classes = {each.strip().casefold() for each in classes.split(",")} - {""}
        self._min_score = min_score
        self.targets: Collection[str] = ()
        """The names that a box can bear."""

    def frame_of(self, topic: str, message: Any) -> Frame:
        """Read a message from one of `TOPICS`, or raise `InputError`."""
        header, is_3d = message.header, topic.endswith("detections_3d")
        if not (stamp := header.stamp.sec * 10**9 + header.stamp.nanosec) > 0:
            raise InputError("it has no stamp; give it the stamp of its image")
        is_depthai = topic == "detections_2d" and header.frame_id.endswith(_DEPTHAI_FRAME)
        # Isaac ROS's YOLOv8 decoder names no frame.
        boxes, may_be_resized = [], is_depthai or not header.frame_id
        for each in message.detections:
            guesses = _guesses_of(each)
            pixel, point = _place_in_3d(each) if is_3d else (_xyz(each.bbox.center.position), None)
            may_be_resized |= is_3d and bool(pixel)
            if self._is_wanted(guesses):
                boxes.append(Box(self._name_of(each.id, guesses), pixel and pixel[:2], point))
        pixels = [box.pixel for box in boxes if box.pixel]
        if pixels and max(map(max, pixels)) <= 1:
            raise InputError("its boxes are within one pixel of the corner; give them in pixels")
        return Frame(topic, stamp, header.frame_id, tuple(boxes), is_3d, may_be_resized)

    def _is_wanted(self, guesses: list[_Guess]) -> bool:
        """One with no hypothesis is kept: some detectors know only one kind of thing."""
        if any(guess.score <= 1 < self._min_score for guess in guesses):
            raise InputError("its scores are from 0 to 1; set `min_score` within that")
        return not guesses or any(
            not guess.score < self._min_score and self._is_of_a_class(guess) for guess in guesses
        )

    def _is_of_a_class(self, guess: _Guess) -> bool:
        """Isaac ROS and depthai-ros number their classes, and no name would ever match those."""
        if not self._classes or any(label in self.targets for label in guess.labels):
            return True
        if not {each.isdecimal() for each in guess.labels} & {*map(str.isdecimal, self._classes)}:
            label = guess.labels[0]
            how = "by number (a person is 0 in COCO)" if label.isdecimal() else "by name"
            raise InputError(f"it gives classes such as {quoted(label)}; set `classes` {how}")
        return any(label.casefold() in self._classes for label in guess.labels)

    def _name_of(self, track: str, guesses: list[_Guess]) -> str:
        """A detector's own track numbers and classes, such as `17` or `person`, name nobody."""
        best = max(guesses, key=lambda guess: guess.score, default=_Guess((), 0.0))
        return next((name for name in (track, *best.labels[:1]) if name in self.targets), "")


def wrong_type(namespace: str, topic: str, kind: str) -> str:
    """Return the cause and the remedy, if `topic` of a UAV is published as a `kind` not its own."""
    if kind == TOPICS[topic]:
        return ""
    if kind == TOPICS["yolo/detections"]:
        remedy = f"launch yolo_ros with namespace:={namespace}/yolo, and its `detections` are read"
    elif right := [name for name, own in TOPICS.items() if own == kind]:
        remedy = f"remap it to {namespace}/{right[0]}"
    else:
        remedy = "have the detector publish that"
    return f"it is published as {kind}, and is read as {TOPICS[topic]}; {remedy}"


def _guesses_of(detection: Any) -> list[_Guess]:
    if hasattr(detection, "class_name"):  # yolo_msgs
        return [_Guess((detection.class_name, str(detection.class_id)), detection.score)]
    return [_Guess((r.hypothesis.class_id,), r.hypothesis.score) for r in detection.results]


def _place_in_3d(detection: Any) -> tuple[Vector | None, Vector | None]:
    """Return the pixel and the point. Some fill in the box, and others a hypothesis's pose."""
    centre = _xyz(detection.bbox.center.position)
    poses = (_xyz(each.pose.pose.position) for each in detection.results)
    pose = next(filter(any, poses), None)
    if not centre[2] and math.isclose(detection.bbox.size.z, _DEPTHAI_THICKNESS, rel_tol=1e-3):
        return centre, pose  # which is all zeros beyond the reach of its stereo pair
    if not (point := centre if any(centre) else pose):
        raise InputError("a detection has no position; give the box's centre or a pose, in metres")
    return None, point


def _xyz(position: Any) -> Vector:
    xyz = position.x, position.y, getattr(position, "z", 0.0)
    if not all(abs(each) <= MAGNITUDE.most for each in xyz):
        raise InputError("a detection's position is no finite number; leave such ones out")
    return xyz
