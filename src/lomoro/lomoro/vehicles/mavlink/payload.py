"""A UAV's camera on MAVLink: commanded pointing goes out, and real pointing comes back."""

from lomoro.model.check import Check
from lomoro.model.sensing.camera import Camera, Pointing
from lomoro.model.uav import Quaternion
from lomoro.vehicles.mavlink import gimbal, lens
from lomoro.vehicles.mavlink.messages import Message
from lomoro.vehicles.rotations import heading_of

KINDS = (*gimbal.KINDS, *lens.KINDS)
_NO_ZOOM = "its gimbal is heard on MAVLink, but no camera reports its zoom there"


class Payload:
    """With `simulates_lens`, a zoom that no camera reports is taken to be as it was commanded."""

    def __init__(self, camera: Camera, simulates_lens: bool) -> None:
        self._camera, self._simulates_lens = camera, simulates_lens
        self.gimbal, self._lens = gimbal.Gimbal(), lens.Lens(camera)
        self._wanted: Pointing | None = None
        self._attitude: Quaternion | None = None
        self._heading = 0.0

    def hear(self, message: Message, now: float) -> None:
        """Take a message from any component of the vehicle."""
        if self._camera.slew:
            self.gimbal.hear(message, now)
        self._lens.hear(message, now)

    def steer(self, wanted: Pointing | None, attitude: Quaternion | None) -> None:
        """Take where the camera is to point, if it is ours to point, and the vehicle's attitude."""
        if attitude and attitude != self._attitude:
            self._attitude, self._heading = attitude, heading_of(attitude)
        self._wanted = wanted if self._attitude else None

    def messages(self, system: int, now: float) -> list[Message]:
        wanted = self._wanted
        messages = self._lens.messages(system, wanted.field_of_view if wanted else None, now)
        if self.gimbal.component:
            messages += self.gimbal.messages(system, wanted, self._heading, now)
        return messages

    def pointing(self, now: float) -> Pointing | None:
        """Return where the camera really points, or `None` unless all of that is known."""
        angles, field_of_view = self._angles(now), self._field_of_view(now)
        return Pointing(*angles, field_of_view) if angles and field_of_view else None

    def checks(self, now: float) -> list[Check]:
        if not self._camera.slew:
            return []
        if not self.gimbal.component:
            return [Check("gimbal", "", "not checked: none is heard on MAVLink")]
        zoom = "" if self._field_of_view(now) else _NO_ZOOM
        return [Check("gimbal", self.gimbal.fault(now)), Check("zoom", zoom)]

    def trouble(self, now: float) -> str:
        """Return why the camera does not follow its commands, if that is no fault; or nothing."""
        if self._wanted and self.gimbal.component and not self._field_of_view(now):
            return _NO_ZOOM
        return self.gimbal.takeover

    def _angles(self, now: float) -> tuple[float, float] | None:
        if not self._camera.slew:
            return self._camera.at_rest.yaw, self._camera.at_rest.pitch
        return self.gimbal.angles(self._heading, now) if self._attitude else None

    def _field_of_view(self, now: float) -> float | None:
        if self._simulates_lens and not self._lens.component:
            return (self._wanted or self._camera.at_rest).field_of_view
        return self._lens.field_of_view(now)
