"""One UAV's bridge: commands and PX4's messages in, MAVLink messages and telemetry out.

It does no I/O and reads no clock. `now` is wall-clock time, which serves only to notice silence;
all else is timed by the vehicle's own clock, so a simulation may run at any speed.
"""

import math

from lomoro.model.geometry import STILL, Vector, flat
from lomoro.model.mission import Mission
from lomoro.model.uav import Command, FlightState, Telemetry
from lomoro.scenario.scenario import Scenario
from lomoro.vehicles.px4 import mavlink
from lomoro.vehicles.px4.authority import Authority
from lomoro.vehicles.px4.flight import FlightCycle
from lomoro.vehicles.px4.frames import map_frame, place
from lomoro.vehicles.px4.handshake import Handshake
from lomoro.vehicles.px4.mavlink import AUTOPILOT, OFFBOARD, Message, Setpoint, mav
from lomoro.vehicles.px4.pacing import RateLimit
from lomoro.vehicles.px4.vehicle import VehicleState

_COMMAND_LIFE = 0.5  # seconds for which a command is flown; then the vehicle brakes
_REBOOT = 2.0  # seconds by which its clock must go back, as datagrams may swap places
_UNARMABLE = 6.0  # seconds; sensor noise fails a pre-flight check for up to 5 at a time
_WORDS_BEFORE, _WORDS_AFTER = 1.5, 2.5  # seconds round a fault in which PX4 explains it
_OFF_SITE = 1000.0  # metres beyond the farthest road, station or pad

_NOT_READY = "not ready to arm"


