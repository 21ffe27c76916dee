"""What one autopilot has said of itself since it booted, whatever the link."""

import math
from collections import deque
from dataclasses import dataclass, field
from typing import NamedTuple

from lomoro.model.geometry import STILL, Vector, minus, plus, scaled
from lomoro.model.uav import Quaternion
from lomoro.vehicles.link_meter import LinkMeter
from lomoro.vehicles.resets import Resets

OFFBOARD = "Offboard"
_REBOOT = 2.0  # seconds by which its clock must go back, as datagrams may swap places


class LocalOrigin(NamedTuple):
    """Where the local frame starts: degrees, and metres above sea level."""

    lat: float
    lon: float
    altitude: float


@dataclass(slots=True)
class VehicleState:
    """A link fills it in. Vectors are east, north and up from `origin`."""

    make: str = "the autopilot"
    """What messages call it, such as PX4."""
    system: int = 0
    airframe: int = 0
    """Its `MAV_TYPE`."""
    is_simulated: bool = False
    """Until that is known, it is taken to be real."""
    time: float = 0.0
    """Seconds since boot, by its own clock."""
    position: Vector | None = None
    velocity: Vector = STILL
    resets: Resets = field(default_factory=Resets)
    is_localised: bool = True
    """Whether the autopilot itself trusts its position and velocity."""
    attitude: Quaternion | None = None
    origin: LocalOrigin | None = None
    home: Vector | None = None
    """Where it last armed."""
    mode: str = ""
    armed: bool = False
    failsafe: bool = False
    statuses: int = 0
    """How many times the mode, arming and failsafe have been reported."""
    armable: bool = False
    accepts_arming: bool | None = None
    """Its answer to our order to arm, if it has given one."""
    on_ground: bool | None = None
    charge: float = 1.0
    """The share of the battery that was left when it last knew."""
    charge_known: bool = False
    voltage: float = 0.0
    voltages: tuple[float, float] | None = None
    """Those of an empty and a full battery, if the autopilot counts the charge that is used."""
    meter: LinkMeter = field(default_factory=LinkMeter)
    warnings: deque[tuple[float, str]] = field(default_factory=lambda: deque(maxlen=32))

    @property
    def charge_at_rest(self) -> float:
        """The level that shows a charge or a swap. By the voltage it may be over 1."""
        if not (self.voltages and self.voltage):
            return self.charge
        empty, full = self.voltages
        return (self.voltage - empty) / (full - empty)

    def learn_from(self, other: "VehicleState") -> None:
        """Take what only another link to the same autopilot tells."""
        self.warnings, self.voltages = other.warnings, other.voltages
        self.is_simulated = other.is_simulated

    def has_rebooted(self, time: float) -> bool:
        return time < self.time - _REBOOT

    def move(
        self, time: float, position: Vector, velocity: Vector, jump: Vector | None = None
    ) -> bool:
        """Take vectors that are north, east and down, and return whether they were news.

        `jump` is what resets have added since the last position, if the link tells that.
        """
        if time <= self.time or not all(map(math.isfinite, position + velocity)):
            return False
        position, velocity = swap_axes(position), swap_axes(velocity)
        if jump:
            self.resets.add(swap_axes(jump))
        elif self.position:
            mean = scaled(plus(self.velocity, velocity), 0.5)
            self.resets.measure(time - self.time, minus(position, self.position), mean)
        self.time, self.position, self.velocity = time, position, velocity
        self.meter.hear_position(time)
        return True

    def report(self, mode: str, armed: bool, failsafe: bool) -> None:
        self.mode, self.armed, self.failsafe = mode, armed, failsafe
        self.statuses += 1

    def take_charge(self, share: float, voltage: float) -> None:
        """Take the battery's level, which is negative when the autopilot does not know it."""
        self.charge_known = share >= 0
        if self.charge_known:
            self.charge, self.voltage = share, voltage

    def warnings_between(self, start: float, end: float) -> str:
        """Return its warnings between two readings of its clock."""
        texts = (words.strip() for time, words in self.warnings if start <= time <= end)
        return "; ".join(dict.fromkeys(texts))


def swap_axes(vector: Vector) -> Vector:
    """Turn east-north-up into north-east-down, or back."""
    return vector[1], vector[0], -vector[2]
