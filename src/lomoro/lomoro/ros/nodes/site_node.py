"""A ROS node with names relative to its site, described parameters and checked input."""

import math
import time
from collections.abc import Callable, Sequence
from functools import cached_property
from typing import Any, TypeVar, cast

from rcl_interfaces.msg import ParameterDescriptor
from rclpy.clock import Clock, ClockType
from rclpy.event_handler import PublisherEventCallbacks, SubscriptionEventCallbacks
from rclpy.node import Node
from rclpy.publisher import Publisher
from rclpy.subscription import Subscription
from rclpy.timer import Timer

from lomoro.errors import InputError
from lomoro.model.order_record import reason_of
from lomoro.refusal import quoted, suggestion
from lomoro.ros.executables import REFUSED, START_AFRESH
from lomoro.ros.topics import Topic

_WARNING_INTERVAL, _WARNING_LASTS = 5.0, 15.0  # wall-clock seconds

Value = TypeVar("Value", str, float, bool)


class StartAfreshError(Exception):
    """Ends a node that cannot carry on as it is, so that its launcher starts it again."""


class SiteNode(Node):
    def __init__(self, name: str, **options: Any) -> None:
        super().__init__(name, **options)
        self.finished, self.exit_code = False, 0
        self.host = self
        """The node whose process this one shares."""
        self.dropped = 0
        """How many messages were refused."""
        self._logged_at: dict[str, float] = {}
        self._warnings: dict[str, tuple[float, str]] = {}
        self._wall = Clock(clock_type=ClockType.STEADY_TIME)

    @cached_property
    def site(self) -> str:
        """The namespace that holds `lomoro` and the UAVs' namespaces; empty for the root."""
        return str(self.get_namespace().removesuffix("/lomoro").rstrip("/"))

    def resolve(self, name: str) -> str:
        return name if name.startswith("/") else f"{self.site}/{name}"

    def setting(
        self,
        name: str,
        default: Value,
        description: str = "",
        choices: Sequence[str] = (),
        read_only: bool = True,
    ) -> Value:
        """Declare a parameter, and return its value. A whole number may stand for a float."""
        is_float = isinstance(default, float)
        descriptor = ParameterDescriptor(
            description=description,
            additional_constraints=" | ".join(choices),
            read_only=read_only,
            dynamic_typing=is_float,
        )
        value = self.declare_parameter(name, default, descriptor).value
        if choices and value not in choices:
            raise InputError(f"{name}: {quoted(value)} is no choice; {suggestion(value, choices)}")
        if is_float and not (type(value) in (int, float) and 0 <= value < math.inf):
            raise InputError(f"{name}: {value!r} is no number from 0 up. {description}")
        return cast(Value, float(value) if is_float else value)

    def every(self, wall_seconds: float, callback: Callable[[], None]) -> Timer:
        def tick() -> None:
            try:
                callback()
            except (InputError, StartAfreshError) as error:
                self.stop_for(error)

        return self.create_timer(wall_seconds, tick, clock=self._wall)

    def stop_for(self, error: Exception) -> None:
        """End the process with a message. An executor would print a stack too."""
        if not self.host.finished:
            self.get_logger().error(str(error))
            self.host.exit_code = START_AFRESH if isinstance(error, StartAfreshError) else REFUSED
            self.host.finished = True

    def writer(self, topic: Topic) -> Publisher:
        events = PublisherEventCallbacks(use_default_callbacks=False)
        name = self.resolve(topic.name)
        return self.create_publisher(topic.kind, name, topic.writer, event_callbacks=events)

    def listen(
        self, topic: Topic, callback: Callable[[Any], object], raw: bool = False
    ) -> Subscription:
        """Subscribe. A message that `callback` refuses is dropped with a warning."""
        name = self.resolve(topic.name)

        def receive(message: Any) -> None:
            # A wake of an executor costs more than a message, so one takes all that wait.
            for left in reversed(range(topic.depth)):
                try:
                    callback(message)
                except InputError as error:
                    self.dropped += 1
                    self.warn_seldom(name, f"dropped a message on {name}: {error}")
                except StartAfreshError as error:
                    self.stop_for(error)
                if not (taken := left and subscription.handle.take_message(topic.kind, raw)):
                    return
                message = taken[0]

        # The older one also polls every QoS event handler on every wake.
        events = SubscriptionEventCallbacks(use_default_callbacks=False)
        subscription = self.create_subscription(
            topic.kind, name, receive, topic.reader, event_callbacks=events, raw=raw
        )
        return subscription

    def serve(self, kind: Any, name: str, action: Callable[[Any], Any]) -> None:
        """Offer a service. `action` returns its reply or what it did, or raises an `InputError`."""

        def answer(request: Any, _: Any) -> Any:
            try:
                done = action(request)
            except InputError as error:
                self.log_seldom(name, f"refused a request on {self.resolve(name)}: {error}")
                reply = kind.Response(success=False, message=str(error))
                if hasattr(reply, "reason"):
                    reply.reason = reason_of(error).value
                return reply
            return kind.Response(success=True, message=done) if isinstance(done, str) else done

        self.create_service(kind, self.resolve(name), answer)

    def warn_seldom(self, subject: str, warning: str) -> None:
        """Log a warning, and report it with the node's health, from which it becomes an alert."""
        self._warnings[subject] = time.monotonic(), warning
        self.log_seldom(subject, warning)

    def recent_warnings(self) -> list[str]:
        since = time.monotonic() - _WARNING_LASTS
        return [warning for when, warning in self._warnings.values() if when > since]

    def log_seldom(self, subject: str, warning: str) -> None:
        if time.monotonic() > self._logged_at.get(subject, -math.inf) + _WARNING_INTERVAL:
            self._logged_at[subject] = time.monotonic()
            self.get_logger().warning(warning)
