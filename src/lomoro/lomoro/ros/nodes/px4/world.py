"""The simulator of the PX4 back ends: targets, sensors and batteries round real vehicles."""

import time
from collections.abc import Mapping
from dataclasses import replace
from functools import partial

from diagnostic_msgs.msg import DiagnosticArray
from lomoro_interfaces import msg

from lomoro.audit.truth import TruthFrame
from lomoro.model.mission_state import Phase
from lomoro.model.uav import Command, Telemetry
from lomoro.ros import topics
from lomoro.ros.convert import decode
from lomoro.ros.nodes.homing import Homing
from lomoro.ros.nodes.simulator.node import SimulatorNode
from lomoro.vehicles.fleet import VehicleFleet


class Px4WorldNode(SimulatorNode):
    """Its clock follows the vehicles', and once started it waits for no node, as they would not."""

    simulates_vehicles = False

    def __init__(self) -> None:
        super().__init__()
        self.fleet = VehicleFleet(self.scenario, self.clock.speed)
        for uav in self.mission.uavs:
            self.listen(topics.VEHICLE.of(uav), partial(self._on_vehicle, uav))
        self.homing = Homing(self, self.mission, self._flown, self.steady_time)

    def steady_time(self) -> float:
        """Return the time by which a silence is judged."""
        return time.monotonic()

    def step_is_due(self) -> bool:
        if self.clock.lockstep.unheard and not self.state.has_ended:
            return False
        return self.fleet.time(self.steady_time()) >= self.world.time + self.mission.step

    def opening_frame(self) -> TruthFrame:
        return replace(self.world.frame, uavs=tuple(self._flown()))

    def advance(self, commands: Mapping[str, Command]) -> TruthFrame:
        return self.world.step(commands, self.fleet.flown(self.steady_time()))

    def hear_health(self, message: DiagnosticArray) -> None:
        """Until the start every bridge has a fault, which must not then become an alert."""
        if self.state.phase is not Phase.STARTING:
            super().hear_health(message)

    def troubles(self) -> dict[str, str]:
        return {**super().troubles(), **self.fleet.faults(self.steady_time())}

    def _flown(self) -> list[Telemetry]:
        """Return the vehicles as they are, even one that the world holds to be a wreck."""
        return [replace(me, time=self.now) for me in self.fleet.flown(self.steady_time()).values()]

    def _on_vehicle(self, uav: str, message: msg.Telemetry) -> None:
        telemetry = decode.telemetry(message)
        decode.known(telemetry.uav, [uav], "UAV in this namespace")
        self.fleet.hear(telemetry, self.steady_time())
        self.poll()
