"""One PX4's side of a MAVLink link: messages in, its state and our messages out."""

import math
from collections.abc import Sequence

from lomoro.model.check import Check
from lomoro.scenario.scenario import Scenario
from lomoro.vehicles.link import AUTOPILOT, OWN_COMPONENT, OWN_SYSTEM, Order, Setpoint
from lomoro.vehicles.mavlink import fence, gimbal, messages, payload, reports
from lomoro.vehicles.mavlink.messages import Message, mav
from lomoro.vehicles.mavlink.streams import FLIGHT, Streams
from lomoro.vehicles.ownership import Ownership
from lomoro.vehicles.pacing import RateLimit
from lomoro.vehicles.px4.failsafes import STATION_LOSS, unsupported, wrong_airframe
from lomoro.vehicles.px4.modes import SELECT_OFFBOARD, mode_name
from lomoro.vehicles.px4.setup import Setup
from lomoro.vehicles.vehicle import VehicleState

KINDS = frozenset(
    getattr(mav, f"MAVLINK_MSG_ID_{name}")
    for name in (
        *reports.KINDS,
        *fence.KINDS,
        *payload.KINDS,
        "AUTOPILOT_VERSION",
        "MESSAGE_INTERVAL",
        "PARAM_VALUE",
        "PING",
    )
)
_NOTABLE = ("Pilot took over", "Disarmed by", "Kill")  # PX4 ranks these as mere information
_MOST_TRIES = 6  # at its version
_RETRY = 0.5  # seconds, as is the next
_STATION_SHOWS = 3.0  # within which a ground station's heartbeat would have come


