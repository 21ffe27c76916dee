"""A `Link` to PX4 over its own ROS 2 topics, through a uXRCE-DDS agent."""

import math
import re
from collections.abc import Mapping, Sequence
from typing import Any, Protocol

from lomoro.model.geometry import Vector
from lomoro.model.px4 import Px4Vehicle
from lomoro.vehicles.link import AUTOPILOT, OWN_COMPONENT, OWN_SYSTEM, Order, Setpoint
from lomoro.vehicles.ownership import Ownership
from lomoro.vehicles.pacing import RateLimit
from lomoro.vehicles.px4 import dds
from lomoro.vehicles.px4.failsafes import wrong_airframe
from lomoro.vehicles.px4.modes import BY_NAV_STATE, SELECT_OFFBOARD
from lomoro.vehicles.rotations import attitude_in_map
from lomoro.vehicles.vehicle import LocalOrigin, VehicleState, swap_axes

_TOPICS = {
    "out/vehicle_status": "VehicleStatus",
    "out/vehicle_local_position": "VehicleLocalPosition",
    "out/vehicle_attitude": "VehicleAttitude",
    "out/vehicle_land_detected": "VehicleLandDetected",
    "out/vehicle_command_ack": "VehicleCommandAck",
    "out/battery_status": "BatteryStatus",
    "out/home_position": "HomePosition",
    "out/timesync_status": "TimesyncStatus",
    "in/vehicle_command": "VehicleCommand",
    "in/offboard_control_mode": "OffboardControlMode",
    "in/trajectory_setpoint": "TrajectorySetpoint",
}
_ASK_FORMAT, _FORMAT = "in/message_format_request", "out/message_format_response"
TOPICS = _TOPICS | {_ASK_FORMAT: "MessageFormatRequest", _FORMAT: "MessageFormatResponse"}
"""The name of each topic's type in px4_msgs."""
QUEUED = ("out/vehicle_command_ack", "in/vehicle_command", _FORMAT)
"""Of all other topics, the latest message will do."""
_PROBE = re.compile(r"lomoro (\d+) (\d+\.\d+)")
"""A token and a time, which PX4 echoes as it does the name of any topic that it is asked about."""
_REQUEST_MESSAGE = 512  # the command, as MAVLink numbers it
_NOW = 0  # PX4 stamps such a message as it arrives, so no clock of ours need agree with its own


class Bus(Protocol):
    """One PX4's `TOPICS` on ROS 2. Their messages come from px4_msgs, which has no type hints."""

    types: Mapping[str, Any]
    names: Mapping[str, str]

    def take(self, topic: str) -> list[Any]:
        """Return what has come since the last call."""

    def publish(self, topic: str, message: object) -> None: ...

    def graph(self) -> list[str]:
        """Return the full name of every topic on the network."""

    def peers(self, name: str) -> int:
        """Return how many publish an `out` topic, or subscribe to an `in` one."""

    def close(self) -> None: ...


