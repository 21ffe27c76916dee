"""Setting a vehicle up: message rates, its origin, and parameters that are read back."""

import math
from collections.abc import Iterator, Mapping

from lomoro.vehicles.px4 import mavlink
from lomoro.vehicles.px4.mavlink import Message, Parameter, mav
from lomoro.vehicles.px4.pacing import RateLimit
from lomoro.vehicles.px4.vehicle import VehicleState

FAILSAFE_PARAMETERS = {
    "COM_OBL_RC_ACT": 5.0,  # Hold without setpoints; the default sinks if there is no RC
    "COM_OF_LOSS_T": 1.0,  # seconds before it does
    "COM_RC_OVERRIDE": 3.0,  # the sticks take over in Offboard too
}

_RATES = {
    mav.MAVLINK_MSG_ID_LOCAL_POSITION_NED: 20,
    mav.MAVLINK_MSG_ID_EXTENDED_SYS_STATE: 5,
    mav.MAVLINK_MSG_ID_SYS_STATUS: 2,
    mav.MAVLINK_MSG_ID_GPS_GLOBAL_ORIGIN: 1,
    # An onboard link carries these by default, 350 a second in all, and we read none of them.
    mav.MAVLINK_MSG_ID_ALTITUDE: 0,
    mav.MAVLINK_MSG_ID_ATTITUDE: 0,
    mav.MAVLINK_MSG_ID_ATTITUDE_QUATERNION: 0,
    mav.MAVLINK_MSG_ID_ATTITUDE_TARGET: 0,
    mav.MAVLINK_MSG_ID_DISTANCE_SENSOR: 0,
    mav.MAVLINK_MSG_ID_GLOBAL_POSITION_INT: 0,
    mav.MAVLINK_MSG_ID_GPS_RAW_INT: 0,
    mav.MAVLINK_MSG_ID_HIGHRES_IMU: 0,
    mav.MAVLINK_MSG_ID_ODOMETRY: 0,
    mav.MAVLINK_MSG_ID_POSITION_TARGET_LOCAL_NED: 0,
    mav.MAVLINK_MSG_ID_SERVO_OUTPUT_RAW: 0,
    mav.MAVLINK_MSG_ID_TIMESYNC: 0,
    mav.MAVLINK_MSG_ID_VFR_HUD: 0,
}
_RETRY = 0.5  # wall-clock seconds: a vehicle without a position shows no clock


class Handshake:
    def __init__(self, vehicle: VehicleState, parameters: Mapping[str, float]) -> None:
        self._vehicle = vehicle
        self._wanted = FAILSAFE_PARAMETERS | dict(parameters)
        self._retry = RateLimit(_RETRY)
        self._rates_set = False

    def lack(self) -> str:
        """Return the first thing that is still missing; empty when the vehicle is set up."""
        vehicle = self._vehicle
        if vehicle.position is None or vehicle.origin is None or vehicle.on_ground is None:
            return "PX4 has no position yet"
        for name, held in self._unsettled():
            if held is None:
                return f"PX4 does not report a parameter {name}"
            return f"parameter {name} reads back {held.value:g}, not {self._wanted[name]:g}"
        return ""

    def messages(self, now: float, may_change: bool) -> list[Message]:
        vehicle, system = self._vehicle, self._vehicle.system
        if (self._rates_set and not self.lack()) or not self._retry.due(now):
            return []
        messages = []
        if not self._rates_set or vehicle.position is None or vehicle.on_ground is None:
            messages += [mavlink.set_rate(system, *rate) for rate in _RATES.items()]
            self._rates_set = True
        if vehicle.origin is None:
            messages.append(mavlink.ask_for(system, mav.MAVLINK_MSG_ID_GPS_GLOBAL_ORIGIN))
        for name, held in self._unsettled():
            # Only the vehicle knows a parameter's type, so each is read before it is set.
            wanted = self._wanted[name]
            if may_change and held and (wanted == int(wanted) or not held.whole):
                messages.append(mavlink.set_parameter(system, name, Parameter(wanted, held.whole)))
            messages.append(mavlink.read_parameter(system, name))
        return messages

    def _unsettled(self) -> Iterator[tuple[str, Parameter | None]]:
        for name, wanted in self._wanted.items():
            held = self._vehicle.parameters.get(name)
            if held is None or not math.isclose(
                held.value, wanted, rel_tol=0 if held.whole else 1e-6
            ):
                yield name, held
