"""What a bridge needs of its link to the autopilot, which is MAVLink or DDS."""

from collections.abc import Sequence
from enum import Enum, auto
from typing import NamedTuple, Protocol

from lomoro.model.geometry import STILL, Vector
from lomoro.vehicles.vehicle import VehicleState

OWN_SYSTEM, OWN_COMPONENT, AUTOPILOT = 245, 191, 1
"""MAVLink ids, which commands bear on DDS too. 191 is an onboard computer."""


class Order(Enum):
    """None is ever forced: the autopilot keeps its checks, and in the air it stays armed."""

    ARM = auto()
    DISARM = auto()
    SELECT_OFFBOARD = auto()
    REBOOT = auto()
    EXPLAIN = auto()
    """Have the autopilot say what is wrong."""


class Setpoint(NamedTuple):
    """East, north and up. Along an axis whose velocity is NaN, only the acceleration counts."""

    velocity: Vector = STILL
    acceleration: Vector = STILL


class Link(Protocol):
    @property
    def vehicle(self) -> VehicleState:
        """What the autopilot has said. A new one takes its place after a reboot."""

    @property
    def refusal(self) -> str:
        """Why this autopilot cannot be flown over this link at all; or nothing."""

    def lack(self) -> str:
        """Return why it is not known that the right vehicle is heard and understood; or nothing."""

    @property
    def speeding_up(self) -> str:
        """What makes more positions arrive."""

    def why_ignored(self) -> str:
        """Return what to do about an autopilot that is heard, and answers nothing."""

    def read(self, now: float) -> None:
        """Bring `vehicle` up to date."""

    def send(self, orders: Sequence[Order | Setpoint], now: float) -> None:
        """Send these if the vehicle is ours, and whatever the link itself has to say."""

    def close(self) -> None: ...
