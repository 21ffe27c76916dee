"""One UAV's bridge: the pilot's commands and the vehicle's state in, orders and telemetry out.

It does no I/O and reads no clock. `now` is wall-clock time, which serves only to notice silence;
all else is timed by the vehicle's own clock, so a simulation may run at any speed.
"""

import math
from dataclasses import astuple, replace

from lomoro.model.geometry import STILL
from lomoro.model.sensing.camera import Pointing
from lomoro.model.uav import Command, FlightState, Telemetry
from lomoro.scenario.scenario import Scenario
from lomoro.vehicles.authority import Authority
from lomoro.vehicles.flight import FlightCycle
from lomoro.vehicles.link import Order, Setpoint
from lomoro.vehicles.pacing import RateLimit
from lomoro.vehicles.placement import Placement
from lomoro.vehicles.vehicle import OFFBOARD, VehicleState

_COMMAND_LIFE = 0.5  # seconds for which a command is flown; then the vehicle brakes
_LATE = 0.15  # seconds beyond a step, after which only a command's velocity is flown
_UNARMABLE = 6.0  # seconds; sensor noise fails a pre-flight check for up to 5 at a time
_TEXTS_BEFORE, _TEXTS_AFTER = 1.5, 2.5  # seconds round a fault in which the autopilot explains it


def unprotected(scenario: Scenario) -> str:
    """Return why no real vehicle may arm for this scenario; or nothing."""
    off = " ".join(scenario.protections_off.values())
    return off and f"no vehicle arms while a protection is off. {off} Turn each of these on"


