"""A broken rule."""

from dataclasses import dataclass
from typing import Literal

MissKind = Literal[
    "gap",
    "junction",
    "battery",
    "separation",
    "no_fly",
    "keep_in",
    "ceiling",
    "clearance",
    "climb",
    "radio_range",
    "berth",
    "spares",
]


@dataclass(frozen=True, slots=True)
class Miss:
    """One breach of the promise. `str(miss)` is its line in the verdict."""

    kind: MissKind
    """Which rule was broken."""
    time: float
    """In mission seconds."""
    cause: str
    """What happened, in words."""
    target: str | None = None
    """The target's id, for a gap or a junction."""
    uav: str | None = None
    """The UAV's id, for the other kinds."""
    explanation: str | None = None
    """What the planner said about it, if it saw the miss coming."""

    def __str__(self) -> str:
        text = f"{self.time:.1f} s, {self.target or self.uav}: {self.cause}"
        return f"{text} ({self.explanation})" if self.explanation else text
