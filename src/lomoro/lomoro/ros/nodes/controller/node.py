"""The controller of one UAV: a pilot and its NMPC. One process may host any number of them."""

import math
from dataclasses import replace

from geometry_msgs.msg import Pose, PoseStamped
from lomoro_interfaces import msg
from lomoro_interfaces.srv import RequestSlot
from nav_msgs.msg import Path
from rclpy.task import Future

from lomoro.control.onboard import Onboard
from lomoro.control.pilot.pilot import PilotStep
from lomoro.model.uav import AIRBORNE, Telemetry
from lomoro.names import topic_token
from lomoro.ros import topics
from lomoro.ros.convert import decode, encode
from lomoro.ros.nodes.base import MissionNode, UavNode
from lomoro.ros.nodes.controller.gimbal_topics import GimbalTopics
from lomoro.ros.nodes.controller.newsfeed import Newsfeed
from lomoro.ros.nodes.homing import Homing

_ASK_AGAIN = 1.0  # seconds after which a request for a slot counts as lost
_PLANNER_SILENCE = 5.0
_ALONE = "does not hear the planner, so it finishes its route and lands"


class ControllerNode(UavNode):
    time_source = "telemetry"

    def __init__(self, news: Newsfeed | None = None, namespace: str = "") -> None:
        super().__init__("controller", news.node if news else None, namespace)
        uav = self.uav
        self._news = news or Newsfeed(self, [uav])
        self._onboard = Onboard(self._news.site.mission, uav, self.scenario.controller)
        self._answer: tuple[msg.Status, msg.Command] | None = None
        self._asked_at, self._request = -math.inf, Future()
        self.latest: Telemetry | None = None
        if not news:
            _see_home(self, [self])

        self._command = self.writer(topics.COMMAND.of(uav))
        self._status = self.writer(topics.STATUS)
        self._prediction = self.writer(topics.PREDICTION.of(uav))
        self._gimbal = GimbalTopics(self) if self.mission.uavs[uav].camera else None
        self.listen(topics.ROUTE.of(uav), self._on_route)
        self.listen(topics.TELEMETRY.of(uav), self._on_telemetry)

    def troubles(self) -> dict[str, str]:
        is_up = self.latest is not None and self.latest.state in AIRBORNE
        return {"planner": _ALONE} if is_up and self._is_alone() else {}

    def notes(self) -> dict[str, str]:
        notes = {"planner": _ALONE} if self._is_alone() and not self.troubles() else {}
        if self._answer and (abandoned := self._answer[0].abandoned):
            notes["route"] = f"has given up its route: {abandoned}"
        return notes

    def _is_alone(self) -> bool:
        is_silent = self.now > self._news.planner_heard_at + _PLANNER_SILENCE
        return is_silent and not self.state.has_ended

    def _on_route(self, message: msg.Route) -> None:
        route = decode.route(message)
        decode.known(route.uav, [self.uav], "UAV in this namespace")
        for stop in route.stops:
            if stop.station:
                decode.known(stop.station, self.mission.stations, "station")
        self._onboard.offer(route, decode.time(message.header), self.now)

    def _on_telemetry(self, message: msg.Telemetry) -> None:
        me = decode.telemetry(message)
        decode.known(me.uav, [self.uav], "UAV in this namespace")
        self.state, self.latest = self._news.state, me
        if self.hear_time(me.time):
            self._step(me)
        if self._answer:  # repeated telemetry means that our answer was lost
            self._command.publish(self._answer[1])
            self._status.publish(self._answer[0])

    def _step(self, me: Telemetry) -> None:
        news, onboard = self._news, self._onboard
        news.site.update(self.state, me.time)
        if aim := news.aims.get(self.uav):
            onboard.pilot.aim(aim)
        onboard.take_up(me.time)
        around = news.around(stop.target for stop in onboard.route.stops)
        step = onboard.step(me, around, self.state, news.site.mission)
        news.traffic.hear(step.status)
        status, command = encode.status(step.status), encode.command(step.command)
        last_rest = replace(me, time=me.time + topics.PARKED_INTERVAL - 1.5 * self.mission.step)
        status.parked = command.parked = onboard.rests(last_rest)
        if status.failed_solves > (self._answer[0].failed_solves if self._answer else 0):
            self._news.failed_solves.publish(status)
        self._answer = status, command
        self._ask_for_slot(step.slot)
        self._show_prediction(step)
        if self._gimbal and step.command.pointing:
            self._gimbal.publish(step.command.pointing, me.time)

    def _ask_for_slot(self, station: str) -> None:
        board, slots = self._news.board, self._news.slots
        listed = board.granted.get(self.uav) or board.waiting.get(self.uav)
        may_ask = self._request.done() or self.now > self._asked_at + _ASK_AGAIN
        if station and station != listed and may_ask and slots.service_is_ready():
            slots.remove_pending_request(self._request)
            request = RequestSlot.Request(uav=self.uav, station=station)
            self._asked_at, self._request = self.now, slots.call_async(request)

    def _show_prediction(self, step: PilotStep) -> None:
        if self._prediction.get_subscription_count():
            poses = [
                PoseStamped(
                    header=encode.header(self.now + index * self.mission.step),
                    pose=Pose(position=encode.point(place)),
                )
                for index, place in enumerate(step.status.prediction, start=1)
            ]
            self._prediction.publish(Path(header=encode.header(self.now), poses=poses))


class ControllersNode(MissionNode):
    """Hosts the controller nodes of several UAVs."""

    time_source = ""

    def __init__(self) -> None:
        super().__init__("controllers")
        known = {topic_token(uav): uav for uav in self.mission.uavs}
        asked = self.setting("uavs", "", "The UAVs' namespaces, with commas between; empty for all")
        tokens = [decode.known(each, known, "UAV") for each in asked.split(",") if each] or known
        news = Newsfeed(self, [known[token] for token in tokens])
        _see_home(self, [ControllerNode(news, self.resolve(token)) for token in tokens])


def _see_home(host: MissionNode, controllers: list[ControllerNode]) -> None:
    """On a machine without the lead node, controllers see their own vehicles home."""
    if host.on_interrupt == "home":
        host.homing = Homing(
            host, host.mission, lambda: [c.latest for c in controllers if c.latest]
        )
