"""From an autopilot's MAVLink messages to a `VehicleState`."""

from collections.abc import Callable

from lomoro.vehicles.link import OWN_SYSTEM
from lomoro.vehicles.mavlink.messages import Message, mav
from lomoro.vehicles.rotations import attitude_in_map
from lomoro.vehicles.vehicle import LocalOrigin, VehicleState, swap_axes

KINDS = (
    "ATTITUDE_QUATERNION",
    "COMMAND_ACK",
    "ESTIMATOR_STATUS",
    "EXTENDED_SYS_STATE",
    "GPS_GLOBAL_ORIGIN",
    "HEARTBEAT",
    "HOME_POSITION",
    "LOCAL_POSITION_NED",
    "ODOMETRY",
    "STATUSTEXT",
    "SYS_STATUS",
)
_FAILSAFE = frozenset({mav.MAV_STATE_CRITICAL, mav.MAV_STATE_FLIGHT_TERMINATION})
_LOCALISED = mav.ESTIMATOR_VELOCITY_HORIZ | mav.ESTIMATOR_VELOCITY_VERT
_WILLING = frozenset({mav.MAV_RESULT_ACCEPTED, mav.MAV_RESULT_IN_PROGRESS})


class Reports:
    """`notable` has the first words of texts that are kept although they are no warnings."""

    def __init__(
        self, vehicle: VehicleState, mode_name: Callable[[int], str], notable: tuple[str, ...] = ()
    ) -> None:
        self._vehicle, self._mode_name, self._notable = vehicle, mode_name, notable
        self._kept_text: int | None = None

    def hear(self, message: Message) -> None:
        vehicle = self._vehicle
        match message.get_type():
            case "LOCAL_POSITION_NED":
                position = message.x, message.y, message.z
                velocity = message.vx, message.vy, message.vz
                vehicle.move(message.time_boot_ms / 1000, position, velocity)
            case "ODOMETRY":
                vehicle.resets.count(message.reset_counter, message.time_usec / 1e6 - vehicle.time)
            case "ATTITUDE_QUATERNION":
                turn = message.q1, message.q2, message.q3, message.q4
                vehicle.attitude = attitude_in_map(turn) or vehicle.attitude
            case "HEARTBEAT":
                armed = bool(message.base_mode & mav.MAV_MODE_FLAG_SAFETY_ARMED)
                failsafe = message.system_status in _FAILSAFE
                vehicle.report(self._mode_name(message.custom_mode), armed, failsafe)
                vehicle.airframe = message.type
            case "SYS_STATUS":
                health = message.onboard_control_sensors_health
                vehicle.armable = bool(health & mav.MAV_SYS_STATUS_PREARM_CHECK)
                vehicle.take_charge(message.battery_remaining / 100, message.voltage_battery / 1e3)
            case "ESTIMATOR_STATUS":
                vehicle.is_localised = message.flags & _LOCALISED == _LOCALISED
            case "EXTENDED_SYS_STATE":
                vehicle.on_ground = message.landed_state == mav.MAV_LANDED_STATE_ON_GROUND
            case "GPS_GLOBAL_ORIGIN":
                vehicle.origin = LocalOrigin(
                    message.latitude / 1e7, message.longitude / 1e7, message.altitude / 1e3
                )
            case "HOME_POSITION":
                vehicle.home = swap_axes((message.x, message.y, message.z))
            case "COMMAND_ACK" if message.command == mav.MAV_CMD_COMPONENT_ARM_DISARM:
                if message.target_system in (0, OWN_SYSTEM):
                    vehicle.accepts_arming = message.result in _WILLING
            case "STATUSTEXT":
                self._note(message)

    def _note(self, message: Message) -> None:
        warnings = self._vehicle.warnings
        if message.chunk_seq:
            if message.id == self._kept_text:
                warnings[-1] = warnings[-1][0], warnings[-1][1] + message.text
        elif message.severity <= mav.MAV_SEVERITY_WARNING or message.text.startswith(self._notable):
            warnings.append((self._vehicle.time, message.text))
            self._kept_text = message.id
