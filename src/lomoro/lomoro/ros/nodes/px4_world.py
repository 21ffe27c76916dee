"""The simulator of the `px4` back end: targets, sensors and batteries round real vehicles."""

import time
from collections.abc import Mapping
from functools import partial

from lomoro_interfaces import msg

from lomoro.audit.truth import TruthFrame
from lomoro.model.uav import Command, Telemetry
from lomoro.ros.convert import decode
from lomoro.ros.nodes.px4_bridge import VEHICLE
from lomoro.ros.nodes.simulator import SimulatorNode
from lomoro.ros.nodes.vehicle_topics import VehicleTopics
from lomoro.vehicles.px4.fleet import Px4Fleet
from lomoro.vehicles.px4.steady import Steadier


class _SteadiedTopics(VehicleTopics):
    """Only what the controllers steer by is steadied; odometry and the record are as measured."""

    def __init__(self, node: SimulatorNode) -> None:
        super().__init__(node)
        self._commands = node.commands
        self._steadiers = {uav: Steadier() for uav in node.mission.uavs}

    def send_telemetry(self, uav: Telemetry) -> None:
        super().send_telemetry(self._steadiers[uav.uav].show(uav, self._commands.get(uav.uav)))


class Px4WorldNode(SimulatorNode):
    """Its clock follows the vehicles', and once started it waits for no node, as they would not."""

    vehicle_topics = _SteadiedTopics

    def __init__(self) -> None:
        super().__init__()
        self._fleet = Px4Fleet(self.scenario, self.speed)
        for uav in self.mission.uavs:
            self.listen(VEHICLE.of(uav), partial(self._on_vehicle, uav))

    def step_is_due(self) -> bool:
        if self.lockstep.unheard:
            return False
        return self._fleet.time(time.monotonic()) >= self.world.time + self.mission.step

    def advance(self, commands: Mapping[str, Command]) -> TruthFrame:
        return self.world.step(commands, self._fleet.flown(time.monotonic()))

    def troubles(self) -> dict[str, str]:
        return super().troubles() | self._fleet.faults(time.monotonic())

    def _on_vehicle(self, uav: str, message: msg.Telemetry) -> None:
        telemetry = decode.telemetry(message)
        decode.known(telemetry.uav, [uav], "UAV in this namespace")
        self._fleet.hear(telemetry, time.monotonic())
        self.poll()