class Session:
    """It does no I/O. Without `flies`, another link flies, and this one does all the rest."""

    def __init__(
        self,
        uav: str,
        scenario: Scenario,
        ownership: Ownership,
        flies: bool = True,
        only_looks: bool = False,
    ) -> None:
        self._settings, self._ownership, self._flies = scenario.px4, ownership, flies
        self.setup = Setup(uav, scenario, only_looks)
        self._heartbeat, self._retry = RateLimit(_RETRY), RateLimit(_RETRY)
        self._station_heard = False
        self.heard_at = -math.inf
        self.is_signed = False
        """Whether PX4 signs what it sends."""
        where = scenario.px4.vehicles.get(uav)
        self._system = (where and where.system_id) or 0
        self._systems: set[int] = set()
        camera, is_simulated = (
            scenario.mission.uavs[uav].camera,
            scenario.sensing.source != "external",
        )
        self.payload = payload.Payload(camera, is_simulated) if camera else None
        self._intervals = dict(FLIGHT) if flies else {}
        if camera and camera.slew:
            self._intervals[gimbal.STREAM] = gimbal.INTERVAL
        self._meet(self._system)

    def _meet(self, system: int) -> None:
        self.vehicle, self.version = VehicleState("PX4", system), ""
        self._reports = reports.Reports(self.vehicle, mode_name, _NOTABLE)
        self._streams = Streams(self._intervals)
        # A heartbeat a second would leave a take-over unnoticed for too long.
        self._mode_poll = RateLimit(0.25)
        self._met_at: float | None = None
        self._times_asked = 0
        self.setup.reboot()

    @property
    def refusal(self) -> str:
        version = self.version and unsupported(self.version, self._settings)
        return version or wrong_airframe(self.vehicle.airframe)

    @property
    def candidates(self) -> list[int]:
        """The PX4s that are heard, if there are several and no `system_id` says which is meant."""
        return sorted(self._systems) if len(self._systems) > 1 and not self._system else []

    @property
    def is_ignored(self) -> bool:
        return self._times_asked > _MOST_TRIES and not self.version

    def checks(self) -> list[Check]:
        vehicle, action, trouble = self.vehicle, self._station_loss(), ""
        if action and not (vehicle.armed or vehicle.armable or self._station_heard):
            trouble = f"not ready to arm; with {STATION_LOSS} {action:g} it needs a ground station"
        return self.setup.checks(vehicle) + [Check("ground station", trouble)] * bool(action)

    def hear(self, message: Message, now: float) -> bool:
        """Take a message, and return whether it came from this UAV's autopilot."""
        kind, source = message.get_type(), message.get_srcSystem()
        if kind == "HEARTBEAT" and message.type == mav.MAV_TYPE_GCS and source != OWN_SYSTEM:
            self._station_heard = True
        if self.payload and source == self.vehicle.system and kind in payload.KINDS:
            self.payload.hear(message, now)
        if message.get_srcComponent() != AUTOPILOT:
            return False
        if kind == "HEARTBEAT" and message.autopilot == mav.MAV_AUTOPILOT_PX4:
            self._systems.add(source)
            self.vehicle.system = self.vehicle.system or source
        if source != self.vehicle.system:
            return False
        if kind == "LOCAL_POSITION_NED" and self.vehicle.has_rebooted(message.time_boot_ms / 1000):
            self._meet(source)
        self.heard_at = now
        self.is_signed = bool(message.get_header().incompat_flags & mav.MAVLINK_IFLAG_SIGNED)
        if self._flies and kind in ("COMMAND_ACK", "PING"):
            self._hear_answer(message, now)
        if kind in reports.KINDS:
            self._reports.hear(message)
        elif kind == "AUTOPILOT_VERSION":
            self.version = "v{}.{}.{}".format(*message.flight_sw_version.to_bytes(4, "big"))
        elif kind == "MESSAGE_INTERVAL":
            self._streams.hear(message)
        elif kind == "PARAM_VALUE":
            self.setup.hear_parameter(message, self.vehicle)
        elif kind in fence.KINDS:
            self.setup.fence.hear(message, now)
        return True

    def messages(self, orders: Sequence[Order | Setpoint], now: float) -> list[Message]:
        # Its heartbeat makes PX4 acknowledge on this link what another bridge asks on any.
        outgoing = [messages.heartbeat()] if self._heartbeat.due(now) else []
        if not (self.vehicle.mode and self._ownership.may_ask):
            return outgoing
        is_time = self._retry.due(now)
        outgoing += self._questions(is_time, now)
        if self._ownership.is_ours:
            outgoing += self._commands(orders, is_time, now)
        for _ in filter(messages.is_request, outgoing):
            self._ownership.note_request(now)
        return outgoing

    def restoring(self, now: float) -> list[Message] | None:
        """Return what leaves the vehicle as we found it; `None` once it is.

        One that is armed keeps the failsafes and the fence, which it is about to need.
        """
        system = self.vehicle.system
        streams = self._streams.restoring(system)
        streams += self.payload.gimbal.releasing(system) if self.payload else []
        undone = None if self.vehicle.armed else self.setup.undoing(system, now)
        return None if undone is None and not streams else streams + (undone or [])

    def _hear_answer(self, message: Message, now: float) -> None:
        if (message.target_system, message.target_component) != (OWN_SYSTEM, OWN_COMPONENT):
            return
        if message.get_type() == "COMMAND_ACK":
            if message.command == mav.MAV_CMD_REQUEST_MESSAGE:
                self._ownership.hear_acknowledgement(message.result, now)
        elif (token := messages.token_in(message)) is not None:
            self._ownership.hear_echo(token, now)
            if token == self._ownership.token:
                self.vehicle.meter.hear_echo(message.time_usec / 1e6, self.vehicle.time)

    def _questions(self, is_time: bool, now: float) -> list[Message]:
        """Return what changes nothing. Other bridges know of us by the answers."""
        vehicle, asked = self.vehicle, []
        if is_time:
            self._times_asked += 1
            # PX4 sends its origin only when that changes, and the one message may be lost.
            asked.append(mav.MAVLINK_MSG_ID_GPS_GLOBAL_ORIGIN)
            asked += [mav.MAVLINK_MSG_ID_AUTOPILOT_VERSION] * (not self.version)
            asked += [mav.MAVLINK_MSG_ID_HOME_POSITION] * (vehicle.armed and vehicle.home is None)
        if self._mode_poll.due(vehicle.time if self._flies else now):
            asked.append(mav.MAVLINK_MSG_ID_HEARTBEAT)
        questions = [messages.ask_for(vehicle.system, kind) for kind in asked]
        if self._flies and vehicle.meter.probe_is_due(now):
            questions.append(messages.probe(vehicle.system, self._ownership.token, vehicle.time))
        return questions

    def _commands(
        self, orders: Sequence[Order | Setpoint], is_time: bool, now: float
    ) -> list[Message]:
        vehicle = self.vehicle
        outgoing = [message for order in orders for message in self._translate(order)]
        if self.refusal or not self.version:
            return outgoing
        outgoing += self.payload.messages(vehicle.system, now) if self.payload else []
        outgoing += self._streams.raising(vehicle.system, now) if is_time else []
        self._met_at = now if self._met_at is None else self._met_at
        self._station_heard |= vehicle.armable and bool(self._station_loss())
        self.setup.has_station = self._station_heard or now < self._met_at + _STATION_SHOWS
        return outgoing + self.setup.messages(vehicle, now)

    def _station_loss(self) -> float | None:
        held = self.setup.parameters.held.get(STATION_LOSS)
        return held.value if held else None

    def _translate(self, order: Order | Setpoint) -> list[Message]:
        vehicle, system = self.vehicle, self.vehicle.system
        if isinstance(order, Setpoint):
            return [messages.target(system, vehicle.time, order)]
        if order is Order.SELECT_OFFBOARD:
            return [messages.order(system, mav.MAV_CMD_DO_SET_MODE, *SELECT_OFFBOARD)]
        if order is Order.REBOOT:
            return [messages.order(system, mav.MAV_CMD_PREFLIGHT_REBOOT_SHUTDOWN, 1)]
        if order is not Order.EXPLAIN:
            return [messages.order(system, mav.MAV_CMD_COMPONENT_ARM_DISARM, order is Order.ARM)]
        # PX4 gives its words of the last seconds only to a ground station. One heartbeat gets
        # them, and is sent only where no failsafe waits for a real one to fall silent.
        asking = [messages.heartbeat(mav.MAV_TYPE_GCS)] * (self._station_loss() == 0)
        checks = [messages.order(system, mav.MAV_CMD_RUN_PREARM_CHECKS)] * (not vehicle.armed)
        return asking + checks
