"""The MAVLink messages that a bridge sends."""

import math
import struct
from typing import NamedTuple, TypeAlias

from lomoro.errors import InputError
from lomoro.model.geometry import STILL
from lomoro.vehicles.link import AUTOPILOT, Setpoint
from lomoro.vehicles.vehicle import swap_axes

try:
    from pymavlink.dialects.v20 import common
except ModuleNotFoundError:
    raise InputError(
        "the px4 back end needs pymavlink; install it with: pip install pymavlink"
    ) from None

mav = common
Message: TypeAlias = common.MAVLink_message

_NO_POSITION_OR_HEADING = (
    mav.POSITION_TARGET_TYPEMASK_X_IGNORE
    | mav.POSITION_TARGET_TYPEMASK_Y_IGNORE
    | mav.POSITION_TARGET_TYPEMASK_Z_IGNORE
    | mav.POSITION_TARGET_TYPEMASK_YAW_IGNORE
)


def heartbeat(kind: int = mav.MAV_TYPE_ONBOARD_CONTROLLER) -> Message:
    return mav.MAVLink_heartbeat_message(
        kind, mav.MAV_AUTOPILOT_INVALID, 0, 0, mav.MAV_STATE_ACTIVE, 3
    )


def order(system: int, command: int, *arguments: float, to: int = AUTOPILOT) -> Message:
    padded = (*arguments, *[0.0] * (7 - len(arguments)))
    return mav.MAVLink_command_long_message(system, to, command, 0, *padded)


def ask_for(system: int, message_id: int, of: int = AUTOPILOT) -> Message:
    return order(system, mav.MAV_CMD_REQUEST_MESSAGE, message_id, to=of)


def is_request(message: Message) -> bool:
    """Whether it asks the autopilot for a message, which that acknowledges once."""
    if message.get_type() != "COMMAND_LONG":
        return False
    return (message.command, message.target_component) == (mav.MAV_CMD_REQUEST_MESSAGE, AUTOPILOT)


def probe(system: int, token: int, time: float) -> Message:
    """Every autopilot behind a router echoes it, so it says which one is meant."""
    return mav.MAVLink_ping_message(round(time * 1e6), token << 8 | system, 0, 0)


def token_in(echo: Message) -> int | None:
    """Return the token of a probe; `None` if that was meant for another vehicle."""
    token, system = divmod(int(echo.seq), 256)
    return token if system == echo.get_srcSystem() else None


def target(system: int, time: float, setpoint: Setpoint) -> Message:
    mask, velocity = _NO_POSITION_OR_HEADING, list(swap_axes(setpoint.velocity))
    for axis in range(3):
        if math.isnan(velocity[axis]):
            mask, velocity[axis] = mask | mav.POSITION_TARGET_TYPEMASK_VX_IGNORE << axis, 0.0
    return mav.MAVLink_set_position_target_local_ned_message(
        round(time * 1000),
        system,
        AUTOPILOT,
        mav.MAV_FRAME_LOCAL_NED,
        mask,
        *STILL,
        *velocity,
        *swap_axes(setpoint.acceleration),
        yaw=0.0,
        yaw_rate=0.0,
    )


class Parameter(NamedTuple):
    """A parameter's value. An integer travels as its own four bytes in the float field."""

    value: float
    whole: bool

    @classmethod
    def read(cls, message: Message) -> "Parameter":
        if message.param_type == mav.MAV_PARAM_TYPE_REAL32:
            return cls(message.param_value, whole=False)
        return cls(struct.unpack("<i", struct.pack("<f", message.param_value))[0], whole=True)

    def packed(self) -> tuple[float, int]:
        if not self.whole:
            return self.value, mav.MAV_PARAM_TYPE_REAL32
        return struct.unpack("<f", struct.pack("<i", int(self.value)))[0], mav.MAV_PARAM_TYPE_INT32


def read_parameter(system: int, name: str) -> Message:
    return mav.MAVLink_param_request_read_message(system, AUTOPILOT, name.encode(), -1)


def set_parameter(system: int, name: str, parameter: Parameter) -> Message:
    return mav.MAVLink_param_set_message(system, AUTOPILOT, name.encode(), *parameter.packed())
