"""Turns what a detector found in one picture into a scan in `map`."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.spatial.transform import Rotation

from lomoro.errors import InputError
from lomoro.model.geometry import Point, Vector, flat
from lomoro.model.mission import Mission
from lomoro.model.sensing.camera import Pointing
from lomoro.model.target import Detection, Scan
from lomoro.perception.projection import Lens, Rows, on_the_ground

_AT_HEIGHT = 0.9  # of its altitude, from which a UAV's camera should cover its `sensor_range`
_OFF_THE_GROUND = 0.5  # of the camera's height: a point so far above or below it is a mistake
_TALLEST = 3.0  # metres
_NEARLY_DOWN = 80.0  # degrees of pitch from which the axis says less of the yaw than the sides do


@dataclass(frozen=True, slots=True)
class Box:
    """Something that a detector found. It has a `pixel`, a `point` or both."""

    name: str
    """Empty if it was not recognised."""
    pixel: Point | None = None
    point: Vector | None = None
    """In metres, in the picture's frame."""


@dataclass(frozen=True)
class Picture:
    """Where a camera was when it took a picture, and what was found in it."""

    uav: str
    time: float
    body: Vector
    """The UAV's position."""
    eye: Vector
    turn: Rotation
    """Turns the camera's optical frame into `map`."""
    turn_before: Rotation
    """The same, one step earlier."""
    lens: Lens | None
    boxes: Sequence[Box]
    is_optical: bool = True
    """Whether its frame is that of `lens`. Points for a `sensor_range` may be in any other."""


class _OffTheGroundError(InputError):
    pass


class ScanMaker:
    def __init__(
        self, mission: Mission, target_height: float, warn: Callable[[str, str], None]
    ) -> None:
        """`warn` takes a UAV's id, and what is wrong with a picture that is used all the same."""
        self._mission, self._target_height, self._warn = mission, target_height, warn

    def scan_of(self, picture: Picture) -> Scan | None:
        """Return the scan, or None for a picture that is blurred or shows no ground.

        A picture with a box that cannot be placed raises `InputError`. Without that box, it would
        tell the tracker that nothing is there.
        """
        try:
            return self._scan_of(picture)
        except _OffTheGroundError:
            if self._is_up(picture):
                raise
            return None  # near the ground, a camera sees all sorts of things

    def _is_up(self, picture: Picture) -> bool:
        height = picture.body[2] - self._mission.ground.height(flat(picture.body))
        return height >= _AT_HEIGHT * self._mission.uavs[picture.uav].flight_altitude

    def _scan_of(self, picture: Picture) -> Scan | None:
        camera = self._mission.uavs[picture.uav].camera
        if camera is None:
            return self._disc_scan(picture)
        narrowest, widest = camera.zoom_range
        is_known = narrowest == widest and not picture.lens
        field_of_view = widest if is_known else _lens_of(picture).field_of_view
        pointing = pointing_of(picture.turn, field_of_view)
        if not pointing.is_steady_since(pointing_of(picture.turn_before, field_of_view)):
            return None
        detections = tuple(self._detections(picture))
        x, y, z = picture.eye
        return Scan(picture.uav, picture.time, (x, y), detections, height=z, pointing=pointing)

    def _disc_scan(self, picture: Picture) -> Scan | None:
        """A `sensor_range` is a disc round the middle of the picture, or else below the UAV."""
        uav, centre = self._mission.uavs[picture.uav], flat(picture.body)
        if picture.is_optical:
            x, y = np.divide(_lens_of(picture).size, 2)
            pixels = np.array([(x, y), (0, y), (2 * x, y), (x, 0), (x, 2 * y)])
            middle, *edges = self._project(picture, pixels)
            if np.isnan(middle).any():
                raise _OffTheGroundError(
                    "the camera does not look down; give the boxes in its optical frame, in which "
                    "z is the line of sight"
                )
            centre = float(middle[0]), float(middle[1])
            covered = np.fmin.reduce([math.dist(edge, centre) for edge in edges])
            if self._is_up(picture) and covered < _AT_HEIGHT * uav.footprint:
                advice = "lower its `sensor_range` to that"
                self._warn(uav.id, f"the camera of {uav.id} covers {covered:.0f} m; {advice}")
        reach = uav.footprint + 3 * self._mission.sensing.noise
        near = (d for d in self._detections(picture) if math.dist(d.position, centre) <= reach)
        return Scan(picture.uav, picture.time, centre, tuple(near), height=picture.body[2])

    def _detections(self, picture: Picture) -> list[Detection]:
        """A box above the horizon is left out: whatever it shows is not on the ground."""
        named = ((box.name, self._place_of(box, picture)) for box in picture.boxes)
        return [Detection(name, place) for name, place in named if math.isfinite(sum(place))]

    def _place_of(self, box: Box, picture: Picture) -> Point:
        if box.point is None:
            pixel = np.array([box.pixel], dtype=float)
            if np.isnan(_lens_of(picture).rays(pixel)).any():
                raise InputError(
                    "a box is farther out than the lens's calibration reaches; calibrate it again, "
                    "with the board in the picture's corners too"
                )
            x, y = self._project(picture, pixel)[0].tolist()
            return x, y
        x, y, z = (picture.eye + picture.turn.apply(box.point)).tolist()
        ground = self._mission.ground
        height = abs(picture.body[2] - ground.height(flat(picture.body)))
        low, high = ground.height((x, y)), ground.surface((x, y)) + _TALLEST
        if (off := max(low - z, z - high)) > _OFF_THE_GROUND * height:
            raise _OffTheGroundError(
                f"a detection is {off:.0f} m {'below' if z < low else 'above'} the ground; give "
                "metres, in the frame that the header names"
            )
        return x, y

    def _project(self, picture: Picture, pixels: Rows) -> Rows:
        rays = picture.turn.apply(_lens_of(picture).rays(pixels))
        terrain = self._mission.ground.terrain
        return on_the_ground(np.array(picture.eye), rays, terrain, self._target_height)


def _lens_of(picture: Picture) -> Lens:
    if picture.lens is None:
        raise InputError("the lens is not known; publish the camera's `camera_info`")
    return picture.lens


def pointing_of(turn: Rotation, field_of_view: float) -> Pointing:
    """Return the level pointing that is nearest to an optical frame."""
    right, _, axis = turn.as_matrix().T
    pitch = math.degrees(math.atan2(-axis[2], math.hypot(axis[0], axis[1])))
    if pitch < _NEARLY_DOWN:
        return Pointing(math.degrees(math.atan2(axis[1], axis[0])), pitch, field_of_view)
    yaw = math.atan2(right[0], -right[1])
    ahead = axis[0] * math.cos(yaw) + axis[1] * math.sin(yaw)
    return Pointing(math.degrees(yaw), math.degrees(math.atan2(-axis[2], ahead)), field_of_view)
