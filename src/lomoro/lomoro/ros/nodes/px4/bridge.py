"""The bridge of one UAV to its PX4. Its namespace says which UAV."""

import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

from lomoro_interfaces import msg

from lomoro.errors import InputError
from lomoro.gazebo.installation import Installation
from lomoro.model.uav import Telemetry
from lomoro.ros import topics
from lomoro.ros.convert import decode
from lomoro.ros.nodes.base import UavNode
from lomoro.ros.nodes.field.telemetry_feed import TelemetryFeed
from lomoro.ros.nodes.gazebo.clock import GazeboTime
from lomoro.ros.nodes.px4.dds import RosBus
from lomoro.vehicles.autopilot import Autopilot
from lomoro.vehicles.pacing import RateLimit
from lomoro.vehicles.px4.autopilot import Px4Autopilot

_POLL = 0.04  # seconds of the vehicle's clock
_MOST_SKEW = 1.0  # seconds between a command's stamp and /clock


class BridgeNode(UavNode):
    def __init__(self) -> None:
        super().__init__("bridge")
        binary = self.setting("px4", "", "A PX4 SITL binary to start; empty to meet a running one")
        speed = self.setting("speed", 1.0, "Times real time at which that PX4 runs")
        link = self.setting("link", "mavlink", "What PX4 is flown over", choices=("mavlink", "dds"))
        dds = partial(RosBus, namespace=self.get_namespace()) if link == "dds" else None
        self._steady_time: Callable[[], float] = time.monotonic
        gazebo = None
        if self.setting("gazebo", False, "Whether that PX4 flies in the mission's Gazebo"):
            self._steady_time, uav = GazeboTime(self), self.mission.uavs[self.uav]
            gazebo = Installation.find(Path(binary)).px4_environment(uav, self.site)
        self._autopilot: Autopilot = Px4Autopilot(
            self.uav, self.scenario, Path(binary) if binary else None, speed, dds, gazebo
        )
        self._told: Telemetry | None = None
        self._logged: str | None = None
        self._reminder, self._news, self._repeat = RateLimit(10.0), RateLimit(1.0), RateLimit(0.2)
        self._feed = TelemetryFeed(self)
        self._zones = self.scenario.mission.no_fly
        self._follow_zones()
        self.follow_state(self._follow_zones)
        self.follow_state(lambda: self._autopilot.confirm(self.state.confirmed_swaps))
        self.follow_clock()
        for other in self.mission.uavs.keys() - {self.uav}:
            self.listen(topics.TELEMETRY.of(other), self._on_neighbour)
        self.listen(topics.COMMAND.of(self.uav), self._on_command)
        self.every(_POLL / max(speed, 1.0), self._exchange)

    def troubles(self) -> dict[str, str]:
        wall = self._steady_time()
        found = {
            "vehicle": self._autopilot.fault(wall) or self._autopilot.station_trouble(),
            "camera": self._autopilot.camera_trouble(wall),
        }
        return {subject: words for subject, words in found.items() if words}

    def close(self) -> None:
        self._autopilot.close()
        self._pass_on_notices()

    def _follow_zones(self) -> None:
        if self.mission.no_fly != self._zones:
            self._zones = self.mission.no_fly
            self._autopilot.keep_to(self.mission)

    def _on_neighbour(self, message: msg.Telemetry) -> None:
        other = decode.telemetry(message)
        if other.time or self.wall_clock:  # until its clock starts, a simulator tells of berths
            self._autopilot.hear_neighbour(other)

    def _on_command(self, message: msg.Command) -> None:
        command = decode.command(message)
        decode.known(command.uav, [self.uav], "UAV in this namespace")
        if abs(command.time - self.now) > _MOST_SKEW:
            if self.now > 0:
                raise InputError(f"it is stamped {command.time:g} s, but it is {self.now:g} s")
            return
        self._autopilot.exchange(self._steady_time())  # its age counts from the latest clock
        self._autopilot.command(command)
        self._exchange()

    def _exchange(self) -> None:
        wall = self._steady_time()
        self._autopilot.exchange(wall)
        # Later on, ending the mission for one vehicle would strand the others.
        if self.now == 0 and (refusal := self._autopilot.refusal):
            raise InputError(f"{self.uav}: {refusal}")
        telemetry = self._autopilot.telemetry(wall)
        if telemetry and (telemetry != self._told or self._repeat.due(wall)):
            self._feed.update(telemetry)
        self._told = telemetry
        self._pass_on_notices()
        self._narrate(self._autopilot.fault(wall), wall)
        if trouble := self._autopilot.station_trouble():
            self.log_seldom("station", trouble)

    def _pass_on_notices(self) -> None:
        for notice in self._autopilot.take_notices():
            self.get_logger().warning(notice)

    def _narrate(self, fault: str, wall: float) -> None:
        log = self.get_logger()
        if fault and self.now <= 0:
            if self._reminder.due(wall):
                self._logged = fault
                log.info(f"waiting: {fault}")
        elif fault != self._logged and self._news.due(wall):
            self._logged = fault
            if fault:
                log.warning(f"{self.now:.1f} s: {fault}")
            else:
                log.info("PX4 is ready")
