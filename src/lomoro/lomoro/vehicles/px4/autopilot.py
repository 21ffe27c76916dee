"""One UAV's PX4, attached to or started: an `Autopilot` made of a bridge and its links."""

import math
from collections.abc import Callable, Container, Mapping
from contextlib import ExitStack, closing
from dataclasses import replace
from pathlib import Path

from lomoro.model.check import Check, first_trouble
from lomoro.model.geometry import STILL, flat, shifted
from lomoro.model.mission import Mission
from lomoro.model.px4 import Px4Vehicle
from lomoro.model.uav import Command, FlightState, Telemetry
from lomoro.scenario.scenario import Scenario
from lomoro.vehicles.bridge import Bridge
from lomoro.vehicles.frames import home_of
from lomoro.vehicles.link import Link, Order, Setpoint
from lomoro.vehicles.ownership import Ownership
from lomoro.vehicles.pacing import RateLimit
from lomoro.vehicles.px4.dds_link import Bus, DdsLink
from lomoro.vehicles.px4.mavlink_link import MavlinkLink
from lomoro.vehicles.px4.session import Session
from lomoro.vehicles.px4.sitl import Instance, instance_number, whereabouts

_STALE = 5.0  # seconds without MAVLink, after which its parameters may be others
_UNTOLD = "PX4 has not told its version"


