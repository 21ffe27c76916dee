"""The node with which a mission begins and ends, in a simulation or in the field."""

from collections.abc import Callable, Iterable
from dataclasses import replace

from geometry_msgs.msg import PointStamped
from lomoro_interfaces.srv import ActOn, AddTarget, AddZone
from rclpy.duration import Duration
from std_srvs.srv import SetBool, Trigger

from lomoro.errors import InputError
from lomoro.model.mission_state import MissionState, Phase
from lomoro.model.uav import Telemetry
from lomoro.ros import topics
from lomoro.ros.convert import decode, encode
from lomoro.ros.nodes import orders
from lomoro.ros.nodes.base import MissionNode
from lomoro.ros.nodes.homing import Homing

_FAREWELL = Duration(seconds=1)  # for the other nodes to hear that the mission is over


class LeadNode(MissionNode):
    """It publishes the mission's state, and takes the operator's orders."""

    leads = True

    def __init__(self, name: str) -> None:
        super().__init__(name)
        self._state_writer = self.writer(topics.STATE)
        scenario = self.scenario
        for service, outcome, action in (
            (topics.REMOVE_TARGET, "has left", self.remove_target),
            (topics.CLOSE_STATION, "is closed", self.close_station),
            (topics.OPEN_STATION, "is open", self.open_station),
        ):
            self.offer(service, outcome, action)
        for service, outcome, order in (
            (topics.GROUND_UAV, "is grounded", lambda n: orders.ground(scenario, self.state, n)),
            (topics.RELEASE_UAV, "is released", lambda n: orders.release(self.state, n)),
            (topics.LIFT_ZONE, "is lifted", lambda n: orders.lift_zone(scenario, self.state, n)),
        ):
            self.offer(service, outcome, lambda name, order=order: self.announce(order(name)))
        self.serve(AddTarget, topics.ADD_TARGET, self._add_target)
        self.serve(AddZone, topics.ADD_ZONE, self._add_zone)
        self.serve(SetBool, topics.PAUSE, self._pause)
        self.serve(Trigger, topics.END_MISSION, self._end_mission)
        self.listen(topics.CLICKED_POINT, self._on_click)

    def add_target(self, request: AddTarget.Request) -> str:
        """Return the new target's name. This and the next three may raise an `InputError`."""
        raise NotImplementedError

    def remove_target(self, name: str) -> None:
        raise NotImplementedError

    def close_station(self, name: str) -> None:
        raise NotImplementedError

    def open_station(self, name: str) -> None:
        raise NotImplementedError

    def fly_real_vehicles(self, fleet: Callable[[], Iterable[Telemetry]]) -> None:
        """Have the mission end only when the vehicles are home."""
        self.homing = Homing(self, self.mission, fleet)

    def offer(self, service: str, outcome: str, action: Callable[..., str | None]) -> None:
        """Offer a service that acts on one thing. `action` may return that thing's proper name."""
        self.serve(ActOn, service, lambda ask: self.tell(f"{action(ask.id) or ask.id} {outcome}"))

    def tell(self, news: str) -> str:
        self.get_logger().info(f"{max(self.now, 0.0):.1f} s: {news}")
        return news

    def announce(self, state: MissionState) -> None:
        self.take_state(state)
        self._state_writer.publish(encode.state(state))

    def end(self, why: str) -> None:
        super().end(why)
        if self.homing:
            self.announce(replace(self.state, phase=Phase.HOMING))

    def close(self) -> None:
        if self.state.has_ended or self.homing is None:
            self.announce(replace(self.state, phase=Phase.OVER))
            self._state_writer.wait_for_all_acked(_FAREWELL)

    def _add_target(self, request: AddTarget.Request) -> AddTarget.Response:
        name = self.add_target(request)
        return AddTarget.Response(success=True, message=self.tell(f"{name} has entered"), id=name)

    def _on_click(self, click: PointStamped) -> None:
        decode.time(click.header)
        self._add_target(AddTarget.Request(position=click.point))

    def _add_zone(self, request: AddZone.Request) -> str:
        north, east = request.latitudes, request.longitudes
        if len(north) != len(east) or (north and request.polygon):
            raise InputError("give either `polygon`, or as many `latitudes` as `longitudes`")
        corners = [decode.degrees(*corner, self.earth) for corner in zip(north, east, strict=True)]
        zone = decode.zone(request, corners)
        self.announce(orders.add_zone(self.scenario, self.state, zone))
        return self.tell(f"{zone.id} is a no-fly zone")

    def _pause(self, request: SetBool.Request) -> str:
        self.announce(replace(self.state, paused=request.data))
        return self.tell("the mission is paused" if request.data else "the mission goes on")

    def _end_mission(self, _: Trigger.Request) -> str:
        self.end("the operator has ended the mission")
        return "the mission ends"
