"""/clock, in step with the nodes, at a speed that can be changed and paused."""

import math
import time
from collections.abc import Callable

from lomoro_interfaces import msg
from rcl_interfaces.msg import SetParametersResult
from rclpy.parameter import Parameter
from rosgraph_msgs.msg import Clock
from std_srvs.srv import SetBool

from lomoro.errors import InputError
from lomoro.ros import topics
from lomoro.ros.convert import decode, encode
from lomoro.ros.nodes.base import MissionNode
from lomoro.ros.nodes.simulator.lockstep import Lockstep

PLANNER, STATIONS = "the planner", "the station manager"


def controller_of(uav: str) -> str:
    return f"the controller of {uav}"


class SimulatedClock:
    def __init__(self, node: MissionNode, adjustable: bool) -> None:
        """The clock is not `adjustable` where it follows real vehicles."""
        self._node, self._adjustable = node, adjustable
        self.speed = node.setting(
            "speed", 1.0, "Times real time; 0 is as fast as possible", read_only=not adjustable
        )
        patience = node.setting(
            "patience", 5.0, "Wall-clock seconds for which the clock waits for a silent node"
        )
        nodes = [*map(controller_of, node.mission.uavs), PLANNER, STATIONS]
        self.lockstep = Lockstep(nodes, node.mission.step, self.speed, patience)
        self.paused = False
        self.hold: Callable[[bool], None] | None = None
        """Pauses the simulator whose clock this one follows, if that can be done."""
        self.rerouted: frozenset[str] = frozenset()
        """The UAVs that have a new route to take up."""
        self.told_at = time.monotonic()
        self._writer = node.writer(topics.CLOCK)
        node.listen(topics.SLOTS, lambda _: self.hear(STATIONS, math.inf))
        node.serve(SetBool, topics.PAUSE_CLOCK, self._pause)
        node.add_on_set_parameters_callback(self._on_parameters)

    def hear(self, node: str, allows: float) -> None:
        self.lockstep.hear(node, allows, time.monotonic())

    def hear_planner(self, message: msg.Clearance) -> None:
        self.hear(PLANNER, decode.time(message.header))
        self.rerouted = frozenset(message.rerouted)

    def may_step(self, now: float) -> bool:
        return not self.paused and self.lockstep.may_step(now, time.monotonic())

    def tell(self, now: float) -> None:
        self.told_at = time.monotonic()
        self._node.hear_time(now)
        self._writer.publish(Clock(clock=encode.stamp(now)))

    def waiting_for(self) -> str:
        unheard = self.lockstep.unheard
        if silent := [node for node in unheard if node not in (PLANNER, STATIONS)]:
            return f"waiting for {silent[0]}, and {len(unheard) - 1} other nodes"
        if PLANNER in unheard:
            return "waiting for the planner; its first run compiles for a minute or two"
        return f"waiting for {unheard[0]}" if unheard else ""

    def notes(self) -> dict[str, str]:
        notes = {node: f"{node} is silent" for node in sorted(self.lockstep.dead)}
        if self.lockstep.unheard:
            notes["start"] = f"waiting for {', '.join(self.lockstep.unheard)}"
        if self.paused:
            notes["paused"] = "the clock is paused"
        if self._node.count_publishers(name := self._writer.topic_name) > 1:
            notes["clocks"] = f"another node publishes {name}; use a namespace of your own"
            self._node.warn_seldom("clocks", notes["clocks"])
        return notes

    def _pause(self, request: SetBool.Request) -> str:
        if self.hold:
            self.hold(request.data)
        elif not self._adjustable:
            raise InputError(f"real vehicles wait for no one; call {topics.PAUSE} to hold them")
        self.paused = request.data
        return "the clock is paused" if self.paused else "the clock runs"

    def _on_parameters(self, parameters: list[Parameter]) -> SetParametersResult:
        for speed in (each.value for each in parameters if each.name == "speed"):
            if type(speed) not in (int, float) or not 0 <= speed < math.inf:
                reason = "give a number above 0, or 0 for as fast as possible"
                return SetParametersResult(successful=False, reason=reason)
            self.speed = float(speed)
            self.lockstep.set_speed(self.speed)
        return SetParametersResult(successful=True)
