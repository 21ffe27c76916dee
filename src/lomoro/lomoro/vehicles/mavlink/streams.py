"""The rates of the messages that we fly by.

A rate holds for the whole link, which a ground station may share. So none is ever lowered, and one
that we raise is put back. On an onboard link, PX4's defaults need no change.
"""

from collections.abc import Mapping

from lomoro.vehicles.mavlink.messages import Message, mav, order
from lomoro.vehicles.pacing import RateLimit

FLIGHT = {  # microseconds
    mav.MAVLINK_MSG_ID_LOCAL_POSITION_NED: 50_000,
    mav.MAVLINK_MSG_ID_ATTITUDE_QUATERNION: 50_000,
    mav.MAVLINK_MSG_ID_EXTENDED_SYS_STATE: 200_000,
    mav.MAVLINK_MSG_ID_SYS_STATUS: 500_000,
    mav.MAVLINK_MSG_ID_ESTIMATOR_STATUS: 1_000_000,
    mav.MAVLINK_MSG_ID_ODOMETRY: 1_000_000,
}
_OFF = -1
_RECHECK = 5.0  # wall-clock seconds, as a ground station may set rates of its own at any time


class Streams:
    def __init__(self, intervals: Mapping[int, int]) -> None:
        """`intervals` has the longest that will do, in microseconds, for each message id."""
        self._intervals = intervals
        self._held: dict[int, int] = {}
        self._found: dict[int, int] = {}
        """Of those that we have raised."""
        self._recheck = RateLimit(_RECHECK)

    def hear(self, message: Message) -> None:
        self._held[message.message_id] = message.interval_us if message.interval_us > 0 else _OFF

    def raising(self, system: int, now: float) -> list[Message]:
        if self._recheck.due(now):
            self._held.clear()
        messages = []
        for kind, interval in self._intervals.items():
            held = self._held.get(kind)
            if held is not None and not 0 < held <= interval:
                self._found[kind] = held
                messages += self._setting(system, kind, interval)
            elif held is None:
                messages.append(order(system, mav.MAV_CMD_GET_MESSAGE_INTERVAL, kind))
        return messages

    def restoring(self, system: int) -> list[Message]:
        """Return nothing once all is as it was. PX4 keeps a rate as a float, hence the slack."""
        return [
            message
            for kind, found in self._found.items()
            if abs(self._held.get(kind, 0) - found) > 1e-3 * abs(found)
            for message in self._setting(system, kind, found)
        ]

    def _setting(self, system: int, kind: int, interval: int) -> list[Message]:
        self._held.pop(kind, None)
        return [
            order(system, mav.MAV_CMD_SET_MESSAGE_INTERVAL, kind, interval),
            order(system, mav.MAV_CMD_GET_MESSAGE_INTERVAL, kind),
        ]
