"""What the display has heard. While nobody looks, it listens to nothing that comes often."""

from collections.abc import Callable
from functools import partial
from typing import Any

from rclpy.subscription import Subscription

from lomoro.model.alert import Alert
from lomoro.model.uav import AIRBORNE
from lomoro.ros import topics
from lomoro.ros.convert import decode
from lomoro.ros.display.scene import Scene, Sighted
from lomoro.ros.nodes.base import MissionNode
from lomoro.ros.topics import Topic
from lomoro.runs.alerts import AlertLog

_ALERT_LASTS = 10.0  # seconds for which one that does not stand is shown
_PREDICTION_LASTS = 1.0
_MOST_PREDICTIONS = 12  # UAVs in the air; each sends one every step, and among more none is legible


class Listener:
    def __init__(self, node: MissionNode) -> None:
        self._node = node
        self._subscriptions: dict[Topic, Subscription] = {}
        self._latest: dict[Topic, Any] = {}
        self._decoded: dict[Topic, tuple[Any, Any]] = {}
        self._alerts = AlertLog()
        self._flying: list[str] = []
        node.listen(topics.ALERTS, lambda news: self._alerts.add(decode.alert(news)))

    @property
    def world(self) -> Any:
        """The latest `Truth`, or its estimate; None before the first."""
        return self._latest.get(topics.TRUTH) or self._latest.get(topics.ESTIMATE)

    def attend(self, watched: bool) -> None:
        """Subscribe to what a picture needs now. Routes are latched, so they come at take-off."""
        wanted = [topics.TRUTH, topics.ESTIMATE, topics.BELIEFS, topics.CLOSED_STATIONS]
        wanted += map(topics.ROUTE.of, self._flying)
        if len(self._flying) <= _MOST_PREDICTIONS:
            wanted += map(topics.PREDICTION.of, self._flying)
        for topic in self._subscriptions.keys() - set(wanted if watched else ()):
            self._node.destroy_subscription(self._subscriptions.pop(topic))
            self._latest.pop(topic, None)
        for topic in set(wanted if watched else ()) - self._subscriptions.keys():
            keep = partial(self._latest.__setitem__, topic)
            self._subscriptions[topic] = self._node.listen(topic, keep)

    def scene(self, notice: str) -> Scene:
        """Raises `InputError` if a message in it cannot be meant."""
        if (world := self.world) is None:
            return Scene(0.0, [], [], notice=notice)
        now = decode.time(world.header)
        for each in world.uavs:
            decode.known(each.uav, self._node.mission.uavs, "UAV")
        uavs = [decode.telemetry(each) for each in world.uavs]
        self._flying = [uav.uav for uav in uavs if uav.state in AIRBORNE]
        self._alerts.settle(now, {each.target: each.unwatched_for for each in world.targets})
        routes = {uav: self._read(topics.ROUTE.of(uav), decode.route) for uav in self._flying}
        paths = {uav: self._latest.get(topics.PREDICTION.of(uav)) for uav in self._flying}
        return Scene(
            time=now,
            uavs=uavs,
            targets=[
                Sighted(t.target, decode.point(t.position), t.max_gap - t.unwatched_for, t.max_gap)
                for t in world.targets
                if t.max_gap > 0 and t.unwatched_for >= 0
            ],
            mean_active_uavs=world.mean_active_uavs,
            misses=world.misses,
            beliefs=self._read(topics.BELIEFS, _beliefs) or {},
            routes={uav: route for uav, route in routes.items() if route},
            predictions={
                uav: [decode.vector(each.pose.position) for each in path.poses]
                for uav, path in paths.items()
                if path and decode.time(path.header) > now - _PREDICTION_LASTS
            },
            closed=frozenset(self._read(topics.CLOSED_STATIONS, lambda m: m.stations) or ()),
            alerts=self._alerts_to_show(now),
            notice=notice,
            estimated=world.estimated,
        )

    def _read(self, topic: Topic, decoder: Callable[[Any], Any]) -> Any:
        """Decode the latest message of a topic, once."""
        message = self._latest.get(topic)
        if message is not self._decoded.get(topic, (None, None))[0]:
            self._decoded[topic] = message, message and decoder(message)
        return self._decoded.get(topic, (None, None))[1]

    def _alerts_to_show(self, now: float) -> list[Alert]:
        new = [alert for alert in self._alerts.latest if now < alert.time + _ALERT_LASTS]
        last_words = {(each.kind, each.subject): each for each in [*new, *self._alerts.standing]}
        return sorted(last_words.values(), key=lambda alert: -alert.time)


def _beliefs(message: Any) -> dict[str, Any]:
    return {each.target: decode.belief(each) for each in message.beliefs}
