"""Keeps a node running until its real vehicles are home, and says so as it happens."""

import time
from collections.abc import Callable, Iterable

from lomoro.mission.homecoming import Homecoming
from lomoro.model.mission import Mission
from lomoro.model.uav import Telemetry
from lomoro.ros import topics
from lomoro.ros.convert import decode
from lomoro.ros.executables import LEFT_FLYING
from lomoro.ros.nodes.site_node import SiteNode

_POLL = 0.2  # wall-clock seconds


class Homing:
    def __init__(
        self,
        node: SiteNode,
        mission: Mission,
        fleet: Callable[[], Iterable[Telemetry]],
        steady_time: Callable[[], float] = time.monotonic,
    ) -> None:
        self._steady_time = steady_time
        self._node, self._mission, self._fleet = node, mission, fleet
        self._homecoming: Homecoming | None = None
        node.every(_POLL, self._follow)

    @property
    def has_begun(self) -> bool:
        return self._homecoming is not None

    def begin(self, why: str) -> None:
        if self._homecoming is None:
            self._homecoming = homecoming = Homecoming(self._mission, self._steady_time())
            self._node.listen(topics.STATUS, lambda news: homecoming.hear(decode.status(news)))
            self._node.get_logger().warning(
                f"{why}: bringing every vehicle home. Ctrl-C now leaves them holding where they are"
            )
            self._follow()

    def abandon(self) -> None:
        homecoming = self._homecoming or Homecoming(self._mission, self._steady_time())
        homecoming.update(self._fleet(), self._steady_time())
        self._leave(homecoming, "they hold where they are, until their own failsafes act")

    def _follow(self) -> None:
        if self._homecoming and not self._node.finished:
            for news in self._homecoming.update(self._fleet(), self._steady_time()):
                self._node.get_logger().info(news)
            if self._homecoming.is_over:
                self._leave(self._homecoming, "they do not obey us")

    def _leave(self, homecoming: Homecoming, why: str) -> None:
        node = self._node
        if left := ", ".join(sorted(homecoming.in_the_air)):
            node.get_logger().error(f"LEFT IN THE AIR: {left}; {why}. Take them over")
            node.exit_code = LEFT_FLYING
        else:
            node.get_logger().info("every vehicle is on the ground")
        node.finished = True
