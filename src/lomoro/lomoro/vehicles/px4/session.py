"""One PX4's side of a MAVLink link: messages in, its state and our messages out."""

from collections.abc import Sequence

from lomoro.scenario.scenario import Scenario
from lomoro.vehicles.link import AUTOPILOT, OWN_SYSTEM, Order, Setpoint
from lomoro.vehicles.mavlink import fence, gimbal, messages, payload, reports
from lomoro.vehicles.mavlink.messages import Message, mav
from lomoro.vehicles.mavlink.streams import FLIGHT, Streams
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
    )
)
_NOTABLE = ("Pilot took over", "Disarmed by", "Kill")  # PX4 ranks these as mere information
_RETRY = 0.5  # wall-clock seconds, as is the next
_STATION_SHOWS = 3.0  # within which a ground station's heartbeat would have come


class Session:
    """It does no I/O. Without `flies`, another link flies, and this one does all the rest."""

    def __init__(self, uav: str, scenario: Scenario, system: int = 0, flies: bool = True) -> None:
        self._settings, self._flies = scenario.px4, flies
        self.setup = Setup(uav, scenario) if scenario.px4.configure else None
        self._heartbeat, self._retry = RateLimit(_RETRY), RateLimit(_RETRY)
        self._station_heard = False
        camera, is_simulated = (
            scenario.mission.uavs[uav].camera,
            scenario.sensing.source != "external",
        )
        self.payload = payload.Payload(camera, is_simulated) if camera else None
        self._intervals = dict(FLIGHT) if flies else {}
        if camera and camera.slew:
            self._intervals[gimbal.STREAM] = gimbal.INTERVAL
        self._meet(system)

    def _meet(self, system: int) -> None:
        self.vehicle, self.version = VehicleState("PX4", system), ""
        self._reports = reports.Reports(self.vehicle, mode_name, _NOTABLE)
        self._streams = Streams(self._intervals)
        # A heartbeat a second would leave a take-over unnoticed for too long.
        self._mode_poll = RateLimit(0.25)
        self._met_at: float | None = None
        if self.setup:
            self.setup.reboot()

    @property
    def refusal(self) -> str:
        version = self.version and unsupported(self.version, self._settings)
        return version or wrong_airframe(self.vehicle.airframe)

    def lack(self) -> str:
        if not self.version:
            return "PX4 has not told its version"
        lack = self.refusal or (self.setup.lack(self.vehicle) if self.setup else "")
        is_grounded = not (self.vehicle.armed or self.vehicle.armable or self._station_heard)
        if not lack and is_grounded and (action := self._station_loss()):
            return f"not ready to arm; with {STATION_LOSS} {action:g} it needs a ground station"
        return lack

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
            self.vehicle.system = self.vehicle.system or source
        if source != self.vehicle.system:
            return False
        if kind == "LOCAL_POSITION_NED" and self.vehicle.has_rebooted(message.time_boot_ms / 1000):
            self._meet(source)
        if kind in reports.KINDS:
            self._reports.hear(message)
        elif kind == "AUTOPILOT_VERSION":
            self.version = "v{}.{}.{}".format(*message.flight_sw_version.to_bytes(4, "big"))
        elif kind == "MESSAGE_INTERVAL":
            self._streams.hear(message)
        elif self.setup and kind == "PARAM_VALUE":
            self.setup.parameters.hear(message)
        elif self.setup and kind in fence.KINDS:
            self.setup.fence.hear(message, now)
        return True

    def messages(self, orders: Sequence[Order | Setpoint], now: float) -> list[Message]:
        vehicle = self.vehicle
        outgoing = [messages.heartbeat()] if self._heartbeat.due(now) else []
        if not vehicle.mode:
            return outgoing
        outgoing += [message for order in orders for message in self._translate(order)]
        if self.payload and not self.refusal:
            outgoing += self.payload.messages(vehicle.system, now)
        if self._retry.due(now):
            outgoing += self._questions(now)
        if self._flies and self._mode_poll.due(vehicle.time):
            outgoing.append(messages.ask_for(vehicle.system, mav.MAVLINK_MSG_ID_HEARTBEAT))
        if self.setup and self.version and not self.refusal:
            self._met_at = now if self._met_at is None else self._met_at
            self._station_heard |= vehicle.armable and bool(self._station_loss())
            self.setup.has_station = self._station_heard or now < self._met_at + _STATION_SHOWS
            outgoing += self.setup.messages(vehicle, now)
        return outgoing

    def restoring(self, now: float) -> list[Message] | None:
        """Return what leaves the vehicle as we found it; `None` once it is.

        One that is armed keeps the failsafes and the fence, which it is about to need.
        """
        system = self.vehicle.system
        streams = self._streams.restoring(system)
        streams += self.payload.gimbal.releasing(system) if self.payload else []
        undone = self.setup.undoing(system, now) if self.setup and not self.vehicle.armed else None
        return None if undone is None and not streams else streams + (undone or [])

    def _questions(self, now: float) -> list[Message]:
        vehicle = self.vehicle
        asked = [] if self.version else [mav.MAVLINK_MSG_ID_AUTOPILOT_VERSION]
        if self._flies and not self.refusal:
            # PX4 sends its origin only when that changes, and the one message may be lost.
            asked.append(mav.MAVLINK_MSG_ID_GPS_GLOBAL_ORIGIN)
            asked += [mav.MAVLINK_MSG_ID_HOME_POSITION] * (vehicle.armed and vehicle.home is None)
        questions = [messages.ask_for(vehicle.system, kind) for kind in asked]
        return questions + ([] if self.refusal else self._streams.raising(vehicle.system, now))

    def _station_loss(self) -> float | None:
        held = self.setup.parameters.held.get(STATION_LOSS) if self.setup else None
        return held.value if held else None

    def _translate(self, order: Order | Setpoint) -> list[Message]:
        vehicle, system = self.vehicle, self.vehicle.system
        if isinstance(order, Setpoint):
            return [messages.target(system, vehicle.time, order)]
        if order is Order.SELECT_OFFBOARD:
            return [messages.order(system, mav.MAV_CMD_DO_SET_MODE, *SELECT_OFFBOARD)]
        if order is not Order.EXPLAIN:
            return [messages.order(system, mav.MAV_CMD_COMPONENT_ARM_DISARM, order is Order.ARM)]
        # PX4 gives its words of the last seconds only to a ground station. One heartbeat gets
        # them, and is sent only where no failsafe waits for a real one to fall silent.
        asking = [messages.heartbeat(mav.MAV_TYPE_GCS)] * (self._station_loss() == 0)
        checks = [messages.order(system, mav.MAV_CMD_RUN_PREARM_CHECKS)] * (not vehicle.armed)
        return asking + checks
