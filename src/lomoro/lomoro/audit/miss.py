"""A broken rule."""

from dataclasses import dataclass
from typing import Literal

MissKind = Literal["gap", "junction", "battery", "separation", "no_fly", "keep_in", "ceiling"]


@dataclass(frozen=True, slots=True)
class Miss:
    kind: MissKind
    time: float
    cause: str
    target: str | None = None
    uav: str | None = None
    explanation: str | None = None
    """What the planner said about it, if it saw the miss coming."""

    def __str__(self) -> str:
        text = f"{self.time:.1f} s, {self.target or self.uav}: {self.cause}"
        return f"{text} ({self.explanation})" if self.explanation else text
