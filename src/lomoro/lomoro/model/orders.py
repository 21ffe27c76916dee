"""What an operator can order, and why an order may be refused.

The console, services, a scenario's `events` and Python programs all give these values to
`mission.orders.OrderDesk`, which is the one place that carries them out.
"""

from dataclasses import dataclass, field, replace
from enum import Enum
from typing import ClassVar

from lomoro.errors import InputError
from lomoro.model.airspace.zones import NoFlyZone
from lomoro.model.geometry import Point
from lomoro.model.parameters import Corners, Position
from lomoro.model.target import Briefing, Reporting


class Reason(str, Enum):
    """The kind of a refusal, for programs. Its message is for people."""

    UNKNOWN = "unknown"
    """It names something that is not there."""
    DUPLICATE = "duplicate"
    """Its name is taken."""
    INVALID = "invalid"
    """One of its values cannot be meant."""
    CONFLICT = "conflict"
    """It does not fit the site or the rules, as a zone over a station does not."""
    LIMIT = "limit"
    UNSUPPORTED = "unsupported"
    """It is only for a simulation, or only for the field."""


class OrderRefusedError(InputError):
    """The order has changed nothing."""

    def __init__(self, reason: Reason, message: str) -> None:
        super().__init__(message)
        self.reason = reason


@dataclass(frozen=True, slots=True)
class Terms:
    """How a target is to be kept, in SI units. Whatever is 0 is not given, but a priority."""

    min_speed: float = 0.0
    max_speed: float = 0.0
    max_gap: float = 0.0
    priority: float | None = None
    size: float = 0.0

    def over(self, usual: "Terms") -> "Terms":
        low, high = self.min_speed, self.max_speed or self.min_speed
        return Terms(
            *((low, high) if high else (usual.min_speed, usual.max_speed)),
            self.max_gap or usual.max_gap,
            usual.priority if self.priority is None else self.priority,
            self.size or usual.size,
        )

    @classmethod
    def of(cls, briefing: Briefing) -> "Terms":
        return cls(*briefing.speed_range, briefing.max_gap, briefing.priority, briefing.size)

    def given_to(self, briefing: Briefing) -> Briefing:
        return replace(
            briefing,
            speed_range=(self.min_speed, self.max_speed),
            max_gap=self.max_gap,
            priority=self.priority or 0.0,
            size=self.size,
        )


@dataclass(frozen=True)
class AddTarget:
    """A target with no name is numbered. A simulated one that moves starts on the nearest road."""

    target: str = ""
    position: Position | None = None
    """None beside an `area`. Otherwise, in a simulation, None places it at random."""
    heading: Point = (0.0, 0.0)
    terms: Terms = field(default_factory=Terms)
    area: Corners = ()
    """The corners of an area to search for it, in place of `position`."""
    age: float = 0.0
    """Seconds since it was at `position`, or in `area`. Above 0, it is searched for."""
    is_place: bool = False
    """Whether it is a fixed place, which stays at `position` and has no speed."""
    reports: Reporting | None = None
    """How it will report its own position, if that is known."""
    is_checked: ClassVar[bool] = False
    """Whether its values were checked when a scenario was read."""


@dataclass(frozen=True)
class UpdateTarget:
    """New terms, or a new place, which is no watch.

    A shorter `max_gap` counts from now, unless the old one runs out sooner. In the field a
    `position` tells the planner where the target is. A simulated target jumps to the road nearest
    to it, and leaves any track; a new speed is only what the planner is told.
    """

    target: str
    terms: Terms = field(default_factory=Terms)
    position: Position | None = None


@dataclass(frozen=True)
class RemoveTarget:
    target: str
    may_return: bool = False
    """Whether a later report of it raises it again."""


@dataclass(frozen=True)
class Pause:
    """UAVs in the air hold their places, and none takes off. `Pause(False)` resumes."""

    on: bool = True


@dataclass(frozen=True)
class Recall:
    """Every UAV goes to a station and stays there. `Recall(False)` resumes."""

    on: bool = True


@dataclass(frozen=True)
class GroundUav:
    uav: str


@dataclass(frozen=True)
class ReleaseUav:
    uav: str


@dataclass(frozen=True)
class ConfirmSwap:
    """Everyone is clear of a real vehicle that waits after a swap, so it may arm again."""

    uav: str


@dataclass(frozen=True)
class CloseStation:
    station: str


@dataclass(frozen=True)
class OpenStation:
    station: str


@dataclass(frozen=True)
class AddZone:
    zone: NoFlyZone


@dataclass(frozen=True)
class LiftZone:
    zone: str


@dataclass(frozen=True)
class EndMission:
    """Real vehicles come home first."""


@dataclass(frozen=True)
class FailUav:
    """Only in a simulation. It takes a UAV's id, or `busiest`."""

    uav: str


@dataclass(frozen=True)
class TurnTarget:
    """Only in a simulation: the target turns round unannounced."""

    target: str


@dataclass(frozen=True)
class SilenceTarget:
    """Only in a simulation: the target's reports stop unannounced, or go on again."""

    target: str
    on: bool = True


Order = (
    AddTarget
    | UpdateTarget
    | RemoveTarget
    | Pause
    | Recall
    | GroundUav
    | ReleaseUav
    | ConfirmSwap
    | CloseStation
    | OpenStation
    | AddZone
    | LiftZone
    | EndMission
    | FailUav
    | TurnTarget
    | SilenceTarget
)


@dataclass(frozen=True, slots=True)
class Done:
    """What an order did."""

    subject: str
    """The id of what it acted on, such as the name that a new target was given."""
    outcome: str

    def __str__(self) -> str:
        return f"{self.subject} {self.outcome}"