class DdsLink:
    speeding_up = "give its XRCE client a faster link, such as 921600 baud or Ethernet"

    def __init__(self, where: Px4Vehicle, bus: Bus, ownership: Ownership) -> None:
        self._where, self._bus, self._ownership = where, bus, ownership
        self._types, self._names, self._take = bus.types, bus.names, bus.take
        self._survey, self._ask = RateLimit(1.0), RateLimit(0.1)
        self._others: list[str] = []
        self._renamed, self._is_shared = "", False
        self._meet()

    def _meet(self) -> None:
        self.vehicle, self._clock = VehicleState("PX4"), dds.BootClock()
        self._unchecked, self._mismatch = list(_TOPICS), ""
        self._counters: tuple[int, int] | None = None

    @property
    def refusal(self) -> str:
        # Until the formats are known to agree, a status may have been misread.
        airframe = "" if self._unchecked else wrong_airframe(self.vehicle.airframe)
        return self._mismatch or self._renamed or airframe

    def lack(self) -> str:
        if self.refusal:
            return self.refusal
        status = self._names["out/vehicle_status"]
        if not self.vehicle.mode:
            others = ", ".join(
                f"`{each}`" for each in self._others if each != self._where.namespace
            )
            return f"no PX4 heard yet on {status}; " + (
                f"there is one in namespace {others}, so see to `px4.first_instance` or `namespace`"
                if others
                else "is an XRCE agent running, and PX4 in this ROS_DOMAIN_ID?"
            )
        if self._is_shared and not self.vehicle.armed:
            return f"several PX4s publish {status}; give each a namespace of its own"
        if self._where.system_id not in (None, self.vehicle.system):
            return f"its `namespace` leads to system {self.vehicle.system}, not to its `system_id`"
        if self._unchecked:
            return f"PX4 has not told the format of {self._names[self._unchecked[0]]}"
        return ""

    def why_ignored(self) -> str:
        return f"PX4 is heard, but does not answer on {self._names[_FORMAT]}; restart its agent"

    def read(self, now: float) -> None:
        if self._survey.due(now):
            self._is_shared = self._bus.peers(self._names["out/vehicle_status"]) > 1
            if not (self.vehicle.mode and self.vehicle.time):
                self._survey_network()
        self._read_motion()
        vehicle = self.vehicle
        for response in self._take(_FORMAT):
            name = bytes(response.topic_name).rstrip(b"\0").decode(errors="replace")
            if probe := _PROBE.fullmatch(name):
                self._ownership.hear_echo(int(probe[1]), now)
                if int(probe[1]) == self._ownership.token:
                    vehicle.meter.hear_echo(float(probe[2]), vehicle.time)
            else:
                self._check_format(name.removeprefix("/fmu/"), response.message_hash)
        for status in self._take("out/vehicle_status"):
            mode = BY_NAV_STATE.get(status.nav_state, str(status.nav_state))
            vehicle.report(mode, status.arming_state == status.ARMING_STATE_ARMED, status.failsafe)
            vehicle.system, vehicle.armable = status.system_id, status.pre_flight_checks_pass
            vehicle.airframe = status.system_type
        for landing in self._take("out/vehicle_land_detected"):
            vehicle.on_ground = landing.landed
        for battery in self._take("out/battery_status"):
            vehicle.take_charge(battery.remaining if battery.connected else -1.0, battery.voltage_v)
        for home in self._take("out/home_position"):
            vehicle.home = swap_axes((home.x, home.y, home.z)) if home.valid_lpos else None
        arming = self._types["in/vehicle_command"].VEHICLE_CMD_COMPONENT_ARM_DISARM
        for answer in self._take("out/vehicle_command_ack"):
            if (answer.target_system, answer.target_component) != (OWN_SYSTEM, OWN_COMPONENT):
                continue
            if answer.command == _REQUEST_MESSAGE:  # of any bridge's MAVLink, ours among them
                self._ownership.hear_acknowledgement(answer.result, now)
            elif answer.command == arming:
                willing = answer.VEHICLE_CMD_RESULT_ACCEPTED, answer.VEHICLE_CMD_RESULT_IN_PROGRESS
                vehicle.accepts_arming = answer.result in willing

    def send(self, orders: Sequence[Order | Setpoint], now: float) -> None:
        if self._unchecked and self._ask.due(now):  # PX4 keeps one request at a time
            self._ask_about(dds.topic_name("", self._unchecked[0]))
        if self.lack():  # PX4 would misread what we send, or it is another UAV's vehicle
            return
        if self._ownership.may_ask and self.vehicle.meter.probe_is_due(now):
            self._ask_about(f"lomoro {self._ownership.token} {self.vehicle.time:.3f}")
        kind = self._types["in/vehicle_command"]
        for order in orders if self._ownership.is_ours else ():
            if isinstance(order, Setpoint):
                self._publish("in/offboard_control_mode", velocity=True)
                self._publish(
                    "in/trajectory_setpoint",
                    position=[math.nan] * 3,
                    velocity=list(map(float, swap_axes(order.velocity))),
                    acceleration=list(map(float, swap_axes(order.acceleration))),
                    yaw=math.nan,
                )
            elif order is Order.SELECT_OFFBOARD:
                self._command(kind.VEHICLE_CMD_DO_SET_MODE, *SELECT_OFFBOARD)
            elif order is Order.REBOOT:
                self._command(kind.VEHICLE_CMD_PREFLIGHT_REBOOT_SHUTDOWN, 1.0)
            elif order is not Order.EXPLAIN:  # no topic carries PX4's words
                self._command(kind.VEHICLE_CMD_COMPONENT_ARM_DISARM, float(order is Order.ARM))

    def close(self) -> None:
        self._bus.close()

    def _read_motion(self) -> None:
        positions = self._take("out/vehicle_local_position")  # first, so that no offset is older
        for sync in self._take("out/timesync_status"):
            self._clock.hear_offset(sync.estimated_offset)
        for local in positions:
            if (time := self._clock.seconds(local.timestamp, self.vehicle.time)) is None:
                continue
            if self.vehicle.has_rebooted(time):
                self._meet()
            motion = (local.x, local.y, local.z), (local.vx, local.vy, local.vz)
            if self.vehicle.move(time, *motion, self._jump_to(local)):
                self._counters = local.xy_reset_counter, local.z_reset_counter
                self.vehicle.resets.count(sum(self._counters))
            self.vehicle.is_localised = local.v_xy_valid and local.v_z_valid
            if local.xy_global and local.z_global:
                self.vehicle.origin = LocalOrigin(local.ref_lat, local.ref_lon, local.ref_alt)
        for attitude in self._take("out/vehicle_attitude"):
            self.vehicle.attitude = attitude_in_map(attitude.q.tolist()) or self.vehicle.attitude

    def _jump_to(self, local: Any) -> Vector | None:
        """Return what resets have added; `None` if there were several, as it has only the last."""
        if self._counters is None:
            return None
        level = (local.xy_reset_counter - self._counters[0]) % 256
        vertical = (local.z_reset_counter - self._counters[1]) % 256
        if max(level, vertical) > 1:
            return None
        north, east = map(float, local.delta_xy)
        return level * north, level * east, vertical * float(local.delta_z)

    def _survey_network(self) -> None:
        topics = (name for name in self._bus.graph() if "/fmu/out/" in name)
        published = list(filter(self._bus.peers, topics))
        self._others, self._renamed = dds.namespaces(published), ""
        for wanted in self._names.values():
            if other := dds.other_version(wanted, published):
                self._renamed = f"PX4 publishes {other}, but px4_msgs reads {wanted}; {dds.REMEDY}"

    def _ask_about(self, name: str) -> None:
        version, padded = self._types[_ASK_FORMAT].LATEST_PROTOCOL_VERSION, name.ljust(50, "\0")
        self._publish(_ASK_FORMAT, protocol_version=version, topic_name=list(padded.encode()))

    def _check_format(self, topic: str, its_hash: int) -> None:
        if topic not in self._unchecked:
            return
        self._unchecked.remove(topic)
        kind, name = self._types[topic], self._names[topic]
        if its_hash == dds.format_hash(kind.get_fields_and_field_types()):
            return
        # Where versions differ, PX4's own topic is there beside ours, and a translator joins them.
        topics = [each for each in self._bus.graph() if each != name]
        if not (dds.other_version(name, topics) and self._bus.peers(name)):
            self._mismatch = f"PX4 and px4_msgs differ in the format of {name}; {dds.REMEDY}"

    def _publish(self, topic: str, **fields: object) -> None:
        self._bus.publish(topic, self._types[topic](timestamp=_NOW, **fields))

    def _command(self, command: int, first: float, second: float = 0.0) -> None:
        self._publish(
            "in/vehicle_command",
            command=command,
            param1=first,
            param2=second,
            target_system=self.vehicle.system,
            target_component=AUTOPILOT,
            source_system=OWN_SYSTEM,
            source_component=OWN_COMPONENT,
            from_external=True,  # or PX4 would skip its checks before arming
        )