class Bridge:
    def __init__(self, uav: str, scenario: Scenario) -> None:
        self._uav, self._step = scenario.mission.uavs[uav], scenario.mission.step
        self._settings = scenario.px4
        self.refusal = unprotected(scenario)
        self.placement = Placement(uav, scenario)
        self._heard = self._command_time = -math.inf
        self._missing = ""
        self._meet(VehicleState())

    def _meet(self, vehicle: VehicleState) -> None:
        """Start afresh with a vehicle that has just booted."""
        self._vehicle, self._time = vehicle, 0.0
        self.placement.forget_frame()
        self._authority, self._flight = Authority(vehicle), FlightCycle(vehicle, self._uav)
        self._command: Command | None = None
        self._commanded_at = self._armable_at = self._trouble_since = -math.inf
        self._trouble, self._breach = "no autopilot heard yet", ""
        self._setpoint_due = self._heard_since_command = self._has_stood = False
        self._mode_request = RateLimit(1.0)

    @property
    def pointing(self) -> Pointing | None:
        """Where the camera is to point, while the vehicle is armed and no person has taken it."""
        is_ours = self._vehicle.armed and not self._authority.taken
        return self._command.pointing if self._command and is_ours else None

    def command(self, command: Command) -> None:
        """Take the pilot's newest command. A repeated or broken one is no sign of life."""
        numbers = command.time, command.altitude, *command.velocity, *command.acceleration
        angles = astuple(command.pointing) if command.pointing else ()
        is_upright = command.thrust == STILL or command.thrust[2] > 0
        is_sound = is_upright and all(map(math.isfinite, numbers + command.thrust + angles))
        if command.time > self._command_time and is_sound:
            self._command, self._command_time = command, command.time
            self._commanded_at = self._vehicle.time
            self._setpoint_due |= self._heard_since_command
            self._heard_since_command = False

    def step(self, vehicle: VehicleState, missing: str, now: float) -> list[Order | Setpoint]:
        """Return what to send. `missing` is what the link still needs. Call after all input."""
        if vehicle is not self._vehicle:
            self._meet(vehicle)
        self._missing = missing
        self._authority.update(self._flight.expects_arming, self._flight.expects_disarming)
        if vehicle.time > self._time:
            self._time, self._heard = vehicle.time, now
            self._setpoint_due = self._heard_since_command = True
            self.placement.update(vehicle)
        if not (vehicle.mode and vehicle.time):
            self._trouble = self._unfit()
            return []
        if self._lost(now):
            return []
        orders: list[Order | Setpoint] = []
        may_select = self._authority.may_select_offboard and not self._unfit()
        if may_select and self._mode_request.due(vehicle.time):
            orders.append(Order.SELECT_OFFBOARD)
        return orders + self._fly() + self._review()

    def fault(self, now: float) -> str:
        """Return why the vehicle cannot be used, with what its autopilot said; or nothing."""
        if self._heard > -math.inf and self._lost(now):
            time = self._vehicle.time
            trouble, words = "link lost", self._vehicle.warnings_between(time - _TEXTS_BEFORE, time)
        else:
            trouble, since = self._trouble, self._trouble_since
            words = self._vehicle.warnings_between(since - _TEXTS_BEFORE, since + _TEXTS_AFTER)
        return f'{trouble}: "{words}"' if trouble and words else trouble

    def telemetry(self, now: float) -> Telemetry | None:
        """Return the vehicle's state at its own time; `None` until it has a place on the map."""
        vehicle, position = self._vehicle, self.placement.position
        if position is None:
            return None
        state = FlightState.FAILED if self._lost(now) else self._flight.state
        return Telemetry(
            uav=self._uav.id,
            time=vehicle.time,
            position=position,
            velocity=STILL if vehicle.on_ground or self._lost(now) else vehicle.velocity,
            battery=self._uav.battery * vehicle.charge,
            state=state,
            fault=self.fault(now),
            attitude=vehicle.attitude,
        )

    def _lost(self, now: float) -> bool:
        return now - self._heard > self._settings.link_timeout

    def _fly(self) -> list[Order | Setpoint]:
        vehicle, placement = self._vehicle, self.placement
        if placement.position is None:
            return []
        command, z = self._command_to_obey(), placement.position[2]
        orders: list[Order | Setpoint] = [*self._flight.advance(command, z)]
        # Silence hands an armed vehicle to the autopilot's own hold. Otherwise the stream never
        # stops, since without one it neither arms in Offboard nor lets a person select that mode.
        if self._setpoint_due and not self._is_unpiloted():
            flown = None
            if command and vehicle.armed:
                flown = self._flight.setpoint(command, z, placement.room_below)
            orders.append(flown or Setpoint())
        self._setpoint_due = False
        return orders

    def _command_to_obey(self) -> Command | None:
        vehicle, age = self._vehicle, self._vehicle.time - self._commanded_at
        if self._authority.taken:
            self._breach = ""  # a person has seen to it
        if vehicle.mode != OFFBOARD or self._authority.taken:
            return None
        self._breach = self._breach or (self.placement.breach() if vehicle.armed else "")
        if self._breach:
            return Command(self._uav.id, vehicle.time, FlightState.LANDING)
        is_fit = not self._unfit() and (vehicle.armed or (vehicle.armable and not self._trouble))
        if not (self._command and is_fit and age <= _COMMAND_LIFE):
            return None
        if age > self._step + _LATE:
            return replace(self._command, acceleration=STILL, thrust=STILL)
        return self._command

    def _is_unpiloted(self) -> bool:
        age = self._vehicle.time - self._commanded_at
        return self._vehicle.armed and not self._breach and age > self._settings.command_timeout

    def _review(self) -> list[Order | Setpoint]:
        vehicle = self._vehicle
        self._has_stood |= not vehicle.armed
        if vehicle.failsafe:
            self._armable_at = -math.inf
        elif vehicle.armable or vehicle.armed:
            self._armable_at = vehicle.time
        trouble, may_explain = self._diagnose()
        if trouble == self._trouble:
            return []
        self._trouble, self._trouble_since = trouble, vehicle.time
        return [Order.EXPLAIN] if trouble and may_explain else []

    def _diagnose(self) -> tuple[str, bool]:
        """Return the trouble, and whether the autopilot may have more to say about it."""
        vehicle = self._vehicle
        if self._authority.taken:
            return f"{self._authority.taken} (switch to Offboard to hand it back)", True
        if self._breach:
            return f"{self._breach}, so it lands and stays down", False
        if vehicle.failsafe:
            return f"failsafe in {vehicle.mode} mode", True
        if unfit := self._unfit():
            return unfit, False
        if vehicle.mode != OFFBOARD:
            return f"{vehicle.make} is in {vehicle.mode} mode", False
        if self._is_unpiloted():
            return "no command from the controller", False
        # After these two it still obeys us. A pilot whose vehicle has a fault flies to a station.
        if not (self._has_stood or vehicle.charge_known):
            return "it was met in the air, with no battery level", False
        if self.placement.has_strayed:
            return f"it is over {self.placement.limits.turn_back:.0f} m from its take-off", False
        if vehicle.time - self._armable_at > _UNARMABLE:
            return self._flight.refusal or "not ready to arm", True
        return self._flight.refusal, True

    def _unfit(self) -> str:
        vehicle = self._vehicle
        if self.refusal or self._missing:
            return self.refusal or self._missing
        if None in (self.placement.position, vehicle.position, vehicle.origin, vehicle.on_ground):
            return f"{vehicle.make} has no position yet"
        # An acceleration is flown without an estimate. Only a velocity trips the failsafe.
        if not vehicle.is_localised:
            return f"{vehicle.make} has no position that it trusts"
        if self._settings.energy == "vehicle" and not vehicle.charge_known:
            return f"{vehicle.make} reports no battery level, which `px4.energy: vehicle` needs"
        return self.placement.misplaced
