"""The battery and charging-station manager."""

import math
from dataclasses import replace

from lomoro_interfaces import msg
from lomoro_interfaces.srv import GetEnergy, RequestSlot

from lomoro.errors import InputError
from lomoro.model.mission_state import CurrentSite
from lomoro.model.station import SlotBoard
from lomoro.model.uav import Status
from lomoro.ros import topics
from lomoro.ros.convert import decode, encode
from lomoro.ros.nodes.fleet_node import FleetNode
from lomoro.stations.manager import StationManager

_REPEAT = 0.5  # wall-clock seconds between repeats of the board, for whoever missed a change


class StationsNode(FleetNode):
    def __init__(self) -> None:
        super().__init__("stations")
        self._site = CurrentSite(self.scenario.mission)
        self._manager = StationManager(self._site.mission)
        self._board: SlotBoard | None = None
        self._slots = self.writer(topics.SLOTS)
        for uav in self.mission.uavs:
            self.listen(topics.ROUTE.of(uav), self._on_route)
        self.follow_the_fleet()
        self.serve(RequestSlot, topics.REQUEST_SLOT, self._request_slot)
        self.serve(GetEnergy, topics.GET_ENERGY, self._get_energy)
        self.every(_REPEAT, self._publish)

    def report(self, status: Status) -> None:
        self._manager.report(status)

    def step(self) -> None:
        if self._site.update(self.state, self.now):
            self._manager.change_site(self._site.mission)
        self._manager.closed = self.state.closed
        before, self._board = self._board, self._manager.step(self.now)
        if before is None or replace(before, time=self.now) != self._board:
            self._publish()

    def notes(self) -> dict[str, str]:
        return {name: f"{name} is closed" for name in sorted(self._manager.closed)}

    def _publish(self) -> None:
        if self._board:
            self._slots.publish(encode.board(self._board))

    def _on_route(self, message: msg.Route) -> None:
        decode.known(message.uav, self.mission.uavs, "UAV")
        self._manager.book(decode.route(message))

    def _request_slot(self, request: RequestSlot.Request) -> str:
        reply = self._manager.request(request.uav, request.station)
        if not reply.accepted:
            raise InputError(reply.reason)
        if math.isfinite(self.now):
            self.step()
        return ""

    def _get_energy(self, request: GetEnergy.Request) -> GetEnergy.Response:
        asked = request.uav and decode.known(request.uav, self.mission.uavs, "UAV")
        statuses = self._manager.statuses
        return GetEnergy.Response(
            success=True,
            statuses=[
                encode.status(statuses[uav])
                for uav in self.mission.uavs
                if uav in statuses and asked in ("", uav)
            ],
            board=encode.board(self._board or SlotBoard()),
        )
