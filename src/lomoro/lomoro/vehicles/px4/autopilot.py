"""One UAV's PX4, attached to or started: an `Autopilot` made of a bridge and its links."""

import math
from collections.abc import Callable, Mapping
from contextlib import ExitStack, closing
from dataclasses import replace
from pathlib import Path

from lomoro.model.geometry import STILL, flat, shifted
from lomoro.model.mission import Mission
from lomoro.model.px4 import Px4Vehicle
from lomoro.model.uav import Command, FlightState, Telemetry
from lomoro.scenario.scenario import Scenario
from lomoro.vehicles.bridge import Bridge
from lomoro.vehicles.frames import home_of
from lomoro.vehicles.link import Link, Order
from lomoro.vehicles.px4.dds_link import Bus, DdsLink
from lomoro.vehicles.px4.mavlink_link import MavlinkLink
from lomoro.vehicles.px4.session import Session
from lomoro.vehicles.px4.sitl import Instance, instance_number, whereabouts


class Px4Autopilot:
    """With `binary` it starts the vehicle, unless `px4.vehicles` says where that runs.

    With `dds` it flies over the topics that this opens. PX4's DDS topics carry no parameters, no
    geofence and no gimbal, so MAVLink then still serves those, unless `px4.configure` is off.
    """

    def __init__(
        self,
        uav: str,
        scenario: Scenario,
        binary: Path | None = None,
        speed: float = 1.0,
        dds: Callable[[Px4Vehicle], Bus] | None = None,
        gazebo: Mapping[str, str] | None = None,
    ) -> None:
        number, where = instance_number(uav, scenario), whereabouts(uav, scenario)
        self._uav, self._bridge = scenario.mission.uavs[uav], Bridge(uav, scenario)
        self._next_mission: Mission | None = None
        self._notices: list[str] = []
        self.mavlink: MavlinkLink | None = None
        self.instance: Instance | None = None
        advice = ""
        if number is not None and not binary:
            advice = (
                f", the port of SITL instance {number}; if yours do not start at `-i "
                f"{scenario.px4.first_instance}`, set `px4.first_instance` (PX4's guide to "
                "several vehicles starts at 1)"
            )
        with ExitStack() as parts:
            if where.address and (scenario.px4.configure or not dds):
                session = Session(uav, scenario, where.system_id or 0, flies=not dds)
                link = MavlinkLink(session, where.address, advice)
                self.mavlink = parts.enter_context(closing(link))
            flight: Link | None = self.mavlink
            if dds:
                flight = parts.enter_context(closing(DdsLink(where, dds(where))))
            assert flight, "`check_for_px4` refuses a vehicle without an address"
            self._link: Link = flight
            self._beside = self.mavlink if dds else None
            if binary and number is not None:
                home = home_of(uav, scenario)
                instance = Instance(binary, number, home, speed, bool(dds), gazebo)
                self.instance = parts.enter_context(closing(instance))
            self._parts = parts.pop_all()
        self._payload = self.mavlink.session.payload if self.mavlink else None
        self._setup = self.mavlink.session.setup if self.mavlink else None

    @property
    def refusal(self) -> str:
        if (ended := self._ended()) and not self._link.vehicle.mode:
            return f"{ended}; if it is running already, set `px4.first_instance`"
        beside = self._beside.refusal if self._beside else ""
        return self._bridge.refusal or beside or self._link.refusal

    def exchange(self, now: float) -> None:
        link, beside = self._link, self._beside
        link.read(now)
        if beside:
            beside.read(now)
            link.vehicle.warnings = beside.vehicle.warnings
        orders = self._bridge.step(link.vehicle, self._lack(), now)
        if self._payload:
            self._payload.steer(self._bridge.pointing, link.vehicle.attitude)
        if self._setup:
            self._setup.keep_within(self._bridge.placement.limits, now)
        link.send(orders, now)
        if beside:
            beside.send([order for order in orders if order is Order.EXPLAIN], now)
        if self._next_mission:
            self._renew_fence(self._next_mission, now)

    def command(self, command: Command) -> None:
        self._bridge.command(command)

    def keep_to(self, mission: Mission) -> None:
        self._next_mission = mission
        self._bridge.placement.allow_for(mission)

    def telemetry(self, now: float) -> Telemetry | None:
        if (telemetry := self._bridge.telemetry(now)) is None:
            return None
        if ended := self._ended():
            return replace(telemetry, velocity=STILL, state=FlightState.FAILED, fault=ended)
        if self._payload:
            return replace(telemetry, pointing=self._payload.pointing(now), fault=self.fault(now))
        return telemetry

    def fault(self, now: float) -> str:
        fault = self._ended() or self._bridge.fault(now)
        return fault or (self._payload.gimbal.fault(now) if self._payload else "")

    def camera_trouble(self, now: float) -> str:
        return self._payload.trouble(now) if self._payload else ""

    def take_notices(self) -> list[str]:
        notices, self._notices = self._notices, []
        if self._setup:
            notices, self._setup.notices = self._setup.notices + notices, []
        return notices

    def close(self) -> None:
        link = self.mavlink
        if link and not self.instance:
            if not link.restore():
                self._notices.append("PX4 did not confirm that it has its old settings back")
            elif link.vehicle.armed and self._setup:
                self._notices.append("it is armed, so PX4 keeps the mission's failsafes and fence")
        self._parts.close()

    def _ended(self) -> str:
        return self.instance.last_words() if self.instance else ""

    def _lack(self) -> str:
        link, beside = self._link, self._beside
        if (lack := link.lack()) or not beside:
            return lack
        if link.vehicle.armed and beside.vehicle.mode == "":
            return ""  # in the air, DDS alone must do to bring it home
        if not beside.vehicle.mode:
            return f"{beside.lack()}; MAVLink sets its failsafes, unless `px4.configure` is false"
        if beside.vehicle.system != link.vehicle.system:
            return (
                f"its `namespace` leads to system {link.vehicle.system}, but its `address` to "
                f"system {beside.vehicle.system}; correct `px4.vehicles`"
            )
        return beside.lack()

    def _renew_fence(self, mission: Mission, now: float) -> None:
        """Wait until the vehicle is clear of a new zone, or PX4 would drop it, or land inside."""
        me = self._bridge.telemetry(now)
        if me and self._link.vehicle.armed:
            here = flat(me.position)
            stopping = math.hypot(*me.velocity) / self._uav.max_acceleration
            if not mission.fence.is_clear(here, shifted(here, flat(me.velocity), stopping)):
                return
        self._next_mission = None
        if self._setup:
            self._setup.keep_to(mission)
