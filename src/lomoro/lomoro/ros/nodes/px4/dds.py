"""One PX4's own ROS 2 topics, which a uXRCE-DDS agent carries."""

from collections.abc import Mapping
from itertools import islice
from typing import Any

from rclpy.node import Node
from rclpy.parameter import Parameter
from rclpy.qos import DurabilityPolicy, QoSProfile, ReliabilityPolicy

from lomoro.errors import InputError
from lomoro.model.px4 import Px4Vehicle
from lomoro.vehicles.px4.dds import topic_name
from lomoro.vehicles.px4.dds_link import QUEUED, TOPICS
from lomoro.vehicles.px4.failsafes import VERSIONS

_DEPTH = 10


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
    return {topic: getattr(msg, name) for topic, name in TOPICS.items()}


class RosBus:
    """Its node is never spun. `take` fetches what has come, so 100 Hz topics wake nobody."""

    def __init__(self, where: Px4Vehicle, namespace: str) -> None:
        """`namespace` is that of our own node."""
        self.types: Mapping[str, Any] = message_types()
        self.names: Mapping[str, str] = {
            topic: topic_name(where.namespace, topic, getattr(kind, "MESSAGE_VERSION", 0))
            for topic, kind in self.types.items()
        }
        self._node = Node(
            "px4_link",
            namespace=namespace,
            use_global_arguments=False,
            enable_rosout=False,
            start_parameter_services=False,
            parameter_overrides=[Parameter("start_type_description_service", value=False)],
        )
        self._ends = {topic: self._open(topic) for topic in self.types}

    def take(self, topic: str) -> list[Any]:
        handle, kind = self._ends[topic].handle, self.types[topic]
        taken = iter(lambda: handle.take_message(kind, False), None)
        return [message for message, _ in islice(taken, _DEPTH if topic in QUEUED else 1)]

    def publish(self, topic: str, message: object) -> None:
        self._ends[topic].publish(message)

    def graph(self) -> list[str]:
        return [name for name, _ in self._node.get_topic_names_and_types()]

    def peers(self, name: str) -> int:
        count = self._node.count_subscribers if "/fmu/in/" in name else self._node.count_publishers
        return int(count(name))

    def close(self) -> None:
        self._node.destroy_node()

    def _open(self, topic: str) -> Any:
        # PX4 publishes best-effort, and a reliable reader would hear nothing of it.
        depth = _DEPTH if topic in QUEUED else 1
        qos = QoSProfile(depth=depth, reliability=ReliabilityPolicy.BEST_EFFORT)
        if topic == "out/home_position":  # it is sent once, on arming
            qos.durability = DurabilityPolicy.TRANSIENT_LOCAL
        kind, name = self.types[topic], self.names[topic]
        if topic.startswith("in/"):
            return self._node.create_publisher(kind, name, qos)
        return self._node.create_subscription(kind, name, lambda _: None, qos)
