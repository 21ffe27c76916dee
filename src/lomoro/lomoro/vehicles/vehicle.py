"""What one autopilot has said of itself since it booted, whatever the link."""

import math
from collections import deque
from dataclasses import dataclass, field
from typing import NamedTuple

from lomoro.model.geometry import STILL, Vector
from lomoro.model.uav import Quaternion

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
    time: float = 0.0
    """Seconds since boot, by its own clock."""
    position: Vector | None = None
    velocity: Vector = STILL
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
    warnings: deque[tuple[float, str]] = field(default_factory=lambda: deque(maxlen=32))

    def has_rebooted(self, time: float) -> bool:
        return time < self.time - _REBOOT

    def move(self, time: float, position: Vector, velocity: Vector) -> None:
        """Take a position and a velocity that are north, east and down."""
        if time > self.time and all(map(math.isfinite, position + velocity)):
            self.time, self.position, self.velocity = time, swap_axes(position), swap_axes(velocity)

    def report(self, mode: str, armed: bool, failsafe: bool) -> None:
        self.mode, self.armed, self.failsafe = mode, armed, failsafe
        self.statuses += 1

    def take_charge(self, share: float) -> None:
        """Take the battery's level, which is negative when the autopilot does not know it."""
        self.charge_known = share >= 0
        self.charge = share if self.charge_known else self.charge

    def warnings_between(self, start: float, end: float) -> str:
        """Return its warnings between two readings of its clock."""
        texts = (words.strip() for time, words in self.warnings if start <= time <= end)
        return "; ".join(dict.fromkeys(texts))


def swap_axes(vector: Vector) -> Vector:
    """Turn east-north-up into north-east-down, or back."""
    return vector[1], vector[0], -vector[2]
