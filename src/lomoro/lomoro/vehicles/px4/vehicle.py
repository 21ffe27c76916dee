"""What one PX4 has said of itself since it booted."""

import math
from collections import deque
from dataclasses import dataclass, field
from typing import NamedTuple

from lomoro.model.geometry import STILL, Vector
from lomoro.vehicles.px4.mavlink import OWN_SYSTEM, Message, Parameter, mav, mode_name

_FAILSAFE = frozenset({mav.MAV_STATE_CRITICAL, mav.MAV_STATE_FLIGHT_TERMINATION})
_TELLING_NOTICES = ("Pilot took over", "Disarmed by", "Kill")  # PX4 ranks these as mere information


class LocalOrigin(NamedTuple):
    """Where the local frame starts: degrees, and metres above sea level."""

    lat: float
    lon: float
    altitude: float


@dataclass(slots=True)
class _Text:
    time: float
    number: int
    severity: int
    words: str


@dataclass(slots=True)
class VehicleState:
    system: int
    time: float = 0.0
    """Seconds since boot, by its own clock."""
    position: Vector | None = None
    """North, east and down from `origin`."""
    velocity: Vector = STILL
    origin: LocalOrigin | None = None
    mode: str = ""
    armed: bool = False
    armable: bool = False
    failsafe: bool = False
    on_ground: bool | None = None
    charge: float = 1.0
    """The share of the battery that was left when it last knew."""
    charge_known: bool = False
    parameters: dict[str, Parameter] = field(default_factory=dict)
    results: dict[int, int] = field(default_factory=dict)
    """Its answer to each of our commands."""
    _texts: deque[_Text] = field(default_factory=lambda: deque(maxlen=32))

    def hear(self, message: Message) -> None:
        match message.get_type():
            case "LOCAL_POSITION_NED":
                self._move(message)
            case "HEARTBEAT":
                self.mode = mode_name(message.custom_mode)
                self.armed = bool(message.base_mode & mav.MAV_MODE_FLAG_SAFETY_ARMED)
                self.failsafe = message.system_status in _FAILSAFE
            case "SYS_STATUS":
                health = message.onboard_control_sensors_health
                self.armable = bool(health & mav.MAV_SYS_STATUS_PREARM_CHECK)
                self.charge_known = message.battery_remaining >= 0
                if self.charge_known:
                    self.charge = message.battery_remaining / 100
            case "EXTENDED_SYS_STATE":
                self.on_ground = message.landed_state == mav.MAV_LANDED_STATE_ON_GROUND
            case "GPS_GLOBAL_ORIGIN":
                self.origin = LocalOrigin(
                    message.latitude / 1e7, message.longitude / 1e7, message.altitude / 1e3
                )
            case "PARAM_VALUE":
                self.parameters[message.param_id] = Parameter.read(message)
            case "COMMAND_ACK" if message.target_system in (0, OWN_SYSTEM):
                self.results[message.command] = message.result
            case "STATUSTEXT":
                self._note(message)

    def said(self, start: float, end: float) -> str:
        """Return its warnings and telling notices between two readings of its clock."""
        texts = (
            text.words.strip()
            for text in self._texts
            if start <= text.time <= end
            and (
                text.severity <= mav.MAV_SEVERITY_WARNING or text.words.startswith(_TELLING_NOTICES)
            )
        )
        return "; ".join(dict.fromkeys(texts))

    def _move(self, message: Message) -> None:
        time = message.time_boot_ms / 1000
        position, velocity = (message.x, message.y, message.z), (message.vx, message.vy, message.vz)
        if time > self.time and all(map(math.isfinite, position + velocity)):
            self.time, self.position, self.velocity = time, position, velocity

    def _note(self, message: Message) -> None:
        if message.chunk_seq and self._texts and self._texts[-1].number == message.id:
            self._texts[-1].words += message.text
        else:
            self._texts.append(_Text(self.time, message.id, message.severity, message.text))
