"""Where Gazebo says that the vehicles and their cameras really are."""

from collections import deque
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy.spatial.transform import Rotation

from lomoro.model.geometry import Vector
from lomoro.model.sensing.camera import Camera, Pointing
from lomoro.model.uav import Quaternion, Telemetry
from lomoro.vehicles.rotations import gimbal_angles


class Poses(NamedTuple):
    time: float
    of: Mapping[str, Sequence[Sequence[float]]]
    """By UAV: its pose in the world, and then its camera's on the vehicle, if it has one. A pose is
    x, y and z, and a quaternion's x, y, z and w."""


@dataclass(frozen=True)
class TruePose:
    position: Vector
    attitude: Quaternion
    eye: Vector
    gaze: Rotation
    """Turns the camera's forward, left and up into `map`."""

    def in_place_of(self, estimate: Telemetry, camera: Camera | None) -> Telemetry:
        """Return the telemetry with the truth in it. The zoom stays as it was reported."""
        pointing = None
        if camera:
            x, y, z, w = self.gaze.as_quat().tolist()
            angles = gimbal_angles((w, x, -y, -z))
            assert angles
            pointing = Pointing(*angles, (estimate.pointing or camera.at_rest).field_of_view)
        return replace(estimate, position=self.position, attitude=self.attitude, pointing=pointing)


class PoseHistory:
    """Gazebo tells its poses at times of its own, and the mission needs them at its steps."""

    def __init__(self) -> None:
        self._samples: deque[Poses] = deque()
        self.time = 0.0
        """Gazebo's clock."""

    def hear(self, poses: Poses) -> None:
        if poses.time > self.time:
            self.time = poses.time
            self._samples.append(poses)

    def at(self, time: float) -> dict[str, TruePose]:
        """Return each UAV's pose, and forget what came before."""
        samples = self._samples
        while len(samples) > 1 and samples[1].time <= time:
            samples.popleft()
        if not samples:
            return {}
        before, after = samples[0], samples[min(1, len(samples) - 1)]
        share = float(np.interp(time, [before.time, after.time], [0.0, 1.0]))
        return {uav: _between(before.of[uav], after.of[uav], share) for uav in before.of}


def _between(
    before: Sequence[Sequence[float]], after: Sequence[Sequence[float]], share: float
) -> TruePose:
    first, second = np.array(before), np.array(after)
    # A quaternion and its negative are one rotation, so the nearer of the two is taken.
    second[(first[:, 3:] * second[:, 3:]).sum(axis=1) < 0, 3:] *= -1
    body, *mounted = first + share * (second - first)
    camera = mounted[0] if mounted else np.array([0, 0, 0, 0, 0, 0, 1.0])
    turn = Rotation.from_quat(body[3:])
    eye = body[:3] + turn.apply(camera[:3])
    return TruePose(
        tuple(body[:3].tolist()),
        tuple(turn.as_quat().tolist()),
        tuple(eye.tolist()),
        turn * Rotation.from_quat(camera[3:]),
    )
