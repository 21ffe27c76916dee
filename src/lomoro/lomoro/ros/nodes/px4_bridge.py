"""The bridge of one UAV to its PX4. Its namespace says which UAV."""

import time
from pathlib import Path

from lomoro_interfaces import msg

from lomoro.errors import InputError
from lomoro.model.uav import Telemetry
from lomoro.ros import topics
from lomoro.ros.convert import decode
from lomoro.ros.nodes.base import UavNode
from lomoro.ros.nodes.field.telemetry_feed import TelemetryFeed
from lomoro.vehicles.px4.connection import Connection
from lomoro.vehicles.px4.pacing import RateLimit

_POLL = 0.04  # seconds of the vehicle's clock: a little less than between two positions
_MOST_SKEW = 1.0  # seconds between a command's stamp and /clock


class BridgeNode(UavNode):
    def __init__(self) -> None:
        super().__init__("bridge")
        uav = self.uav
        binary = self.setting("px4", "", "A PX4 SITL binary to start; empty to meet a running one")
        speed = self.setting("speed", 1.0, "Times real time at which that PX4 runs")
        self._connection = Connection(uav, self.scenario, Path(binary) if binary else None, speed)
        self._told: Telemetry | None = None
        self._logged = ""
        self._reminder, self._news, self._repeat = RateLimit(10.0), RateLimit(1.0), RateLimit(0.2)
        self._feed = TelemetryFeed(self)
        self.follow_clock()
        self.listen(topics.COMMAND.of(uav), self._on_command)
        self.every(_POLL / max(speed, 1.0), self._exchange)

    def troubles(self) -> dict[str, str]:
        return {"vehicle": fault} if (fault := self._fault() or self._feed.trouble) else {}

    def close(self) -> None:
        self._connection.close()

    def _on_command(self, message: msg.Command) -> None:
        command = decode.command(message)
        decode.known(command.uav, [self.uav], "UAV in this namespace")
        if abs(command.time - self.now) > _MOST_SKEW:
            if self.now > 0:
                raise InputError(f"it is stamped {command.time:g} s, but it is {self.now:g} s")
            return
        self._connection.link.exchange(time.monotonic())  # its age counts from the latest clock
        self._connection.bridge.command(command)
        self._exchange()

    def _exchange(self) -> None:
        wall = time.monotonic()
        self._connection.link.exchange(wall)
        telemetry = self._connection.telemetry(wall)
        if telemetry is None and (ended := self._connection.ended):
            raise InputError(f"px4: {ended}; if it is running already, set `px4.first_instance`")
        if telemetry and (telemetry != self._told or self._repeat.due(wall)):
            self._feed.update(telemetry)
        self._told = telemetry
        self._narrate(wall)

    def _fault(self) -> str:
        if self._told:
            return self._told.fault
        return f"{self._connection.bridge.fault(time.monotonic())} at {self._connection.address}"

    def _narrate(self, wall: float) -> None:
        fault, log, started = self._fault(), self.get_logger(), self.now > 0
        if fault and not started:
            if self._reminder.due(wall):
                self._logged = fault
                log.info(f"waiting: {fault}")
        elif fault != self._logged and self._news.due(wall):
            self._logged = fault
            if fault:
                log.warning(f"{self.now:.1f} s: {fault}")
            else:
                log.info(f"PX4 system {self._connection.bridge.system_id} is ready")
