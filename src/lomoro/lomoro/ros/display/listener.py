"""What the display has heard. While nobody looks, it listens to nothing that comes often.

Messages are kept as they came, and only those that get drawn are unpacked.
"""

import math
import time
from collections.abc import Callable
from functools import partial
from typing import Any

from lomoro_interfaces import msg
from nav_msgs.msg import Path
from rclpy.serialization import deserialize_message
from rclpy.subscription import Subscription

from lomoro.model.alert import Alert
from lomoro.model.geometry import Vector
from lomoro.model.mission_state import Phase
from lomoro.model.target import Belief
from lomoro.model.uav import AIRBORNE
from lomoro.ros import topics
from lomoro.ros.convert import decode
from lomoro.ros.nodes.base import MissionNode
from lomoro.ros.topics import Topic
from lomoro.runs.alerts import AlertLog
from lomoro.runs.rviz import palette
from lomoro.runs.rviz.scene import Scene, Sighted

_ALERT_LASTS = 10.0  # seconds for which an alert that is not active is shown
_PREDICTION_LASTS = 1.0
_SILENCE = 5.0  # wall-clock seconds without news of the world, after which a picture is stale
_MOST_PREDICTIONS = 12  # UAVs in the air; each sends one every step, and among more none is legible


class Listener:
    def __init__(self, node: MissionNode) -> None:
        self._node = node
        self._subscriptions: dict[Topic, Subscription] = {}
        self._latest: dict[Topic, bytes] = {}
        self._decoded: dict[Topic, tuple[Any, Any]] = {}
        self._alerts = AlertLog()
        self._world = topics.ESTIMATE if node.wall_clock else topics.TRUTH
        self._flying: dict[str, palette.Colour] = {}
        self._heard_at = math.inf
        node.listen(topics.ALERTS, lambda news: self._alerts.add(decode.alert(news)))

    @property
    def version(self) -> object:
        """It changes when there is something new to draw."""
        latest = self._alerts.latest
        return self._latest.get(self._world), latest[-1] if latest else None, self._silence()

    def attend(self, watched: bool) -> None:
        """Subscribe to what a picture needs now. Routes are latched, so they come at take-off."""
        wanted = [self._world, topics.BELIEFS, topics.CLOSED_STATIONS]
        wanted += map(topics.ROUTE.of, self._flying)
        if len(self._flying) <= _MOST_PREDICTIONS:
            wanted += map(topics.PREDICTION.of, self._flying)
        for topic in self._subscriptions.keys() - set(wanted if watched else ()):
            self._node.destroy_subscription(self._subscriptions.pop(topic))
            self._latest.pop(topic, None)
            self._decoded.pop(topic, None)
        for topic in set(wanted if watched else ()) - self._subscriptions.keys():
            keep = partial(self._keep, topic)
            self._subscriptions[topic] = self._node.listen(topic, keep, raw=True)

    def scene(self, notice: str) -> Scene:
        """Raises `InputError` if a message in it cannot be meant."""
        if (world := self._read(self._world, lambda message: message)) is None:
            return Scene(
                0.0, [], [], alerts=self._alerts.standing, faults=self._faults(), notice=notice
            )
        now = decode.time(world.header)
        for each in world.uavs:
            decode.known(each.uav, self._node.mission.uavs, "UAV")
        uavs = [decode.telemetry(each) for each in world.uavs]
        flying = [uav.uav for uav in uavs if uav.state in AIRBORNE]
        self._flying = palette.share_out(flying, self._flying)
        self._alerts.settle(now, {each.target: each.unwatched_for for each in world.targets})
        routes = {uav: self._read(topics.ROUTE.of(uav), decode.route) for uav in self._flying}
        paths = {uav: self._read(topics.PREDICTION.of(uav), _prediction) for uav in flying}
        return Scene(
            time=now,
            uavs=uavs,
            targets=[
                Sighted(
                    t.target,
                    decode.point(t.position),
                    t.max_gap - t.unwatched_for,
                    t.max_gap,
                    t.covered,
                )
                for t in world.targets
                if t.max_gap > 0 and t.unwatched_for >= 0
            ],
            mean_active_uavs=world.mean_active_uavs,
            misses=world.misses,
            beliefs=self._read(topics.BELIEFS, _beliefs) or {},
            routes={uav: route for uav, route in routes.items() if route},
            predictions={uav: path[1] for uav, path in paths.items() if path and now < path[0]},
            colours=self._flying,
            closed=frozenset(self._read(topics.CLOSED_STATIONS, lambda m: m.stations) or ()),
            alerts=self._alerts_to_show(now),
            faults=self._faults(),
            notice=notice,
            estimated=world.estimated,
        )

    def _keep(self, topic: Topic, raw: bytes) -> None:
        self._latest[topic] = raw
        if topic is self._world:
            self._heard_at = time.monotonic()

    def _silence(self) -> list[str]:
        seconds = time.monotonic() - self._heard_at
        is_expected = self._world in self._latest and self._node.state.phase is Phase.FLYING
        stale = f"no news of the mission for {seconds:.0f} s, so this picture is old"
        return [stale] if is_expected and seconds > _SILENCE else []

    def _faults(self) -> list[str]:
        return [*self._silence(), *(str(each) for each in self._alerts.faults if each.end is None)]

    def _read(self, topic: Topic, decoder: Callable[[Any], Any]) -> Any:
        """Decode the latest message of a topic, once."""
        if (raw := self._latest.get(topic)) is None:
            return None
        if topic not in self._decoded or self._decoded[topic][0] is not raw:
            self._decoded[topic] = raw, decoder(deserialize_message(raw, topic.kind))
        return self._decoded[topic][1]

    def _alerts_to_show(self, now: float) -> list[Alert]:
        new = [alert for alert in self._alerts.latest if now < alert.time + _ALERT_LASTS]
        last_words = {(each.kind, each.subject): each for each in [*new, *self._alerts.standing]}
        return sorted(last_words.values(), key=lambda alert: -alert.time)


def _prediction(path: Path) -> tuple[float, list[Vector]]:
    """Return until when it is shown, and its points."""
    until = decode.time(path.header) + _PREDICTION_LASTS
    return until, [decode.vector(each.pose.position) for each in path.poses]


def _beliefs(message: msg.BeliefArray) -> dict[str, Belief]:
    return {each.target: decode.belief(each) for each in message.beliefs}
