"""What every pilot hears alike. One process takes it in once, however many UAVs it flies."""

from collections.abc import Collection, Iterable
from dataclasses import replace

from lomoro_interfaces import msg
from lomoro_interfaces.srv import RequestSlot

from lomoro.control.airspace.traffic import AirTraffic
from lomoro.control.navigation import Surroundings
from lomoro.model.mission_state import CurrentSite, MissionState, Phase
from lomoro.model.sensing.camera import Aim
from lomoro.model.station import SlotBoard
from lomoro.model.target import Belief
from lomoro.ros import topics
from lomoro.ros.convert import decode
from lomoro.ros.nodes.base import MissionNode


class Newsfeed:
    def __init__(self, node: MissionNode, uavs: Collection[str]) -> None:
        """`uavs` are those that are flown in this process."""
        self.node, self._uavs = node, set(uavs)
        self.board, self.site = SlotBoard(), CurrentSite(node.scenario.mission)
        self.planner_heard_at = 0.0
        self._told: dict[str, msg.Belief] = {}
        self._beliefs: dict[str, Belief] = {}
        self.aims: dict[str, Aim] = {}
        self.traffic = AirTraffic(node.mission)
        self.failed_solves = node.writer(topics.FAILED_SOLVES)
        self.slots = node.create_client(RequestSlot, node.resolve(topics.REQUEST_SLOT))
        node.listen(topics.BELIEFS, self._on_beliefs)
        node.listen(topics.AIMS, self._on_aims)
        node.listen(topics.SLOTS, self._on_board)
        if node.mission.keep_apart and self._uavs != node.mission.uavs.keys():
            node.listen(topics.STATUS, self._on_status)

    @property
    def state(self) -> MissionState:
        """The mission's, unless a Ctrl-C on this machine has ended it for the UAVs flown here."""
        state, homing = self.node.state, self.node.homing
        return replace(state, phase=Phase.HOMING) if homing and homing.has_begun else state

    def around(self, targets: Iterable[str]) -> Surroundings:
        """Return the news, with the beliefs of `targets`. The rest are not worth converting."""
        for name in targets:
            if name in self._told:
                self._beliefs[name] = decode.belief(self._told.pop(name))
        return Surroundings(self._beliefs, self.board, self.traffic)

    def _on_beliefs(self, message: msg.BeliefArray) -> None:
        self.planner_heard_at = decode.seconds(message.header.stamp)
        self._told, self._beliefs = {each.target: each for each in message.beliefs}, {}

    def _on_aims(self, message: msg.AimArray) -> None:
        when, ours = decode.time(message.header), (a for a in message.aims if a.uav in self._uavs)
        self.aims = {each.uav: decode.aim(each, when) for each in ours}

    def _on_board(self, message: msg.SlotBoard) -> None:
        self.board = decode.board(message)

    def _on_status(self, message: msg.Status) -> None:
        if decode.known(message.telemetry.uav, self.node.mission.uavs, "UAV") not in self._uavs:
            self.traffic.hear(decode.status(message))
