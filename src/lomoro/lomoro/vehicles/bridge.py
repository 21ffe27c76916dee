"""One UAV's bridge: the pilot's commands and the vehicle's state in, orders and telemetry out.

It does no I/O and reads no clock. `now` serves only to notice silence and to wait for people;
all else is timed by the vehicle's own clock, so a simulation may run at any speed.
"""

import math
from dataclasses import astuple, replace

from lomoro.model.check import Check, first_trouble
from lomoro.model.geometry import STILL, Point, flat
from lomoro.model.sensing.camera import Pointing
from lomoro.model.uav import AIRBORNE, LANDED, SLOW_LINK, Command, FlightState, Telemetry
from lomoro.scenario.scenario import Scenario
from lomoro.vehicles.authority import Authority
from lomoro.vehicles.fleet import least_gap
from lomoro.vehicles.flight import FlightCycle
from lomoro.vehicles.link import Order, Setpoint
from lomoro.vehicles.pacing import RateLimit
from lomoro.vehicles.placement import Placement
from lomoro.vehicles.turnaround import Turnaround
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
    """A vehicle that is `unfit` gets no command. One that there is an `objection` to does not arm,
    but obeys in the air: with a fault, its pilot flies it to a station.
    """

    def __init__(self, uav: str, scenario: Scenario) -> None:
        self._uav, self._step = scenario.mission.uavs[uav], scenario.mission.step
        self._settings = scenario.px4
        self.refusal = unprotected(scenario)
        self.placement = Placement(uav, scenario)
        self.turnaround = Turnaround(uav, scenario)
        self._least_gap = least_gap(scenario.mission)
        self._standing: dict[str, Point] = {}
        self._heard = self._command_time = -math.inf
        self._missing = self._unfit = self._objection = ""
        self._meet(VehicleState())

    def _meet(self, vehicle: VehicleState) -> None:
        """Start afresh with a vehicle that has just booted."""
        self._vehicle, self._time = vehicle, 0.0
        self.placement.forget_frame()
        self._authority, self._flight = Authority(vehicle), FlightCycle(vehicle, self._uav)
        self._command: Command | None = None
        self._commanded_at = self._armable_at = self._trouble_since = -math.inf
        self._trouble, self._breach, self._in_failsafe = "no autopilot heard yet", "", False
        self._setpoint_due = self._heard_since_command = False
        self._mode_request, self._explaining = RateLimit(1.0), RateLimit(1.0)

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

    def hear_neighbour(self, other: Telemetry) -> None:
        """One that has fallen silent on the ground, as for a swap, still stands there."""
        if other.state in LANDED:
            self._standing[other.uav] = flat(other.position)
        elif other.state in AIRBORNE:
            self._standing.pop(other.uav, None)

    def checks(self, now: float) -> list[Check]:
        """Return those that the bridge makes, and the verdict of the autopilot's own."""
        vehicle, trouble = self._vehicle, ""
        if self._lost(now):
            trouble = "link lost"
        elif vehicle.armed:
            trouble = "it is armed; land it and disarm it"
        elif not vehicle.armable:
            words = vehicle.warnings_between(vehicle.time - _UNARMABLE, vehicle.time)
            words = f': "{words}"' if words else "; a ground station shows why"
            trouble = f"not ready to arm in {vehicle.mode} mode{words}"
        own = Check(f"{vehicle.make}'s checks", trouble)
        return [*self._checks_of_fitness(), *self._checks_for_arming(), own]

    def step(
        self, vehicle: VehicleState, missing: str, objection: str, now: float
    ) -> list[Order | Setpoint]:
        """Return what to send. Call this after all input.

        `missing` is what the link needs before it can fly, and `objection` why it may not arm.
        """
        if vehicle is not self._vehicle:
            self._meet(vehicle)
        self._authority.update(self._flight.expects_arming, self._flight.expects_disarming)
        if vehicle.time > self._time:
            self._time, self._heard = vehicle.time, now
            self._setpoint_due = self._heard_since_command = True
            self.placement.update(vehicle)
        self.turnaround.follow(vehicle, self._command, now)
        self._missing = self.refusal or missing
        self._unfit = self._missing or first_trouble(self._checks_of_fitness())
        self._objection = objection or first_trouble(self._checks_for_arming())
        orders: list[Order | Setpoint] = []
        if not (vehicle.mode and vehicle.time):
            self._trouble = self._unfit
        elif not self._lost(now):
            may_select = self._authority.may_select_offboard and not self._unfit
            if may_select and not self._objection and self._mode_request.due(vehicle.time):
                orders.append(Order.SELECT_OFFBOARD)
            if not (self._unfit or self._authority.taken):
                orders += self.turnaround.orders(now)
            orders += self._fly() + self._review()
        self.turnaround.await_word(not (self._trouble or self._lost(now)), now)
        return orders

    def fault(self, now: float) -> str:
        """Return why the vehicle cannot be used, with what its autopilot said; or nothing."""
        if self._heard > -math.inf and self._lost(now):
            time = self._vehicle.time
            trouble, words = "link lost", self._vehicle.warnings_between(time - _TEXTS_BEFORE, time)
        else:
            trouble, since = self._trouble, self._trouble_since
            if not trouble:
                return self.turnaround.all_clear.trouble
            until = math.inf if self._in_failsafe else since + _TEXTS_AFTER
            words = self._vehicle.warnings_between(since - _TEXTS_BEFORE, until)
        return f'{trouble}: "{words}"' if words else trouble

    def telemetry(self, now: float) -> Telemetry | None:
        """Return the vehicle's state at its own time; `None` until it has a place on the map."""
        vehicle, position = self._vehicle, self.placement.position
        if position is None:
            return None
        state = self._flight.state
        if self._lost(now):
            state = FlightState.FAILED
        elif state is FlightState.IDLE:
            state = self.turnaround.state
        return Telemetry(
            uav=self._uav.id,
            time=vehicle.time,
            position=position,
            velocity=STILL if vehicle.on_ground or self._lost(now) else vehicle.velocity,
            battery=self._uav.battery * self.turnaround.level,
            state=state,
            fault=self.fault(now),
            attitude=vehicle.attitude,
            unconfirmed_swap=self.turnaround.all_clear.number,
            delay=vehicle.meter.delay,
        )

    def _lost(self, now: float) -> bool:
        return now - self._heard > self._settings.link_timeout

    def _fly(self) -> list[Order | Setpoint]:
        vehicle, placement = self._vehicle, self.placement
        if placement.position is None:
            return []
        # It climbs or sinks on while its position comes to us, and our answer goes back.
        rise = vehicle.velocity[2] * vehicle.meter.delay
        command, z = self._command_to_obey(), placement.position[2] + rise
        orders: list[Order | Setpoint] = [*self._flight.advance(command, z)]
        # Silence hands an armed vehicle to the autopilot's own hold. Otherwise the stream never
        # stops, since without one it neither arms in Offboard nor lets a person select that mode.
        if self._setpoint_due and not self._is_unpiloted():
            flown = None
            if command and vehicle.armed:
                flown = self._flight.setpoint(command, z, placement.room_below + rise)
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
        is_ready = vehicle.armable and not (self._trouble or self._objection)
        is_held = vehicle.on_ground and self.turnaround.all_clear.keeps_down(vehicle)
        is_fit = not (self._unfit or is_held) and (vehicle.armed or is_ready)
        if not (self._command and is_fit and age <= _COMMAND_LIFE):
            return None
        if age > self._step + _LATE:
            return replace(self._command, acceleration=STILL, thrust=STILL)
        is_slow = vehicle.meter.delay > SLOW_LINK
        return replace(self._command, thrust=STILL) if is_slow else self._command

    def _is_unpiloted(self) -> bool:
        age = self._vehicle.time - self._commanded_at
        return self._vehicle.armed and not self._breach and age > self._settings.command_timeout

    def _review(self) -> list[Order | Setpoint]:
        vehicle = self._vehicle
        if vehicle.failsafe:
            self._armable_at = -math.inf
        elif vehicle.armable or vehicle.armed:
            self._armable_at = vehicle.time
        trouble, may_explain = self._diagnose()
        # A failsafe may go through several modes, and its cause may be told seconds after it began.
        in_failsafe = vehicle.failsafe and may_explain
        is_news = trouble != self._trouble
        if is_news and not (in_failsafe and self._in_failsafe):
            self._trouble_since = vehicle.time
        self._trouble, self._in_failsafe = trouble, in_failsafe
        asks_again = in_failsafe and self._explaining.due(vehicle.time)
        return [Order.EXPLAIN] if trouble and may_explain and (is_news or asks_again) else []

    def _diagnose(self) -> tuple[str, bool]:
        """Return the trouble, and whether the autopilot may have more to say about it."""
        vehicle = self._vehicle
        if self._missing:
            return self._missing, False
        if self._authority.taken:
            return f"{self._authority.taken} (switch to Offboard to hand it back)", True
        if self._breach:
            return f"{self._breach}, so it lands and stays down", False
        if vehicle.failsafe:
            return f"failsafe in {vehicle.mode} mode", True
        if self._unfit or self._objection:
            return self._unfit or self._objection, False
        if vehicle.mode != OFFBOARD:
            return f"{vehicle.make} is in {vehicle.mode} mode", False
        if self._is_unpiloted():
            return "no command from the controller", False
        if self.placement.has_strayed:
            return f"it is over {self.placement.limits.turn_back:.0f} m from its take-off", False
        if vehicle.time - self._armable_at > _UNARMABLE:
            return self._flight.refusal or "not ready to arm", True
        return self._flight.refusal, True

    def _checks_of_fitness(self) -> list[Check]:
        vehicle, position = self._vehicle, self.placement.position
        if not position or None in (vehicle.position, vehicle.origin, vehicle.on_ground):
            return [Check("position", f"{vehicle.make} has no position yet")]
        # An acceleration is flown without an estimate. Only a velocity trips the failsafe.
        if not vehicle.is_localised:
            return [Check("position", f"{vehicle.make} has no position that it trusts")]
        return [Check("position", self.placement.misplaced, "[{:.0f}, {:.0f}]".format(*position))]

    def _checks_for_arming(self) -> list[Check]:
        checks, position = [self.turnaround.check()], self.placement.position
        if self._vehicle.armed:
            return [*checks, Check("estimate", self.placement.doubt)]
        if not (position and self._standing):
            return checks
        gap, other = min((math.dist(at, flat(position)), uav) for uav, at in self._standing.items())
        crowded = f"it stands within {self._least_gap:g} m of {other}; spread them out"
        trouble = crowded if gap < self._least_gap else ""
        return [*checks, Check("room", trouble, f"{gap:.0f} m from {other}")]
