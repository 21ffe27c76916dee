"""One UAV's PX4, attached to or started, with its link and its bridge."""

from contextlib import ExitStack, closing
from dataclasses import replace
from pathlib import Path

from lomoro.model.geometry import STILL
from lomoro.model.uav import FlightState, Telemetry
from lomoro.scenario.scenario import Scenario
from lomoro.vehicles.px4.bridge import Bridge
from lomoro.vehicles.px4.frames import home_of
from lomoro.vehicles.px4.link import Link
from lomoro.vehicles.px4.sitl import Instance, instance_address


class Connection:
    def __init__(
        self, uav: str, scenario: Scenario, binary: Path | None = None, speed: float = 1.0
    ) -> None:
        """With `binary`, start the vehicle, unless `px4.vehicles` says where it runs."""
        number = scenario.px4.first_instance + list(scenario.mission.uavs).index(uav)
        listed = scenario.px4.vehicles.get(uav)
        where = listed or instance_address(number)
        home = home_of(uav, scenario)
        starts = binary is not None and listed is None
        self.address = where.address
        self.bridge = Bridge(uav, scenario, where.system_id, home.altitude if starts else None)
        self.instance: Instance | None = None
        with ExitStack() as parts:
            self.link = parts.enter_context(closing(Link(self.bridge, where.address)))
            if binary and starts:
                self.instance = parts.enter_context(closing(Instance(binary, number, home, speed)))
            self._parts = parts.pop_all()

    @property
    def ended(self) -> str:
        """How the PX4 that we started has ended; empty while it runs."""
        return self.instance.last_words() if self.instance else ""

    def telemetry(self, now: float) -> Telemetry | None:
        telemetry = self.bridge.telemetry(now)
        if telemetry and (ended := self.ended):
            return replace(telemetry, velocity=STILL, state=FlightState.FAILED, fault=ended)
        return telemetry

    def close(self) -> None:
        self._parts.close()
