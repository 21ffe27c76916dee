"""A vehicle's own geofence, read and written with MAVLink's mission protocol."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from lomoro.model.airspace.geofence import Geofence
from lomoro.scenario.earth import MapFrame
from lomoro.vehicles.link import AUTOPILOT, OWN_SYSTEM
from lomoro.vehicles.mavlink.messages import Message, mav

KINDS = (
    "MISSION_ACK",
    "MISSION_COUNT",
    "MISSION_CURRENT",
    "MISSION_ITEM_INT",
    "MISSION_REQUEST",
    "MISSION_REQUEST_INT",
)
MOST_CORNERS = 64
_FENCE = mav.MAV_MISSION_TYPE_FENCE
# Our polygons must be told from an operator's by a later mission too, and from v1.18 PX4 refuses a
# value in any field that it does not use. So every coordinate of ours leaves this remainder, which
# moves it by up to 4.5 cm. A triangle of someone else's does so once in 260,000.
_MODULUS, _OUR_REMAINDER = 8, 5
_INCLUSION = mav.MAV_CMD_NAV_FENCE_POLYGON_VERTEX_INCLUSION
_EXCLUSION = mav.MAV_CMD_NAV_FENCE_POLYGON_VERTEX_EXCLUSION
# Where each has the fence's checksum, in a field that is newer than pymavlink's dialect.
_CHECKSUM_AT = {"MISSION_CURRENT": 10, "MISSION_ACK": 4, "MISSION_COUNT": 5}
_PATIENCE = 1.0  # wall-clock seconds


class Corner(NamedTuple):
    """One item of a fence, which may also be a circle or a return point."""

    command: int
    size: float
    """How many corners its polygon has, or a radius."""
    lat: int
    lon: int
    altitude: float = 0.0
    frame: int = mav.MAV_FRAME_GLOBAL_INT


def corners_of(fence: Geofence, frame: MapFrame) -> list[Corner]:
    polygons = [(_INCLUSION, fence.inclusion or ())]
    polygons += [(_EXCLUSION, zone) for zone in fence.exclusions]
    return [
        Corner(command, len(polygon), _marked(lat), _marked(lon))
        for command, polygon in polygons
        if polygon
        for lon, lat in frame.to_degrees(polygon).tolist()
    ]


def without_ours(corners: Sequence[Corner]) -> list[Corner]:
    """Return the items of a fence that no mission has put there."""
    theirs: list[Corner] = []
    while corners:
        is_polygon = corners[0].command in (_INCLUSION, _EXCLUSION)
        count = max(int(corners[0].size), 1) if is_polygon else 1
        shape, corners = corners[:count], corners[count:]
        remainders = {each % _MODULUS for corner in shape for each in (corner.lat, corner.lon)}
        if not is_polygon or remainders != {_OUR_REMAINDER}:
            theirs += shape
    return theirs


def _marked(degrees: float) -> int:
    return round((degrees * 1e7 - _OUR_REMAINDER) / _MODULUS) * _MODULUS + _OUR_REMAINDER


class FenceTransfer:
    """Downloads the fence whenever someone else has changed it, and uploads what is wanted."""

    def __init__(self) -> None:
        self.held: list[Corner] | None = None
        self.refusal = ""
        """PX4's last answer, if that was no."""
        self._coming: list[Corner] = []
        self._count: int | None = None
        self._going: list[Corner] | None = None
        self._answers: list[Message] = []
        self._heard_at = -math.inf
        self._checksum: bytes | None = None

    def hear(self, message: Message, now: float) -> None:
        if message.get_type() == "MISSION_CURRENT":
            self._compare(_checksum(message))
            return
        if message.mission_type != _FENCE or message.target_system != OWN_SYSTEM:
            return
        system, kind = message.get_srcSystem(), message.get_type()
        if kind == "MISSION_ACK":
            self._conclude(message.type, _checksum(message))
        elif self.held is None and kind == "MISSION_COUNT":
            self._count, self._coming, self._checksum = message.count, [], _checksum(message)
            self._go_on(system, now)
        elif self.held is None and kind == "MISSION_ITEM_INT":
            if self._count and message.seq == len(self._coming):
                place = message.x, message.y, message.z, message.frame
                self._coming.append(Corner(message.command, message.param1, *place))
                self._go_on(system, now)
        elif self._going and kind.startswith("MISSION_REQUEST") and message.seq < len(self._going):
            self._answers.append(_item(system, message.seq, self._going[message.seq]))
            self._heard_at = now

    def messages(self, system: int, wanted: Sequence[Corner] | None, now: float) -> list[Message]:
        messages, self._answers = self._answers, []
        if now < self._heard_at + _PATIENCE:
            return messages
        if self.held is None:
            self._heard_at = now
            messages.append(self._request(system))
        elif wanted is not None and (self._going is not None or list(wanted) != self.held):
            if self._going is not None:
                messages.append(_ack(system, mav.MAV_MISSION_OPERATION_CANCELLED))
            self._heard_at, self._going = now, list(wanted)
            messages.append(
                mav.MAVLink_mission_count_message(system, AUTOPILOT, len(wanted), _FENCE)
            )
        return messages

    def _go_on(self, system: int, now: float) -> None:
        if len(self._coming) == self._count:
            self.held, self._heard_at = self._coming, -math.inf
            self._answers.append(_ack(system, mav.MAV_MISSION_ACCEPTED))
        else:
            self._heard_at = now
            self._answers.append(self._request(system))

    def _request(self, system: int) -> Message:
        if self._count is None:
            return mav.MAVLink_mission_request_list_message(system, AUTOPILOT, _FENCE)
        return mav.MAVLink_mission_request_int_message(system, AUTOPILOT, len(self._coming), _FENCE)

    def _conclude(self, result: int, checksum: bytes) -> None:
        if result != mav.MAV_MISSION_ACCEPTED:
            known = mav.enums["MAV_MISSION_RESULT"].get(result)
            self._count, self.refusal = None, known.name if known else str(result)
        elif self._going is not None:
            self.held, self._going, self.refusal = self._going, None, ""
            self._heard_at, self._checksum = -math.inf, checksum

    def _compare(self, checksum: bytes) -> None:
        if self._checksum not in (None, checksum) and self._going is None:
            self.held, self._count, self._checksum = None, None, None


def _checksum(message: Message) -> bytes:
    frame, start = message.get_msgbuf(), _CHECKSUM_AT[message.get_type()]
    payload = frame[mav.HEADER_LEN_V2 :][: frame[1]]
    return bytes(payload[start : start + 4]).rstrip(b"\0")


def _ack(system: int, result: int) -> Message:
    return mav.MAVLink_mission_ack_message(system, AUTOPILOT, result, _FENCE)


def _item(system: int, index: int, corner: Corner) -> Message:
    head = system, AUTOPILOT, index, corner.frame, corner.command, 0, 0
    place = corner.lat, corner.lon, corner.altitude
    return mav.MAVLink_mission_item_int_message(*head, corner.size, 0, 0, 0, *place, _FENCE)
