"""What all our nodes share: the scenario, mission time, checked input and health."""

import math
import time
from collections.abc import Callable, Mapping
from typing import Any

from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus, KeyValue
from rcl_interfaces.msg import ParameterDescriptor
from rclpy.clock import Clock, ClockType
from rclpy.event_handler import PublisherEventCallbacks, SubscriptionEventCallbacks
from rclpy.node import Node
from rclpy.publisher import Publisher
from rclpy.subscription import Subscription

from lomoro.errors import InputError
from lomoro.ros import topics
from lomoro.ros.convert import encode
from lomoro.ros.topics import Topic
from lomoro.scenario.files import DEFAULT_SCENARIO, load_scenario

_CLOCK_PATIENCE = 15  # wall-clock seconds
_WARNING_INTERVAL = 5.0


class ClockRewoundError(Exception):
    """Ends a node, whose state is now of the future, so that its launcher starts it afresh."""


class MissionNode(Node):
    time_source = "/clock"
    """What tells this node the time, for messages."""

    def __init__(self, name: str) -> None:
        super().__init__(name)
        self.scenario = load_scenario(self.setting("scenario", DEFAULT_SCENARIO))
        self.mission = self.scenario.mission
        self.now = -math.inf
        self.finished = False
        self._silence = 0
        self._warned_at: dict[str, float] = {}
        self._dropped = 0
        self._wall = Clock(clock_type=ClockType.STEADY_TIME)
        self._diagnostics = self.writer(topics.DIAGNOSTICS)
        self.every(1.0, self._report_health)

    def setting(self, name: str, default: Any) -> Any:
        return self.declare_parameter(name, default, ParameterDescriptor(read_only=True)).value

    def every(self, wall_seconds: float, callback: Callable[[], None]) -> None:
        self.create_timer(wall_seconds, callback, clock=self._wall)

    def writer(self, topic: Topic) -> Publisher:
        events = PublisherEventCallbacks(use_default_callbacks=False)
        return self.create_publisher(topic.kind, topic.name, topic.writer, event_callbacks=events)

    def listen(self, topic: Topic, callback: Callable[[Any], object]) -> Subscription:
        """Subscribe. A message that `callback` refuses is dropped with a warning."""

        def receive(message: Any) -> None:
            try:
                callback(message)
            except InputError as error:
                self._dropped += 1
                self.warn_seldom(topic.name, f"dropped a message on {topic.name}: {error}")

        # rclpy polls every QoS event handler on every wake, at more cost than our own work.
        events = SubscriptionEventCallbacks(use_default_callbacks=False)
        return self.create_subscription(
            topic.kind, topic.name, receive, topic.reader, event_callbacks=events
        )

    def warn_seldom(self, subject: str, warning: str) -> None:
        if time.monotonic() > self._warned_at.get(subject, -math.inf) + _WARNING_INTERVAL:
            self._warned_at[subject] = time.monotonic()
            self.get_logger().warning(warning)

    def hear_time(self, now: float) -> bool:
        """Take in the mission's time, and return whether it has moved on."""
        if now < self.now:
            raise ClockRewoundError(
                f"{self.time_source} went back from {self.now:g} s to {now:g} s, so this node "
                "starts afresh; if no mission was restarted, two share a ROS_DOMAIN_ID"
            )
        moved, self.now, self._silence = now > self.now, now, 0
        return moved

    def troubles(self) -> Mapping[str, str]:
        """Return what is amiss just now, by subject."""
        return {}

    def close(self) -> None:
        """Called once, however the node ends."""

    def _report_health(self) -> None:
        troubles = dict(self.troubles())
        level = DiagnosticStatus.WARN if troubles else DiagnosticStatus.OK
        self._silence += 1  # counted, so that the time in which this node was busy is left out
        if self._silence >= _CLOCK_PATIENCE:
            level = DiagnosticStatus.ERROR
            troubles["clock"] = (
                f"no {self.time_source} for {self._silence} s; "
                "is the simulator running, and on the same ROS_DOMAIN_ID?"
            )
            self.warn_seldom("clock", troubles["clock"])
        if self._diagnostics.get_subscription_count():
            values = {**troubles, "dropped messages": str(self._dropped)}
            status = DiagnosticStatus(
                level=level,
                name=self.get_fully_qualified_name(),
                message="; ".join(troubles.values()) or "ok",
                hardware_id=self.scenario.name,
                values=[KeyValue(key=key, value=value) for key, value in values.items()],
            )
            header = encode.header(max(self.now, 0.0))
            self._diagnostics.publish(DiagnosticArray(header=header, status=[status]))
