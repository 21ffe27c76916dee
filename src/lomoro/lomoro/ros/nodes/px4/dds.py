"""A `Link` to PX4 over its own ROS 2 topics, through a uXRCE-DDS agent."""

import math
from collections.abc import Sequence
from typing import Any

from rclpy.node import Node
from rclpy.parameter import Parameter
from rclpy.qos import DurabilityPolicy, QoSProfile, ReliabilityPolicy

from lomoro.errors import InputError
from lomoro.model.px4 import Px4Vehicle
from lomoro.vehicles.link import AUTOPILOT, OWN_COMPONENT, OWN_SYSTEM, Order, Setpoint
from lomoro.vehicles.pacing import RateLimit
from lomoro.vehicles.px4 import dds
from lomoro.vehicles.px4.failsafes import VERSIONS, wrong_airframe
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
_FORMAT_TOPICS = {_ASK_FORMAT: "MessageFormatRequest", _FORMAT: "MessageFormatResponse"}
# Of all other topics, the latest message will do.
_QUEUED = ("out/vehicle_command_ack", "in/vehicle_command", _FORMAT)
_DEPTH = 10
_CUSTOM_MODE, _OFFBOARD = 1.0, 6.0
_NOW = 0  # PX4 stamps such a message as it arrives, so no clock of ours need agree with its own


def message_types() -> dict[str, Any]:
    """Return each topic's type. Raise an `InputError` if px4_msgs is missing or too old."""
    try:
        from px4_msgs import msg
    except ImportError:
        raise InputError(
            "the px4_dds back end needs the package px4_msgs; build the branch of your PX4's "
            "release in a colcon workspace, and source that"
        ) from None
    if not hasattr(getattr(msg, "VehicleStatus", None), "MESSAGE_VERSION"):
        raise InputError(f"px4_msgs is older than PX4 {VERSIONS[0]}; build a newer branch")
    return {topic: getattr(msg, name) for topic, name in (_TOPICS | _FORMAT_TOPICS).items()}


