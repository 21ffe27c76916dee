"""The controller of one UAV: a pilot and its NMPC. Its namespace says which UAV."""

import math

from geometry_msgs.msg import Pose, PoseStamped
from lomoro_interfaces import msg
from lomoro_interfaces.srv import RequestSlot
from nav_msgs.msg import Path
from rclpy.task import Future

from lomoro.control.navigation import Surroundings
from lomoro.control.pilot.pilot import Pilot, PilotStep
from lomoro.model.route import Route
from lomoro.model.station import SlotBoard
from lomoro.model.target import Belief
from lomoro.model.uav import Status
from lomoro.names import topic_token
from lomoro.ros import topics
from lomoro.ros.convert import decode, encode
from lomoro.ros.nodes.base import MissionNode

_ASK_AGAIN = 1.0  # seconds after which a request for a slot counts as lost
_PLANNER_SILENCE = 5.0


class ControllerNode(MissionNode):
    time_source = "telemetry"

    def __init__(self) -> None:
        super().__init__("controller")
        uavs = {f"/{topic_token(name)}": name for name in self.mission.uavs}
        self._uav = uav = uavs[decode.known(self.get_namespace(), uavs, "UAV's namespace")]
        self._pilot = Pilot(self.mission, uav, self.scenario.controller)
        self._route = Route(uav)
        self._coming: tuple[float, Route] | None = None
        self._news = msg.BeliefArray()
        self._beliefs: dict[str, Belief] | None = None
        self._board = SlotBoard()
        self._traffic: dict[str, Status] = {}
        self._answer: tuple[msg.Status, msg.Command] | None = None
        self._asked_at, self._request = -math.inf, Future()

        self._command = self.writer(topics.COMMAND.of(uav))
        self._status = self.writer(topics.STATUS)
        self._prediction = self.writer(topics.PREDICTION.of(uav))
        self._slots = self.create_client(RequestSlot, topics.REQUEST_SLOT)
        # Callbacks that are ready together run in this order, so news comes before the step.
        self.listen(topics.ROUTE.of(uav), self._on_route)
        self.listen(topics.BELIEFS, self._on_beliefs)
        self.listen(topics.SLOTS, self._on_board)
        if self.mission.keep_apart:
            self.listen(topics.STATUS, self._on_traffic)
        self.listen(topics.TELEMETRY.of(uav), self._on_telemetry)

    def troubles(self) -> dict[str, str]:
        troubles = {}
        if self._answer and (abandoned := self._answer[0].abandoned):
            troubles["route"] = f"has given up its route: {abandoned}"
        if self.now > decode.seconds(self._news.header.stamp) + _PLANNER_SILENCE:
            troubles["planner"] = "does not hear the planner, so it finishes its route and lands"
        return troubles

    def _on_route(self, message: msg.Route) -> None:
        route = decode.route(message)
        decode.known(route.uav, [self._uav], "UAV in this namespace")
        for stop in route.stops:
            if stop.station:
                decode.known(stop.station, self.mission.stations, "station")
        if route.number > self._route.number:
            self._coming = decode.time(message.header), route

    def _on_beliefs(self, message: msg.BeliefArray) -> None:
        self._news, self._beliefs = message, None

    def _on_board(self, message: msg.SlotBoard) -> None:
        self._board = decode.board(message)

    def _on_traffic(self, message: msg.Status) -> None:
        if decode.known(message.telemetry.uav, self.mission.uavs, "UAV") != self._uav:
            self._traffic[message.telemetry.uav] = decode.status(message)

    def _on_telemetry(self, message: msg.Telemetry) -> None:
        me = decode.telemetry(message)
        decode.known(me.uav, [self._uav], "UAV in this namespace")
        if self.hear_time(me.time):
            self._take_up_route()
            around = Surroundings(self._followed(), self._board, list(self._traffic.values()))
            step = self._pilot.step(me, around)
            self._answer = encode.status(step.status), encode.command(step.command)
            self._ask_for_slot(step.slot)
            self._show_prediction(step)
        if self._answer:  # repeated telemetry means that our answer was lost
            self._status.publish(self._answer[0])
            self._command.publish(self._answer[1])

    def _take_up_route(self) -> None:
        if self._coming and self.now >= self._coming[0] - 1e-6:
            (_, self._route), self._coming, self._beliefs = self._coming, None, None
            self._pilot.follow(self._route)

    def _followed(self) -> dict[str, Belief]:
        """Return the beliefs of the targets on the route. The rest are not worth converting."""
        if self._beliefs is None:
            self._beliefs, wanted = {}, {stop.target for stop in self._route.stops}
            self._beliefs = {
                each.target: decode.belief(each)
                for each in self._news.beliefs
                if each.target in wanted
            }
        return self._beliefs

    def _ask_for_slot(self, station: str) -> None:
        listed = self._board.granted.get(self._uav) or self._board.waiting.get(self._uav)
        may_ask = self._request.done() or self.now > self._asked_at + _ASK_AGAIN
        if station and station != listed and may_ask and self._slots.service_is_ready():
            self._slots.remove_pending_request(self._request)
            request = RequestSlot.Request(uav=self._uav, station=station)
            self._asked_at, self._request = self.now, self._slots.call_async(request)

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
