"""A simulated gimbal and zoom lens."""

import math

from lomoro.model.sensing.camera import Camera, Pointing


class Gimbal:
    """It moves only between two steps in which its UAV can see.

    So `views.csv`, which has only those steps, holds every turn that can blur a picture.
    """

    def __init__(self, camera: Camera) -> None:
        self._camera, self._could_see = camera, False
        self.pointing = camera.at_rest

    def follow(self, wanted: Pointing | None, can_see: bool, seconds: float) -> None:
        """Make for `wanted` for one step. With nothing wanted, go back to rest."""
        if can_see and self._could_see:
            wanted = wanted or self._camera.at_rest
            self.pointing = _turned(self._camera, self.pointing, wanted, seconds)
        self._could_see = can_see


def _turned(camera: Camera, now: Pointing, wanted: Pointing, seconds: float) -> Pointing:
    """Return where the camera points after it has made for `wanted` for so many seconds."""
    field_of_view = _zoomed(camera, now.field_of_view, wanted.field_of_view, seconds)
    if not camera.slew:
        return Pointing(now.yaw, now.pitch, field_of_view)
    most = camera.slew * seconds
    yaw = now.yaw + _within(math.remainder(wanted.yaw - now.yaw, 360.0), -most, most)
    pitch = _within(_within(wanted.pitch, *camera.pitch), now.pitch - most, now.pitch + most)
    return Pointing(math.remainder(yaw, 360.0), pitch, field_of_view)


def _zoomed(camera: Camera, now: float, wanted: float, seconds: float) -> float:
    """The lens moves evenly in the logarithm of the field of view."""
    narrowest, widest = camera.zoom_range
    wanted = _within(wanted, narrowest, widest)
    if camera.zoom_time <= seconds:
        return wanted
    factor = (widest / narrowest) ** (seconds / camera.zoom_time)
    return _within(wanted, now / factor, now * factor)


def _within(value: float, low: float, high: float) -> float:
    return min(max(value, low), high)
