"""A camera's zoom, set and read by MAVLink's camera protocol."""

import math

from lomoro.model.sensing.camera import Camera
from lomoro.vehicles.mavlink.messages import Message, ask_for, mav, order
from lomoro.vehicles.pacing import RateLimit

KINDS = ("CAMERA_FOV_STATUS", "CAMERA_SETTINGS", "COMMAND_ACK", "HEARTBEAT")

_SILENCE = 3.0  # wall-clock seconds
_BY_RANGE, _BY_FIELD_OF_VIEW = 2, 4  # types of zoom; older pymavlinks do not name the second
_REFUSED = mav.MAV_RESULT_DENIED, mav.MAV_RESULT_UNSUPPORTED, mav.MAV_RESULT_FAILED


class Lens:
    """Most cameras know their zoom only as a percentage of its range.

    Such a camera refuses a field of view, and is then sent the percentage, which is taken to be
    linear in the focal length.
    """

    def __init__(self, camera: Camera) -> None:
        self._narrowest, self._widest = camera.zoom_range
        self.component = 0
        self._zoom_type, self._tells_field_of_view = _BY_FIELD_OF_VIEW, False
        self._reported, self._heard_at = math.nan, -math.inf
        self._sent = math.nan
        self._repeat, self._poll = RateLimit(1.0), RateLimit(0.2)

    def hear(self, message: Message, now: float) -> None:
        kind, source = message.get_type(), message.get_srcComponent()
        if kind == "HEARTBEAT" and message.type == mav.MAV_TYPE_CAMERA:
            self.component = self.component or source
        if source != self.component:
            return
        if kind == "CAMERA_FOV_STATUS" and 0 < message.hfov < 180:
            self._reported, self._heard_at, self._tells_field_of_view = message.hfov, now, True
        elif kind == "CAMERA_SETTINGS" and 0 <= message.zoomLevel <= 100:
            if not self._tells_field_of_view:
                self._reported, self._heard_at = self._field_of_view_at(message.zoomLevel), now
        elif kind == "COMMAND_ACK" and message.command == mav.MAV_CMD_SET_CAMERA_ZOOM:
            self._zoom_type = _BY_RANGE if message.result in _REFUSED else self._zoom_type

    def field_of_view(self, now: float) -> float | None:
        """Return the real one, in degrees across, or `None` if it is unknown."""
        if self._narrowest == self._widest:
            return self._widest
        return self._reported if now - self._heard_at <= _SILENCE else None

    def messages(self, system: int, wanted: float | None, now: float) -> list[Message]:
        if not self.component or self._narrowest == self._widest:
            return []
        messages = []
        if wanted is not None and (self._repeat.due(now) or wanted != self._sent):
            self._sent = wanted
            value = self._percentage_for(wanted) if self._zoom_type == _BY_RANGE else wanted
            zoom = mav.MAV_CMD_SET_CAMERA_ZOOM, self._zoom_type, value
            messages.append(order(system, *zoom, to=self.component))
        if self._poll.due(now):
            kinds = [mav.MAVLINK_MSG_ID_CAMERA_FOV_STATUS]
            kinds += [mav.MAVLINK_MSG_ID_CAMERA_SETTINGS] * (not self._tells_field_of_view)
            messages += [ask_for(system, kind, of=self.component) for kind in kinds]
        return messages

    def _percentage_for(self, field_of_view: float) -> float:
        short, long = _focal_length(self._widest), _focal_length(self._narrowest)
        return 100 * min(max((_focal_length(field_of_view) - short) / (long - short), 0.0), 1.0)

    def _field_of_view_at(self, percentage: float) -> float:
        short, long = _focal_length(self._widest), _focal_length(self._narrowest)
        return 2 * math.degrees(math.atan(1 / (short + (long - short) * percentage / 100)))


def _focal_length(field_of_view: float) -> float:
    """Return it in half-widths of the sensor."""
    return 1 / math.tan(math.radians(field_of_view) / 2)