class DdsLink:
    """Its node is never spun. `read` takes what has come, so 100 Hz topics wake nobody."""

    def __init__(self, where: Px4Vehicle, namespace: str) -> None:
        """`namespace` is that of our own node."""
        self._where, self._types = where, message_types()
        self._node = Node(
            "px4_link",
            namespace=namespace,
            use_global_arguments=False,
            enable_rosout=False,
            start_parameter_services=False,
            parameter_overrides=[Parameter("start_type_description_service", value=False)],
        )
        self._names = {
            topic: dds.topic_name(where.namespace, topic, getattr(kind, "MESSAGE_VERSION", 0))
            for topic, kind in self._types.items()
        }
        self._ends = {topic: self._open(topic) for topic in self._types}
        self._survey, self._ask = RateLimit(1.0), RateLimit(0.1)
        self._others: list[str] = []
        self._renamed, self._is_shared = "", False
        self._meet()

    def _meet(self) -> None:
        self.vehicle, self._clock = VehicleState(), dds.BootClock()
        self._unchecked, self._mismatch = list(_TOPICS), ""

    def _open(self, topic: str) -> Any:
        # PX4 publishes best-effort, and a reliable reader would hear nothing of it.
        depth = _DEPTH if topic in _QUEUED else 1
        qos = QoSProfile(depth=depth, reliability=ReliabilityPolicy.BEST_EFFORT)
        if topic == "out/home_position":  # it is sent once, on arming
            qos.durability = DurabilityPolicy.TRANSIENT_LOCAL
        kind, name = self._types[topic], self._names[topic]
        if topic.startswith("in/"):
            return self._node.create_publisher(kind, name, qos)
        return self._node.create_subscription(kind, name, lambda _: None, qos)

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

    def read(self, now: float) -> None:
        if self._survey.due(now):
            self._is_shared = self._node.count_publishers(self._names["out/vehicle_status"]) > 1
            if not (self.vehicle.mode and self.vehicle.time):
                self._look_round()
        for response in self._take(_FORMAT):
            self._check_format(response)
        self._read_motion()
        vehicle = self.vehicle
        for status in self._take("out/vehicle_status"):
            mode = dds.MODES.get(status.nav_state, str(status.nav_state))
            vehicle.report(mode, status.arming_state == status.ARMING_STATE_ARMED, status.failsafe)
            vehicle.system, vehicle.armable = status.system_id, status.pre_flight_checks_pass
            vehicle.airframe = status.system_type
        for landing in self._take("out/vehicle_land_detected"):
            vehicle.on_ground = landing.landed
        for battery in self._take("out/battery_status"):
            vehicle.gauge(battery.remaining if battery.connected else -1.0)
        for home in self._take("out/home_position"):
            vehicle.home = swap_axes((home.x, home.y, home.z)) if home.valid_lpos else None
        arming = self._types["in/vehicle_command"].VEHICLE_CMD_COMPONENT_ARM_DISARM
        for answer in self._take("out/vehicle_command_ack"):
            if answer.command == arming and answer.target_system == OWN_SYSTEM:
                willing = answer.VEHICLE_CMD_RESULT_ACCEPTED, answer.VEHICLE_CMD_RESULT_IN_PROGRESS
                vehicle.accepts_arming = answer.result in willing

    def send(self, orders: Sequence[Order | Setpoint], now: float) -> None:
        if self._unchecked and self._ask.due(now):  # PX4 keeps one request at a time
            name = dds.topic_name("", self._unchecked[0]).encode().ljust(50, b"\0")
            version = self._types[_ASK_FORMAT].LATEST_PROTOCOL_VERSION
            self._publish(_ASK_FORMAT, protocol_version=version, topic_name=list(name))
        if self.lack():  # PX4 would misread what we send, or it is another UAV's vehicle
            return
        kind = self._types["in/vehicle_command"]
        for order in orders:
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
                self._command(kind.VEHICLE_CMD_DO_SET_MODE, _CUSTOM_MODE, _OFFBOARD)
            elif order is not Order.EXPLAIN:  # no topic carries PX4's words
                self._command(kind.VEHICLE_CMD_COMPONENT_ARM_DISARM, float(order is Order.ARM))

    def close(self) -> None:
        self._node.destroy_node()

    def _read_motion(self) -> None:
        positions = self._take("out/vehicle_local_position")  # first, so that no offset is older
        for sync in self._take("out/timesync_status"):
            self._clock.hear_offset(sync.estimated_offset)
        for local in positions:
            if (time := self._clock.seconds(local.timestamp, self.vehicle.time)) is None:
                continue
            if self.vehicle.has_rebooted(time):
                self._meet()
            self.vehicle.move(time, (local.x, local.y, local.z), (local.vx, local.vy, local.vz))
            self.vehicle.is_localised = local.v_xy_valid and local.v_z_valid
            if local.xy_global and local.z_global:
                self.vehicle.origin = LocalOrigin(local.ref_lat, local.ref_lon, local.ref_alt)
        for attitude in self._take("out/vehicle_attitude"):
            self.vehicle.turn(*attitude.q.tolist())

    def _look_round(self) -> None:
        topics = (name for name, _ in self._node.get_topic_names_and_types() if "/fmu/out/" in name)
        published = [name for name in topics if self._node.count_publishers(name)]
        self._others, self._renamed = dds.namespaces(published), ""
        for wanted in self._names.values():
            if other := dds.other_version(wanted, published):
                self._renamed = f"PX4 publishes {other}, but px4_msgs reads {wanted}; {dds.MEND}"

    def _check_format(self, response: Any) -> None:
        topic = bytes(response.topic_name).rstrip(b"\0").decode(errors="replace")
        topic = topic.removeprefix("/fmu/")
        if topic not in self._unchecked:
            return
        self._unchecked.remove(topic)
        kind, name = self._types[topic], self._names[topic]
        if response.message_hash == dds.format_hash(kind.get_fields_and_field_types()):
            return
        # Where versions differ, PX4's own topic is there beside ours, and a translator joins them.
        topics = [each for each, _ in self._node.get_topic_names_and_types() if each != name]
        if not (dds.other_version(name, topics) and self._is_served(topic)):
            self._mismatch = f"PX4 and px4_msgs differ in the format of {name}; {dds.MEND}"

    def _is_served(self, topic: str) -> bool:
        name, node = self._names[topic], self._node
        return bool(
            (node.count_subscribers if topic.startswith("in/") else node.count_publishers)(name)
        )

    def _take(self, topic: str) -> list[Any]:
        handle, kind, messages = self._ends[topic].handle, self._types[topic], []
        for _ in range(_DEPTH if topic in _QUEUED else 1):
            if not (taken := handle.take_message(kind, False)):
                break
            messages.append(taken[0])
        return messages

    def _publish(self, topic: str, **fields: Any) -> None:
        self._ends[topic].publish(self._types[topic](timestamp=_NOW, **fields))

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
