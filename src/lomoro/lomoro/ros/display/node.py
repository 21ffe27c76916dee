"""The display: markers for RViz. While nobody looks, it listens to nothing but the clock."""

from functools import partial
from typing import Any

from rclpy.subscription import Subscription
from visualization_msgs.msg import MarkerArray

from lomoro.errors import InputError
from lomoro.ros import topics
from lomoro.ros.convert import decode
from lomoro.ros.display.action import Action
from lomoro.ros.display.canvas import Canvas
from lomoro.ros.display.layout import Layout
from lomoro.ros.display.panels import draw_panels
from lomoro.ros.display.scene import Scene, Sighted
from lomoro.ros.display.site import draw_site
from lomoro.ros.nodes.base import MissionNode
from lomoro.ros.topics import Topic

_FRAME = 0.1  # wall-clock seconds
_SITE_AGAIN = 10.0  # wall-clock seconds; RViz forgets the site on a reset
_NOTICE_LASTS = 10.0


class DisplayNode(MissionNode):
    def __init__(self) -> None:
        super().__init__("display")
        self._layout = Layout.of(self.mission)
        self._site: MarkerArray | None = None
        self._latest: dict[Topic, Any] = {}
        self._drawn: Any = None
        self._news: list[Subscription] = []
        self._site_markers = self.writer(topics.SITE_MARKERS)
        self._mission_markers = self.writer(topics.MISSION_MARKERS)
        self.listen(topics.CLOCK, lambda tick: self.hear_time(decode.seconds(tick.clock)))
        self.every(_FRAME, self._draw)
        self.every(_SITE_AGAIN, self._draw_site)

    def _draw_site(self) -> None:
        if self._site_markers.get_subscription_count():
            self._site = self._site or draw_site(self.mission, self.scenario.map.credit)
            self._site_markers.publish(self._site)

    def _draw(self) -> None:
        if self._site is None:
            self._draw_site()
        self._follow(self._mission_markers.get_subscription_count() > 0)
        truth = self._latest.get(topics.TRUTH)
        if truth is None or truth is self._drawn:
            return
        self._drawn = truth
        try:
            scene = self._scene()
        except InputError as error:
            self.warn_seldom("scene", f"dropped a picture, for a message in it: {error}")
            return
        canvas = Canvas()
        Action(canvas, self.mission, self._layout, scene).draw()
        draw_panels(canvas, self.scenario, self._layout, scene)
        self._mission_markers.publish(canvas.picture())

    def _follow(self, watched: bool) -> None:
        if watched and not self._news:
            wanted = [topics.TRUTH, topics.BELIEFS, topics.CLOSED_STATIONS, topics.ALERTS]
            wanted += [
                t.of(uav) for t in (topics.ROUTE, topics.PREDICTION) for uav in self.mission.uavs
            ]
            self._news = [self.listen(t, partial(self._latest.__setitem__, t)) for t in wanted]
        while self._news and not watched:
            self.destroy_subscription(self._news.pop())

    def _scene(self) -> Scene:
        latest, truth = self._latest, self._latest[topics.TRUTH]
        now = decode.time(truth.header)
        beliefs = latest[topics.BELIEFS].beliefs if topics.BELIEFS in latest else []
        closed = latest[topics.CLOSED_STATIONS].stations if topics.CLOSED_STATIONS in latest else []
        routes, predictions = {}, {}
        for uav in self.mission.uavs:
            if route := latest.get(topics.ROUTE.of(uav)):
                routes[uav] = decode.route(route)
            path = latest.get(topics.PREDICTION.of(uav))
            if path and decode.time(path.header) > now - 1.0:
                predictions[uav] = [decode.vector(each.pose.position) for each in path.poses]
        for each in truth.uavs:
            decode.known(each.uav, self.mission.uavs, "UAV")
        return Scene(
            time=now,
            uavs=[decode.telemetry(each) for each in truth.uavs],
            targets=[
                Sighted(t.target, decode.point(t.position), t.max_gap - t.unwatched_for, t.max_gap)
                for t in truth.targets
                if t.max_gap > 0
            ],
            active_uavs=truth.active_uavs,
            mean_active_uavs=truth.mean_active_uavs,
            misses=truth.misses,
            beliefs={each.target: decode.belief(each) for each in beliefs},
            routes=routes,
            predictions=predictions,
            closed=frozenset(closed),
            notice=self._notice(now),
        )

    def _notice(self, now: float) -> str:
        if not now:
            return "waiting for the nodes; the planner's first run compiles for a minute or two"
        alert = self._latest.get(topics.ALERTS)
        if alert and now < decode.time(alert.header) + _NOTICE_LASTS:
            return f"{alert.subject or 'fleet'}: {alert.message}"
        return ""
