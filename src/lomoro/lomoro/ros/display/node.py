"""The display: markers and a status panel for RViz, each drawn only while somebody looks."""

import math
import time
from array import array
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

from rcl_interfaces.msg import ParameterDescriptor, SetParametersResult
from rclpy.duration import Duration
from rclpy.parameter import Parameter
from rclpy.publisher import Publisher
from sensor_msgs.msg import Image
from std_msgs.msg import Header
from visualization_msgs.msg import MarkerArray

from lomoro.errors import InputError
from lomoro.model.mission_state import Phase
from lomoro.ros import topics
from lomoro.ros.display.listener import Listener
from lomoro.ros.display.markers import marker_array
from lomoro.ros.display.site import SitePicture
from lomoro.ros.nodes.base import MissionNode
from lomoro.runs.plots.framing import action_bounds
from lomoro.runs.rviz import panel
from lomoro.runs.rviz.action import draw_action, draw_beliefs
from lomoro.runs.rviz.labels import LabelPlacer
from lomoro.runs.rviz.layout import Layout
from lomoro.runs.rviz.scene import Scene, notice_of

_FRAME = 0.1  # wall-clock seconds, as are the next two
_PANEL, _BELIEFS = 0.5, 1.0
_AGAIN = 1.5  # wall-clock seconds after which a picture is sent though nothing in it is new
_LIFETIME = 6  # wall-clock seconds, so that RViz shows no UAV or target once this node is gone
_STOPPED = "the display has stopped, so this picture is old"
_LOAD = 0.025  # of a processor core, for drawing; a crowded picture is drawn less often
_LAST_DELIVERY = Duration(seconds=1)  # for RViz to receive the last pictures
_SETTINGS = {
    "symbol_size": (1.0, 0.02, 20.0, "Scales symbols and names; less suits a closer camera"),
    "panel_height": (panel.HEIGHT, panel.LEAST_HEIGHT, 4000, "Of the status panel, in pixels"),
}


@dataclass
class _Picture:
    writer: Publisher
    draw: Callable[[Scene], MarkerArray | Image]
    interval: float
    due: float = -math.inf
    shows: object = None
    """What it was last drawn from."""


class DisplayNode(MissionNode):
    def __init__(self) -> None:
        super().__init__("display")
        span = self.setting("span", 0.0, "Metres across the first view; 0 works it out")
        self._span = span or action_bounds(self.scenario).span
        self._settings: dict[str, float] = {}
        for name, (default, _, _, meaning) in _SETTINGS.items():
            about = ParameterDescriptor(description=meaning, dynamic_typing=True)
            if not (taken := self._set([self.declare_parameter(name, default, about)])).successful:
                raise InputError(taken.reason)
        self.add_on_set_parameters_callback(self._set)
        self._listener, self._placer = Listener(self), LabelPlacer()
        self._site = SitePicture(self.writer(topics.SITE_MARKERS))
        self._pictures = [
            _Picture(self.writer(topics.MISSION_MARKERS), self._action, 0.0),
            _Picture(self.writer(topics.BELIEF_MARKERS), self._beliefs, _BELIEFS),
            _Picture(self.writer(topics.PANEL), self._panel, _PANEL),
        ]
        self._rest_until, self._lifetime = -math.inf, _LIFETIME
        self.follow_clock()
        self.every(_FRAME, self._tick)

    def close(self) -> None:
        """RViz stays open, and should show how the mission ended, or that this node has."""
        is_over = self.state.phase is Phase.OVER
        self._lifetime = 0 if is_over else _LIFETIME
        self._draw(math.inf, notice_of(self.state), [] if is_over else [_STOPPED])
        for picture in self._pictures:
            picture.writer.wait_for_all_acked(_LAST_DELIVERY)

    @property
    def _layout(self) -> Layout:
        return Layout(self._span, self._settings["symbol_size"])

    def _set(self, parameters: list[Parameter]) -> SetParametersResult:
        given = {each.name: each.value for each in parameters if each.name in _SETTINGS}
        for name, value in given.items():
            _, least, most, _ = _SETTINGS[name]
            if type(value) not in (int, float) or not least <= value <= most:
                reason = f"{name}: give a number from {least:g} to {most:g}"
                return SetParametersResult(successful=False, reason=reason)
        self._settings = self._settings | given
        return SetParametersResult(successful=True)

    def _tick(self) -> None:
        self._site.send(self.mission, self._layout, max(self.now, 0.0), time.monotonic())
        self._listener.attend(any(each.writer.get_subscription_count() for each in self._pictures))
        if (wall := time.monotonic()) >= self._rest_until:
            began = time.thread_time()
            self._draw(wall, notice_of(self.state))
            # A first picture loads fonts, and should not be followed by a long freeze.
            self._rest_until = wall + min((time.thread_time() - began) / _LOAD, 2.0)

    def _draw(self, wall: float, notice: str, faults: Sequence[str] = ()) -> None:
        source = self._listener.version, self._settings, notice
        wanted = [
            picture
            for picture in self._pictures
            if wall >= (picture.due + _AGAIN if picture.shows == source else picture.due)
            if picture.writer.get_subscription_count()
        ]
        if not wanted:
            return
        try:
            scene = self._listener.scene(notice)
        except InputError as error:
            self.warn_seldom("scene", f"dropped a picture, for a message in it: {error}")
            return
        scene = replace(scene, faults=[*faults, *scene.faults], drawn_at=time.strftime("%H:%M:%S"))
        for picture in wanted:
            picture.writer.publish(picture.draw(scene))
            picture.due, picture.shows = wall + picture.interval, source

    def _action(self, scene: Scene) -> MarkerArray:
        shapes = draw_action(scene, self.mission, self._layout, self._placer)
        return marker_array(shapes, seconds=self._lifetime)

    def _beliefs(self, scene: Scene) -> MarkerArray:
        return marker_array(draw_beliefs(scene, self.mission, self._layout), seconds=self._lifetime)

    def _panel(self, scene: Scene) -> Image:
        picture = panel.draw_panel(scene, self.scenario, round(self._settings["panel_height"]))
        return Image(
            header=Header(frame_id=topics.FRAME),
            height=picture.height,
            width=picture.width,
            encoding="rgb8",
            step=3 * picture.width,
            data=array("B", picture.tobytes()),
        )
