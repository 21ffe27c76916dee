"""Turns what a detector found in one picture into a scan in `map`."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.spatial.transform import Rotation

from lomoro.errors import InputError
from lomoro.model.geometry import Vector, flat
from lomoro.model.mission import Mission
from lomoro.model.sensing.camera import Pointing
from lomoro.model.target import Detection, Scan
from lomoro.perception.projection import Lens, Rows, on_the_ground

_AT_HEIGHT = 0.9  # of its altitude, from which a UAV's camera should cover its `sensor_range`
_NEARLY_DOWN = 80.0  # degrees of pitch from which the axis says less of the yaw than the sides do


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
    names: Sequence[str]
    """One for each thing that was found; empty for one that was not recognised."""
    found: Rows
    """A row for each name: a pixel, or x, y and z in the optical frame."""

    @property
    def is_in_pixels(self) -> bool:
        return bool(self.found.shape[1] == 2)


class ScanMaker:
    def __init__(self, mission: Mission, target_height: float, warn: Callable[[str], None]) -> None:
        self._mission, self._target_height, self._warn = mission, target_height, warn

    def scan_of(self, picture: Picture) -> Scan | None:
        """Return the scan, or None for a picture that is blurred or shows no ground."""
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
        if picture.is_in_pixels:
            height = picture.body[2] - self._mission.ground.height(centre)
            is_up = height >= _AT_HEIGHT * uav.flight_altitude
            x, y = np.divide(_lens_of(picture).size, 2)
            pixels = np.array([(x, y), (0, y), (2 * x, y), (x, 0), (x, 2 * y)])
            middle, *edges = self._project(picture, pixels)
            if np.isnan(middle).any():
                if is_up:
                    raise InputError("its camera does not look down; is the frame an optical one?")
                return None
            centre = float(middle[0]), float(middle[1])
            covered = np.fmin.reduce([math.dist(edge, centre) for edge in edges])
            if is_up and covered < _AT_HEIGHT * uav.footprint:
                advice = "lower its `sensor_range` to that"
                self._warn(f"the camera of {uav.id} covers {covered:.0f} m; {advice}")
        reach = uav.footprint + 3 * self._mission.sensing.noise
        near = (d for d in self._detections(picture) if math.dist(d.position, centre) <= reach)
        return Scan(picture.uav, picture.time, centre, tuple(near), height=picture.body[2])

    def _detections(self, picture: Picture) -> list[Detection]:
        if not picture.names:
            return []
        if picture.is_in_pixels:
            places = self._project(picture, picture.found)
        else:
            places = (picture.eye + picture.turn.apply(picture.found))[:, :2]
        named = zip(picture.names, places.tolist(), strict=True)
        return [Detection(name, (x, y)) for name, (x, y) in named if math.isfinite(x + y)]

    def _project(self, picture: Picture, pixels: Rows) -> Rows:
        rays = picture.turn.apply(_lens_of(picture).rays(pixels))
        terrain = self._mission.ground.terrain
        return on_the_ground(np.array(picture.eye), rays, terrain, self._target_height)


def _lens_of(picture: Picture) -> Lens:
    if picture.lens is None:
        raise InputError("its lens is not known; publish the camera's `camera_info`")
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
