"""The node with which a mission begins and ends, in a simulation or in the field."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any

from diagnostic_msgs.msg import DiagnosticArray
from geometry_msgs.msg import PointStamped
from lomoro_interfaces import msg
from lomoro_interfaces.srv import ActOn, AddTarget, AddZone, GiveOrder
from rclpy.duration import Duration
from std_srvs.srv import SetBool, Trigger

from lomoro.mission.faults import FaultMonitor, Health
from lomoro.mission.orders import OrderDesk
from lomoro.model import orders
from lomoro.model.mission_state import Phase
from lomoro.model.order_json import order_in
from lomoro.model.order_record import OrderRecord, Source
from lomoro.model.target import Briefing
from lomoro.model.uav import Telemetry
from lomoro.refusal import shortened
from lomoro.ros import topics
from lomoro.ros.convert import decode, encode, order_records, requests
from lomoro.ros.nodes.base import MissionNode
from lomoro.ros.nodes.homing import Homing
from lomoro.scenario.parsing.coercion import reader_of

_FAREWELL = Duration(seconds=1)  # for the other nodes to hear that the mission is over
_LONGEST_LINE = 300
_ORDERS_BY_ID: Mapping[str, Callable[[str], orders.Order]] = {
    topics.REMOVE_TARGET: orders.RemoveTarget,
    topics.GROUND_UAV: orders.GroundUav,
    topics.RELEASE_UAV: orders.ReleaseUav,
    topics.CONFIRM_SWAP: orders.ConfirmSwap,
    topics.CLOSE_STATION: orders.CloseStation,
    topics.OPEN_STATION: orders.OpenStation,
    topics.LIFT_ZONE: orders.LiftZone,
    topics.FAIL_UAV: orders.FailUav,
}


class LeadNode(MissionNode):
    """It takes the operator's orders to the desk, and publishes what the desk holds."""

    leads = True
    on_order: Callable[[OrderRecord], None] | None = None
    """For a recording in this process, which would not hear of the last order in time."""
    on_health: Callable[[list[Health]], None] | None = None
    """For a console in this process, which need not read every node's report a second time."""
    _real_vehicles: Callable[[], Iterable[Telemetry]] | None = None

    def lead(self, desk: OrderDesk) -> None:
        """Call it once, when the rest of the node is set up."""
        self.desk, self._monitor = desk, FaultMonitor(desk.conditions)
        self._briefed: Mapping[str, Briefing] | None = None
        self._state_writer = self.writer(topics.STATE)
        self._orders = self.writer(topics.ORDERS)
        self._briefings = self.writer(topics.BRIEFINGS)
        self._closed = self.writer(topics.CLOSED_STATIONS)
        for service, order_for in _ORDERS_BY_ID.items():
            self._offer(ActOn, service, order_for, "id")
        self._offer(SetBool, topics.PAUSE, orders.Pause, "data")
        self._offer(SetBool, topics.RECALL, orders.Recall, "data")
        self.serve(Trigger, topics.END_MISSION, lambda _: str(self.order(orders.EndMission())))
        self.serve(AddZone, topics.ADD_ZONE, self._add_zone)
        self.serve(AddTarget, topics.ADD_TARGET, self._add_target)
        self.serve(AddTarget, topics.UPDATE_TARGET, self._update_target)
        self.serve(GiveOrder, topics.GIVE_ORDER, self._give_order)
        self.listen(topics.CLICKED_POINT, self._on_click)
        self.listen(topics.DIAGNOSTICS, self.hear_health)
        self.every(1.0, self._check_health)
        self.publish_changes()

    @property
    def order_time(self) -> float:
        return self.wall_time() if self.wall_clock else max(self.now, 0.0)

    def order(
        self, order: orders.Order, source: Source = Source.SERVICE, id: str = ""
    ) -> orders.Done:
        self._hear_vehicles()
        try:
            return self.desk.apply(order, self.order_time, source, id)
        finally:
            self.publish_changes()

    def publish_changes(self) -> bool:
        """Tell the other nodes of whatever has changed at the desk. Return whether anything has."""
        state, present = self.desk.state, self.desk.targets.present
        alerts = self.desk.conditions.take_alerts()
        self.send_alerts(alerts)
        records = self.desk.book.take_records()
        for record in records:
            self._log_order(record)
        if state is self.state and present is self._briefed:
            return bool(alerts or records)
        self.take_state(state)
        self._briefed, header = present, encode.header(self.order_time)
        briefings = [] if state.has_ended else list(map(encode.briefing, present.values()))
        self._state_writer.publish(encode.state(state))
        self._briefings.publish(msg.BriefingArray(header=header, briefings=briefings))
        self._closed.publish(msg.ClosedStations(header=header, stations=sorted(state.closed)))
        if state.has_ended:
            super().end("the mission has been ended")
        return True

    def fly_real_vehicles(self, fleet: Callable[[], Iterable[Telemetry]]) -> None:
        """Have the mission end only when the vehicles are home."""
        self.homing, self._real_vehicles = Homing(self, self.mission, fleet), fleet

    def hear_health(self, message: DiagnosticArray) -> None:
        reports = list(filter(None, map(decode.health, message.status)))
        for health in reports:
            self._monitor.hear(health, self.order_time)
        if self.on_health:
            self.on_health(reports)

    def end(self, why: str) -> None:
        super().end(why)
        if self.interrupted:
            self.order(orders.EndMission(), Source.TERMINAL)
        elif not self.desk.state.has_ended:
            self.desk.advance(Phase.HOMING)
            self.publish_changes()

    def close(self) -> None:
        if self.state.has_ended or self.homing is None:
            self.desk.advance(Phase.OVER)
            self.publish_changes()
            for writer in self._orders, self._state_writer:
                writer.wait_for_all_acked(_FAREWELL)

    def _log_order(self, record: OrderRecord) -> None:
        self._orders.publish(order_records.message_of(record))
        if self.on_order:
            self.on_order(record)
        if record.done:
            told = shortened(record.message, _LONGEST_LINE)
            self.get_logger().info(f"{record.time:.1f} s: {told} (from {record.source.value})")

    def _offer(
        self, kind: type, service: str, order_for: Callable[[Any], orders.Order], field: str
    ) -> None:
        self.serve(kind, service, lambda ask: str(self.order(order_for(getattr(ask, field)))))

    def _add_zone(self, request: AddZone.Request) -> str:
        return str(self.order(orders.AddZone(requests.zone(request, self.earth))))

    def _give_order(self, request: GiveOrder.Request) -> GiveOrder.Response:
        source = Source.PAGE if request.from_page else Source.SERVICE
        done = self.order(order_in(request.order, reader_of(self.earth)), source, request.id)
        return GiveOrder.Response(success=True, message=str(done), subject=done.subject)

    def _add_target(
        self, request: AddTarget.Request, source: Source = Source.SERVICE
    ) -> AddTarget.Response:
        with self.desk.raising(request.id, self.order_time):
            done = self.order(requests.new_target(request, self.earth), source)
        return AddTarget.Response(success=True, message=str(done), id=done.subject)

    def _update_target(self, request: AddTarget.Request) -> AddTarget.Response:
        place = decode.place(request, self.earth)
        order = orders.UpdateTarget(
            request.id, requests.terms(request), place if any(place) else None
        )
        return AddTarget.Response(success=True, message=str(self.order(order)), id=request.id)

    def _on_click(self, click: PointStamped) -> None:
        decode.time(click.header)
        self._add_target(AddTarget.Request(position=click.point), Source.RVIZ)

    def _hear_vehicles(self) -> None:
        if self._real_vehicles:
            self.desk.hear_vehicles(self._real_vehicles(), self.order_time)

    def _check_health(self) -> None:
        self._hear_vehicles()
        if self.state.phase is not Phase.STARTING:
            self._monitor.beat(self.order_time)
        self.publish_changes()
