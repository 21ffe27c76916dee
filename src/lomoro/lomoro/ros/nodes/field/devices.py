"""Takes positions from targets' own receivers and phones, and publishes them as reports."""

import time
from collections import deque
from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING

from rclpy.subscription import Subscription
from sensor_msgs.msg import NavSatFix

from lomoro.mission.fixes import Fix, FixGate
from lomoro.mission.orders import check_on_site
from lomoro.model.geometry import Point
from lomoro.ros import topics
from lomoro.ros.convert import decode, encode
from lomoro.ros.nodes.base import MissionNode

if TYPE_CHECKING:
    from lomoro.web.hosting import Host

_FIX = topics.Topic("fix", NavSatFix, depth=10)
_POLL = 0.2  # wall-clock seconds
_WARNINGS_KEPT = 100


class Devices:
    def __init__(self, node: MissionNode, names: Callable[[], frozenset[str]]) -> None:
        """`names` gives the targets that may report. The listener's thread calls it too."""
        self._node, self._names = node, names
        self._gate, self._reports = FixGate(names, self._place), node.writer(topics.REPORTS)
        self._receivers: dict[str, Subscription] = {}
        self._warnings = deque[tuple[str, str]](maxlen=_WARNINGS_KEPT)
        """From the listener's thread."""
        address = node.setting("phones", "", "HOST:PORT at which phones report; empty for nowhere")
        self._host = self._listen_to_phones(address) if address else None
        node.every(_POLL, self._poll)

    def close(self) -> None:
        if self._host:
            self._host.close()

    def _listen_to_phones(self, address: str) -> "Host":
        from lomoro.web.hosting import Host  # few missions need a web server in this node
        from lomoro.web.phones import phones_app, phones_secret, phones_socket

        app = phones_app(phones_secret(), self._gate.check_known, self._take, self._warn)
        listener = phones_socket(address)
        host, port = listener.getsockname()[:2]
        self._node.get_logger().info(f"takes phones' reports at {host}, port {port}")
        return Host(app, listener)

    def _warn(self, subject: str, warning: str) -> None:
        self._warnings.append((subject, warning))

    def _poll(self) -> None:
        node, names = self._node, self._names()
        for name in self._receivers.keys() - names:
            node.destroy_subscription(self._receivers.pop(name))
        for name in names - self._receivers.keys():
            self._receivers[name] = node.listen(_FIX.of(name), partial(self._on_fix, name))
        for _ in range(len(self._warnings)):
            node.warn_seldom(*self._warnings.popleft())

    def _on_fix(self, target: str, message: NavSatFix) -> None:
        self._take(Fix.of_receiver(target, message))

    def _take(self, fix: Fix) -> None:
        if report := self._gate.admit(fix, time.time(), self._node.state.start):
            self._reports.publish(encode.report(report))

    def _place(self, latitude: float, longitude: float) -> Point:
        place = decode.degrees(latitude, longitude, self._node.earth)
        check_on_site(place, self._node.mission)
        return place
