"""The frames of a camera that points a given way, as rotations into `map`."""

from scipy.spatial.transform import Rotation

from lomoro.model.sensing.camera import Pointing

OPTICAL = Rotation.from_euler("ZX", [-90, -90], degrees=True)
"""Turns a camera's right, down and forward into its forward, left and up."""


def gimbal_frame(pointing: Pointing) -> Rotation:
    """Its axes are forward, left and up, and the camera looks forward."""
    return Rotation.from_euler("ZY", [pointing.yaw, pointing.pitch], degrees=True)


def optical_frame(pointing: Pointing) -> Rotation:
    """Its axes are right, down and forward."""
    return gimbal_frame(pointing) * OPTICAL