class Px4Autopilot:
    """With `binary` it starts the vehicle, unless `px4.vehicles` says where that runs.

    With `dds` it flies over the topics that this opens. PX4's DDS topics carry no parameters, no
    geofence and no gimbal, so MAVLink then still serves those.

    With `only_looks` it selects no mode, sets nothing and cannot arm.
    """

    def __init__(
        self,
        uav: str,
        scenario: Scenario,
        binary: Path | None = None,
        speed: float = 1.0,
        dds: Callable[[Px4Vehicle], Bus] | None = None,
        gazebo: Mapping[str, str] | None = None,
        only_looks: bool = False,
    ) -> None:
        number, where = instance_number(uav, scenario), whereabouts(uav, scenario)
        self._uav, self._bridge = scenario.mission.uavs[uav], Bridge(uav, scenario)
        self._explaining = RateLimit(2.0)
        self._next_mission: Mission | None = None
        self._notices: list[str] = []
        self._ownership, self._only_looks = Ownership(scenario.px4.link_timeout), only_looks
        self.instance: Instance | None = None
        advice = ""
        if number is not None and not binary:
            advice = (
                f", the port of SITL instance {number}; if yours do not start at `-i "
                f"{scenario.px4.first_instance}`, set `px4.first_instance` (PX4's guide to "
                "several vehicles starts at 1)"
            )
        with ExitStack() as parts:
            assert where.address, "`check_for_px4` refuses a vehicle without an address"
            self._session = Session(uav, scenario, self._ownership, not dds, only_looks)
            self.mavlink = MavlinkLink(self._session, where.address, advice)
            self._link: Link = parts.enter_context(closing(self.mavlink))
            if dds:
                link = DdsLink(where, dds(where), self._ownership)
                self._link = parts.enter_context(closing(link))
            self._beside = self.mavlink if dds else None
            if binary and number is not None:
                home = home_of(uav, scenario)
                instance = Instance(binary, number, home, speed, bool(dds), gazebo)
                self.instance = parts.enter_context(closing(instance))
            self._parts = parts.pop_all()
        self._payload, self._setup = self._session.payload, self._session.setup

    @property
    def refusal(self) -> str:
        if (ended := self._ended()) and not self._link.vehicle.mode:
            return f"{ended}; if it is running already, set `px4.first_instance`"
        return self._bridge.refusal or self.mavlink.refusal or self._link.refusal

    def exchange(self, now: float) -> None:
        link, beside = self._link, self._beside
        link.read(now)
        if beside:
            beside.read(now)
            link.vehicle.learn_from(beside.vehicle)
        self._ownership.update(link.vehicle, not self._unidentified(), now)
        missing, objection = map(first_trouble, (self._link_checks(), self._arming_checks(now)))
        orders = self._bridge.step(link.vehicle, missing, objection, now)
        if self._only_looks:
            orders = self._harmless(orders, now)
        if self._payload:
            self._payload.steer(self._bridge.pointing, link.vehicle.attitude)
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

    def hear_neighbour(self, other: Telemetry) -> None:
        self._bridge.hear_neighbour(other)

    def confirm(self, swaps: Container[int]) -> None:
        self._bridge.turnaround.all_clear.hear(swaps)

    def checks(self, now: float) -> list[Check]:
        if ended := self._ended():
            return [Check("vehicle", ended)]
        if first_trouble(checks := self._link_checks()):
            return checks
        checks += self._arming_checks(now) + self._bridge.checks(now)
        return checks + (self._payload.checks(now) if self._payload else [])

    def telemetry(self, now: float) -> Telemetry | None:
        # Another UAV's vehicle must not show a second time, as this one.
        if not self._is_its_own or (telemetry := self._bridge.telemetry(now)) is None:
            return None
        if ended := self._ended():
            return replace(telemetry, velocity=STILL, state=FlightState.FAILED, fault=ended)
        if self._payload:
            return replace(telemetry, pointing=self._payload.pointing(now), fault=self.fault(now))
        return telemetry

    def fault(self, now: float) -> str:
        fault = self._ended() or self._bridge.fault(now)
        return fault or (self._payload.gimbal.fault(now) if self._payload else "")

    def station_trouble(self) -> str:
        return self._bridge.turnaround.station_trouble

    def camera_trouble(self, now: float) -> str:
        return self._payload.trouble(now) if self._payload else ""

    def take_notices(self) -> list[str]:
        notices = self._setup.notices + self._notices
        self._setup.notices, self._notices = [], []
        return notices

    def close(self) -> None:
        # What another bridge may have taken over is that one's to put back.
        if self._is_its_own and not self.instance:
            if not self.mavlink.restore():
                self._notices.append("PX4 did not confirm that it has its old settings back")
            elif self.mavlink.vehicle.armed and not self._only_looks:
                self._notices.append("it is armed, so PX4 keeps the mission's failsafes and fence")
        self._parts.close()

    @property
    def _is_its_own(self) -> bool:
        return self._ownership.was_ours and not self._ownership.has_rival

    def _ended(self) -> str:
        return self.instance.last_words() if self.instance else ""

    def _unidentified(self) -> str:
        """Return why it is not known to be this UAV's vehicle that is heard; or nothing."""
        link, beside = self._link, self._beside
        if link.vehicle.armed and self._ownership.was_ours:
            return ""  # one that has come up since must not keep it from being flown home
        if (lack := link.lack()) or not (beside and beside.vehicle.mode):
            return lack
        if beside.vehicle.system != link.vehicle.system:
            return beside.lack() or (
                f"its `namespace` leads to system {link.vehicle.system}, but its `address` to "
                f"system {beside.vehicle.system}; correct `px4.vehicles`"
            )
        return ""

    def _link_checks(self) -> list[Check]:
        """Return what must hold before it gets any command."""
        vehicle, version = self._link.vehicle, self._session.version
        kind = "simulated" if vehicle.is_simulated else "real"
        heard = Check("vehicle", self.refusal or self._unidentified())
        if heard.trouble:
            return [heard]
        heard = heard._replace(found=f"PX4 {version or 'on DDS'}, system {vehicle.system}, {kind}")
        trouble = self._ownership.trouble
        if self._ownership.is_ignored:
            trouble = self._link.why_ignored()
        return [heard, Check("command", trouble, "" if trouble else "no other bridge has it")]

    def _arming_checks(self, now: float) -> list[Check]:
        link, session = self._link, self._session
        checks = [link.vehicle.meter.check(link.speeding_up, link.vehicle.armed)]
        if not session.vehicle.mode:
            trouble = f"{self.mavlink.lack()}; only MAVLink shows its failsafes"
        elif now > session.heard_at + _STALE and not link.vehicle.armed:
            trouble = "link lost on MAVLink, which alone shows its failsafes"
        elif not session.version:
            trouble = self.mavlink.why_ignored() if session.is_ignored else _UNTOLD
        else:
            trouble = link.lack()
        return [Check("MAVLink", trouble), *checks] if trouble else session.checks() + checks

    def _harmless(self, orders: list[Order | Setpoint], now: float) -> list[Order | Setpoint]:
        """Setpoints load the link as a flight does, and a vehicle that is disarmed ignores them."""
        vehicle = self._link.vehicle
        if vehicle.armed:
            return []
        asks = not vehicle.armable and self._explaining.due(now)
        return [Setpoint() for each in orders if isinstance(each, Setpoint)] + [
            Order.EXPLAIN
        ] * asks

    def _renew_fence(self, mission: Mission, now: float) -> None:
        """Wait until the vehicle is clear of a new zone, or PX4 would drop it, or land inside."""
        me = self._bridge.telemetry(now)
        if me and self._link.vehicle.armed:
            here = flat(me.position)
            stopping = math.hypot(*me.velocity) / self._uav.max_acceleration
            if not mission.fence.is_clear(here, shifted(here, flat(me.velocity), stopping)):
                return
        self._next_mission = None
        self._setup.keep_to(mission)
