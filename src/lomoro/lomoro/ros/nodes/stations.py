"""The battery and charging-station manager."""

import math
from dataclasses import replace

from lomoro_interfaces import msg
from lomoro_interfaces.srv import GetEnergy, RequestSlot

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
        self._manager = StationManager(self.mission)
        self._board: SlotBoard | None = None
        self._slots = self.writer(topics.SLOTS)
        self.listen(topics.CLOSED_STATIONS, self._on_closed)
        for uav in self.mission.uavs:
            self.listen(topics.ROUTE.of(uav), self._on_route)
        self.follow_the_fleet()
        self.create_service(RequestSlot, topics.REQUEST_SLOT, self._request_slot)
        self.create_service(GetEnergy, topics.GET_ENERGY, self._get_energy)
        self.every(_REPEAT, self._publish)

    def report(self, status: Status) -> None:
        self._manager.report(status)

    def step(self) -> None:
        before, self._board = self._board, self._manager.step(self.now)
        if before is None or replace(before, time=self.now) != self._board:
            self._publish()

    def troubles(self) -> dict[str, str]:
        return {name: f"{name} is closed" for name in sorted(self._manager.closed)}

    def _publish(self) -> None:
        if self._board:
            self._slots.publish(encode.board(self._board))

    def _on_closed(self, message: msg.ClosedStations) -> None:
        stations = self.mission.stations
        self._manager.closed = frozenset(
            decode.known(name, stations, "station") for name in message.stations
        )

    def _on_route(self, message: msg.Route) -> None:
        decode.known(message.uav, self.mission.uavs, "UAV")
        self._manager.book(decode.route(message))

    def _request_slot(
        self, request: RequestSlot.Request, _: RequestSlot.Response
    ) -> RequestSlot.Response:
        reply = self._manager.request(request.uav, request.station)
        if not reply.accepted:
            self.warn_seldom(topics.REQUEST_SLOT, f"refused a slot: {reply.reason}")
        elif math.isfinite(self.now):
            self.step()
        return RequestSlot.Response(success=reply.accepted, message=reply.reason)

    def _get_energy(self, request: GetEnergy.Request, _: GetEnergy.Response) -> GetEnergy.Response:
        try:
            asked = request.uav and decode.known(request.uav, self.mission.uavs, "UAV")
        except decode.MalformedError as error:
            return GetEnergy.Response(success=False, message=str(error))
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
