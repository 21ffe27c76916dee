"""A gimbal, steered through its manager by MAVLink's gimbal protocol v2.

The yaw is sent relative to the vehicle's heading, which every gimbal accepts. Many ignore a
request for a yaw from north, among them PX4's servo output and its Gazebo model.
"""

import math

from lomoro.model.sensing.camera import Pointing
from lomoro.vehicles.link import AUTOPILOT, OWN_COMPONENT, OWN_SYSTEM
from lomoro.vehicles.mavlink.messages import Message, mav, order
from lomoro.vehicles.pacing import RateLimit
from lomoro.vehicles.rotations import gimbal_angles, gimbal_attitude

KINDS = ("COMMAND_ACK", "GIMBAL_DEVICE_ATTITUDE_STATUS", "GIMBAL_MANAGER_STATUS")
STREAM = mav.MAVLINK_MSG_ID_GIMBAL_DEVICE_ATTITUDE_STATUS
INTERVAL = 50_000  # microseconds between reports of its attitude

_SILENCE = 3.0  # wall-clock seconds; a gimbal that keeps its own rate may report once a second
_US, _NOBODY = (OWN_SYSTEM, OWN_COMPONENT), (0, 0)
_UNCHANGED, _RELEASE = (-1, -1), (-3, -3)
_YAW_LOCK, _FROM_HEADING, _FROM_NORTH = 16, 32, 64  # flags of the manager and the device alike
_LEVEL = mav.GIMBAL_MANAGER_FLAGS_ROLL_LOCK | mav.GIMBAL_MANAGER_FLAGS_PITCH_LOCK
_AT_A_LIMIT = 0b111  # failure flags that only say that an axis is at the end of its travel
_FINEST = 0.1  # degrees by which the aim or the heading must move to be sent at once
_NORTH = 90.0


class Gimbal:
    """It takes control once in each flight. A person who takes it after that keeps it."""

    def __init__(self) -> None:
        self.component = 0
        """The one that reports the attitude: the device, or the autopilot for a servo gimbal."""
        self._angles: tuple[float, float] | None = None
        self._flags = self._failures = 0
        self._heard_at = -math.inf
        self._holder, self._has_claimed = _NOBODY, False
        self._sent: tuple[float, float] | None = None
        """Degrees left of the heading, and down."""
        self._repeat, self._retry, self._rate = RateLimit(0.2), RateLimit(0.5), RateLimit(5.0)

    def hear(self, message: Message, now: float) -> None:
        match message.get_type():
            case "GIMBAL_DEVICE_ATTITUDE_STATUS":
                self.component = self.component or message.get_srcComponent()
                if message.get_srcComponent() == self.component:
                    self._angles, self._heard_at = gimbal_angles(message.q), now
                    self._flags, self._failures = message.flags, message.failure_flags
            case "GIMBAL_MANAGER_STATUS":
                self._holder = message.primary_control_sysid, message.primary_control_compid
                self._has_claimed = self._holder == _US or (
                    self._has_claimed and self._holder != _NOBODY
                )
            case "COMMAND_ACK" if message.command == mav.MAV_CMD_DO_GIMBAL_MANAGER_CONFIGURE:
                is_ours = message.target_system == OWN_SYSTEM and self._sent is not None
                if is_ours and message.result == mav.MAV_RESULT_ACCEPTED:
                    self._holder, self._has_claimed = _US, True

    def angles(self, heading: float, now: float) -> tuple[float, float] | None:
        """Return its real yaw and pitch as `Pointing` has them, or `None` if they are unknown."""
        if self._angles is None or self.fault(now):
            return None
        frame = self._flags & (_FROM_HEADING | _FROM_NORTH)
        from_north = frame == _FROM_NORTH if frame else self._flags & _YAW_LOCK
        left, down = self._angles
        return math.remainder(left + (_NORTH if from_north else heading), 360), down

    def fault(self, now: float) -> str:
        """Return why a gimbal that has been heard cannot be used now; or nothing."""
        if self.component and now - self._heard_at > _SILENCE:
            return "its gimbal has stopped reporting"
        known = mav.enums["GIMBAL_DEVICE_ERROR_FLAGS"]
        failed = [each.name for bit, each in known.items() if self._failures & ~_AT_A_LIMIT & bit]
        names = [name.removeprefix("GIMBAL_DEVICE_ERROR_FLAGS_") for name in failed]
        words = ", ".join(name.replace("_", " ").lower() for name in names if name != "ENUM_END")
        return words and f"its gimbal reports a failure: {words}"

    @property
    def takeover(self) -> str:
        """Who has taken the gimbal from us during this flight; or nothing."""
        if self._has_claimed and self._sent and self._holder != _US:
            return f"MAVLink system {self._holder[0]} has taken control of its gimbal"
        return ""

    def messages(
        self, system: int, wanted: Pointing | None, heading: float, now: float
    ) -> list[Message]:
        """Return what steers it to `wanted`, or with none, what lets go of it."""
        messages = []
        if self.component not in (0, AUTOPILOT) and self._rate.due(now):
            faster = mav.MAV_CMD_SET_MESSAGE_INTERVAL, STREAM, INTERVAL
            messages.append(order(system, *faster, to=self.component))
        if wanted is None:
            return messages + self.releasing(system)
        if not self._has_claimed and self._retry.due(now):
            messages.append(_configure(system, _US))
        angles = wanted.yaw - heading, wanted.pitch
        if self._repeat.due(now) or math.dist(angles, self._sent or (math.inf, 0)) > _FINEST:
            self._sent, rates, turn = angles, [math.nan] * 3, gimbal_attitude(*angles)
            head = system, AUTOPILOT, _LEVEL | _FROM_HEADING, 0
            messages.append(mav.MAVLink_gimbal_manager_set_attitude_message(*head, turn, *rates))
        return messages

    def releasing(self, system: int) -> list[Message]:
        """Return what gives control up, if we hold it."""
        held, self._sent, self._has_claimed = self._holder == _US, None, False
        self._holder = _NOBODY if held else self._holder
        return [_configure(system, _RELEASE)] * held


def _configure(system: int, primary: tuple[int, int]) -> Message:
    return order(system, mav.MAV_CMD_DO_GIMBAL_MANAGER_CONFIGURE, *primary, *_UNCHANGED)