class Bridge:
    def __init__(
        self,
        uav: str,
        scenario: Scenario,
        system_id: int | None = None,
        ground_altitude: float | None = None,
    ) -> None:
        mission, settings = scenario.mission, scenario.px4
        self._uav = mission.uavs[uav]
        self._settings = settings
        self._frame = map_frame(scenario)
        self._pad = mission.pad
        self._site_radius = _site_radius(mission) + _OFF_SITE
        self._ground_altitude = (
            settings.ground_altitude if ground_altitude is None else ground_altitude
        )
        self._position: Vector | None = None
        self._heard = -math.inf
        self._heartbeat = RateLimit(0.5)
        self._command_time = -math.inf
        self._meet(system_id or 0)

    @property
    def system_id(self) -> int | None:
        return self._vehicle.system or None

    def _meet(self, system: int) -> None:
        """Start afresh with a vehicle that has just booted."""
        self._vehicle = VehicleState(system)
        self._handshake = Handshake(self._vehicle, self._settings.parameters)
        self._authority = Authority(self._vehicle)
        self._flight = FlightCycle(self._vehicle)
        self._command: Command | None = None
        self._commanded_at = self._armable_at = self._trouble_since = -math.inf
        self._trouble = (
            f"no PX4 with system id {system} heard yet" if system else "no PX4 heard yet"
        )
        self._setpoint_due = self._heard_since_command = False
        self._mode_poll, self._mode_request = RateLimit(0.25), RateLimit(1.0)

    def receive(self, message: Message, now: float) -> bool:
        """Take a message from the link, and return whether it came from this UAV's autopilot."""
        kind = message.get_type()
        if message.get_srcComponent() != AUTOPILOT:
            return False
        if not self.system_id and kind == "HEARTBEAT":
            if message.autopilot != mav.MAV_AUTOPILOT_PX4:
                return False
            self._vehicle.system = message.get_srcSystem()
        if message.get_srcSystem() != self.system_id:
            return False
        if (
            kind == "LOCAL_POSITION_NED"
            and message.time_boot_ms / 1000 < self._vehicle.time - _REBOOT
        ):
            self._meet(self._vehicle.system)
        vehicle, before = self._vehicle, self._vehicle.time
        vehicle.hear(message)
        if kind == "HEARTBEAT":
            self._authority.update(self._flight.expects_arming, self._flight.expects_disarming)
        if vehicle.time > before:
            self._heard = now
            self._setpoint_due = self._heard_since_command = True
        if vehicle.time > before or kind == "GPS_GLOBAL_ORIGIN":
            self._locate()
        return True

    def command(self, command: Command) -> None:
        """Take the pilot's newest command. A repeated or broken one is no sign of life."""
        numbers = (command.time, command.altitude, *command.velocity, *command.acceleration)
        if command.time > self._command_time and all(map(math.isfinite, numbers)):
            self._command, self._command_time = command, command.time
            self._commanded_at = self._vehicle.time
            self._setpoint_due |= self._heard_since_command
            self._heard_since_command = False

    def step(self, now: float) -> list[Message]:
        """Return what to send. Call this after every batch of input, and ten times a second."""
        vehicle = self._vehicle
        messages = [mavlink.heartbeat()] if self._heartbeat.due(now) else []
        if not vehicle.mode:
            return messages
        messages += self._handshake.messages(now, may_change=not self._authority.taken)
        if self._lost(now):
            return messages
        # A heartbeat a second would leave a take-over unnoticed for too long.
        if self._mode_poll.due(vehicle.time):
            messages.append(mavlink.ask_for(vehicle.system, mav.MAVLINK_MSG_ID_HEARTBEAT))
        if self._may_select_offboard() and self._mode_request.due(vehicle.time):
            messages.append(mavlink.select_offboard(vehicle.system))
        return messages + self._fly() + self._review()

    def fault(self, now: float) -> str:
        """Return why the vehicle cannot be used, with what PX4 said about it; or nothing."""
        if self._position is not None and self._lost(now):
            time = self._vehicle.time
            trouble, words = "link lost", self._vehicle.said(time - _WORDS_BEFORE, time)
        elif self._vehicle.mode and self._position is None:
            trouble, words = self._handshake.lack(), self._vehicle.said(0.0, math.inf)
        else:
            trouble, since = self._trouble, self._trouble_since
            words = self._vehicle.said(since - _WORDS_BEFORE, since + _WORDS_AFTER)
        return f'{trouble}: "{words}"' if trouble and words else trouble

    def telemetry(self, now: float) -> Telemetry | None:
        """Return the vehicle's state at its own time; `None` until it has a place on the map."""
        if self._position is None:
            return None
        vehicle, position = self._vehicle, self._position
        state = FlightState.FAILED if self._lost(now) else self._flight.state
        if vehicle.on_ground or position[2] < 0:
            position = (*flat(position), 0.0)
        still = vehicle.on_ground or state is FlightState.FAILED
        return Telemetry(
            uav=self._uav.id,
            time=vehicle.time,
            position=position,
            velocity=STILL if still else mavlink.swap_axes(vehicle.velocity),
            battery=self._uav.battery * vehicle.charge,
            state=state,
            fault=self.fault(now),
        )

    def _lost(self, now: float) -> bool:
        return now - self._heard > self._settings.link_timeout

    def _locate(self) -> None:
        vehicle = self._vehicle
        if vehicle.origin is None or vehicle.position is None:
            return
        if self._ground_altitude is None:
            self._ground_altitude = vehicle.origin.altitude
        self._position = place(self._frame, vehicle.origin, vehicle.position, self._ground_altitude)

    def _may_select_offboard(self) -> bool:
        return self._authority.may_select_offboard and not self._unfit()

    def _fly(self) -> list[Message]:
        vehicle = self._vehicle
        if self._position is None:
            return []
        height, age = self._position[2], vehicle.time - self._commanded_at
        ours = vehicle.mode == OFFBOARD and not (self._authority.taken or self._unfit())
        usable = ours and (vehicle.armed or (vehicle.armable and not self._trouble))
        command = self._command if usable and age <= _COMMAND_LIFE else None
        messages = self._flight.advance(command, height)
        # Silence hands an armed vehicle to PX4's own hold. Otherwise the stream never stops,
        # since PX4 will neither arm in Offboard nor let a person select it without one.
        silent = vehicle.armed and age > self._settings.command_timeout
        if self._setpoint_due and not silent:
            flown = self._flight.setpoint(command, height) if command and vehicle.armed else None
            messages.append(mavlink.target(vehicle.system, vehicle.time, flown or Setpoint()))
        self._setpoint_due = False
        return messages

    def _review(self) -> list[Message]:
        vehicle = self._vehicle
        if vehicle.failsafe:
            self._armable_at = -math.inf
        elif vehicle.armable or vehicle.armed:
            self._armable_at = vehicle.time
        trouble = self._diagnose()
        if trouble == self._trouble:
            return []
        self._trouble, self._trouble_since = trouble, vehicle.time
        if trouble == _NOT_READY:  # PX4 names the checks that fail when it is told to run them
            return [mavlink.order(vehicle.system, mav.MAV_CMD_RUN_PREARM_CHECKS)]
        return []

    def _diagnose(self) -> str:
        vehicle = self._vehicle
        if self._authority.taken:
            return f"{self._authority.taken} (switch to Offboard to hand it back)"
        if vehicle.failsafe:
            return f"failsafe in {vehicle.mode} mode"
        if unfit := self._unfit():
            return unfit
        if vehicle.mode != OFFBOARD:
            return f"PX4 is in {vehicle.mode} mode"
        if vehicle.armed and vehicle.time - self._commanded_at > self._settings.command_timeout:
            return "no command from the controller"
        if vehicle.time - self._armable_at > _UNARMABLE:
            return self._flight.refusal or _NOT_READY
        return self._flight.refusal

    def _unfit(self) -> str:
        if lack := self._handshake.lack():
            return lack
        if self._position is None or math.dist(flat(self._position), self._pad) > self._site_radius:
            return "the vehicle is over a kilometre off the map; set `map.origin` to where it is"
        if self._settings.energy == "vehicle" and not self._vehicle.charge_known:
            return "PX4 reports no battery level, which `px4.energy: vehicle` needs"
        return ""


def _site_radius(mission: Mission) -> float:
    west, south, east, north = mission.roads.bounds
    places = [(x, y) for x in (west, east) for y in (south, north)]
    for station in mission.stations.values():
        places += station.path or [station.position_at(0.0)]
    return max(math.dist(mission.pad, place) for place in places)
