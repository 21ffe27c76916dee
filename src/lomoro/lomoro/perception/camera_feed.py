"""One UAV's camera: it joins each frame of the detector with its lens and its pose."""

from collections import deque
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

import numpy as np
from scipy.spatial.transform import Rotation

from lomoro.errors import InputError
from lomoro.model.geometry import Vector
from lomoro.model.mission import Mission
from lomoro.model.target import Scan
from lomoro.perception.detectors import Frame
from lomoro.perception.pictures import Box, Picture, ScanMaker
from lomoro.perception.projection import Lens, Resizing, Rows

_SECOND = 10**9  # stamps are in nanoseconds
_KEPT = 100  # lenses, as a zoom has one for each picture; and frames that wait for their poses
_EDGE = 0.02  # of the picture, by which a box's middle may lie outside it
_SAME_RAY = 0.1  # radians between the ray of a box's pixel and that of its point
_SAY_THE_SIZE = (
    "set the cameras node's `image_size` and `image_fit` to the picture that the boxes are in: "
    "640x640 and pad for Isaac ROS's YOLOv8, or the preview's size and crop for depthai-ros"
)

Poses = Callable[[str, int], tuple[Vector, Rotation]]
"""Gives a frame's place and turn in `map` at a stamp, or raises `NoPoseError`."""


class NoPoseError(InputError):
    """The pose may still come."""


@dataclass(frozen=True)
class Unread:
    """A frame that gives no scan, with the cause and the remedy."""

    topic: str
    why: str


class CameraFeed:
    def __init__(
        self,
        mission: Mission,
        uav: str,
        body_frame: str,
        maker: ScanMaker,
        poses: Poses,
        resizing: Resizing | None = None,
    ) -> None:
        self._uav, self._body_frame = mission.uavs[uav], body_frame
        self._maker, self._poses, self._resizing = maker, poses, resizing
        self._step = round(mission.step * _SECOND)
        self._lenses = deque[tuple[int, Lens]](maxlen=_KEPT)
        self._waiting = deque[Frame]()
        self._unposed_since: int | None = None
        self._may_be_resized = False

    def add_lens(self, stamp: int, lens: Lens) -> None:
        self._lenses.appendleft((stamp, lens))

    def add_frame(self, frame: Frame) -> None:
        self._may_be_resized |= frame.may_be_resized  # an empty frame bears no mark
        self._waiting.append(frame)

    def note_publisher(self, node: str) -> None:
        """Isaac ROS's nodes are `yolov8_decoder_node`, `rtdetr_decoder` and the like."""
        self._may_be_resized |= "_decoder" in node

    def take(self) -> Iterator[Scan | Unread]:
        """Yield what has become of the frames. A scan's time is its stamp, in seconds.

        A frame waits for its pose and lens until one that is a second newer has come. So no wall
        clock is read, and a simulator may be paused.
        """
        while self._waiting:
            frame, is_full = self._waiting[0], len(self._waiting) > _KEPT
            try:
                if scan := self._maker.scan_of(self._picture_of(frame)):
                    yield scan
                self._unposed_since = None
            except NoPoseError as error:
                if not (is_full or abs(self._waiting[-1].stamp - frame.stamp) >= _SECOND):
                    return
                # The first frames are older than the first pose, and that is no fault.
                self._unposed_since = self._unposed_since or frame.stamp
                if is_full or abs(frame.stamp - self._unposed_since) >= _SECOND:
                    yield Unread(frame.topic, str(error))
            except InputError as error:
                yield Unread(frame.topic, str(error))
            self._waiting.popleft()

    def _picture_of(self, frame: Frame) -> Picture:
        _, lens = min(self._lenses, key=lambda each: abs(each[0] - frame.stamp), default=(0, None))
        boxes = frame.boxes
        if lens is None and (not frame.is_3d or any(box.pixel for box in boxes)):
            raise NoPoseError("the lens is not known; publish `camera_info` in the UAV's namespace")
        if not (name := frame.frame_id or (lens.frame if lens else "")):
            raise InputError(
                "neither it nor `camera_info` has a `frame_id`; name the optical frame"
            )
        if lens:
            lens, boxes = self._fitted(frame, lens)
        is_optical = not frame.is_3d or bool(lens and lens.frame == name)
        eye, turn = self._poses(name, frame.stamp)
        _, before = self._poses(name, max(frame.stamp - self._step, 1))
        body, _ = self._poses(self._body_frame, frame.stamp)
        time = frame.stamp / _SECOND
        return Picture(self._uav.id, time, body, eye, turn, before, lens, boxes, is_optical)

    def _fitted(self, frame: Frame, lens: Lens) -> tuple[Lens, tuple[Box, ...]]:
        """Return the lens of what the detector saw, and the boxes in its pixels."""
        pixels: Rows = np.reshape([box.pixel or (0.0, 0.0) for box in frame.boxes], (-1, 2))
        if self._resizing:
            lens, pixels = self._resizing.undo(lens, pixels)
        elif not frame.is_3d or any(box.point is None for box in frame.boxes):
            self._check_size(lens)
        paired = zip(frame.boxes, pixels, strict=True)
        return lens, tuple(_at(box, pixel, lens) if box.pixel else box for box, pixel in paired)

    def _check_size(self, lens: Lens) -> None:
        """Boxes in a smaller picture also lie within the camera's, and would pass unnoticed."""
        (width, height), camera = lens.size, self._uav.camera
        is_larger = camera is not None and width > camera.pixels[0]
        if is_larger or (self._may_be_resized and width != height):
            raise InputError(
                f"its detector seems to work on a smaller picture than the {width:g}x{height:g} of "
                f"`camera_info`; {_SAY_THE_SIZE}"
            )


def _at(box: Box, pixel: Rows, lens: Lens) -> Box:
    """Return `box` at `pixel`, once that is shown to be a pixel of `lens`."""
    if np.abs(pixel / lens.size - 0.5).max() > 0.5 + _EDGE:
        raise InputError(f"a box lies outside the picture of `camera_info`; {_SAY_THE_SIZE}")
    box = replace(box, pixel=(float(pixel[0]), float(pixel[1])))
    if box.point is None:
        return box
    # DepthAI's y points up, against the optical frame in its header. The pixel tells which it is.
    (x, y, z), ray = box.point, lens.rays(pixel)[0]
    point = x, float(np.copysign(y, ray[1])), z
    if not np.linalg.norm(np.divide(point, np.linalg.norm(point)) - ray) <= _SAME_RAY:
        raise InputError(f"a box's pixel and its pose are in different places; {_SAY_THE_SIZE}")
    return replace(box, point=point)
