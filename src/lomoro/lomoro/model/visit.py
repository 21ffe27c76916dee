"""A visit: one watch that the promise needs, with when and where it can take place."""

import math
from dataclasses import dataclass
from enum import Enum
from typing import NamedTuple

from lomoro.model.geometry import Course


class VisitKind(str, Enum):
    REVISIT = "revisit"
    """Keeps the gap: the paper's target node."""
    JUNCTION = "junction"
    """Sees which road is taken: the paper's intersection node."""
    ESCORT = "escort"
    """One shift of staying with a target while it may be on short roads."""
    SEARCH = "search"
    """Looks for a target that is lost."""


class VisitKey(NamedTuple):
    """Names a visit from one replan to the next."""

    target: str
    kind: VisitKind
    serial: int = 0


class Tolerance(NamedTuple):
    """By how much a watch that is planned already may fall short of its visit, and still serve it.

    Noise moves a visit a little at every look. This comes out of the allowance for that noise.
    """

    late: float = 0.0
    """Seconds after `deadline`."""
    short: float = 0.0
    """Seconds before `until`."""
    aside: float = 0.0
    """Metres of `blur` outside the footprint."""


_NO_TOLERANCE = Tolerance()


@dataclass(frozen=True, slots=True)
class Visit:
    """A watch starts in [`release`, `deadline`] and ends at max(start + `duration`, `until`).

    At time t the target is within `blur(t)` of `course.at(t)`.
    """

    key: VisitKey
    """Its `target`, `kind` and `serial`, which name it from one replan to the next."""
    course: Course
    """Where the target is expected: `course.at(time)` is in metres east and north."""
    release: float
    """The earliest start of the watch. Like every time here, it is in mission seconds."""
    deadline: float
    """The latest start. It is infinite for a visit that is wanted as soon as possible."""
    duration: float
    """The least length of the watch, in seconds."""
    until: float = -math.inf
    """The earliest end of the watch."""
    worthwhile: float = -math.inf
    """A watch that starts before this saves no later one."""
    speed: float = 0.0
    """The fastest that the target may move, in m/s."""
    position_error: float = 0.0
    """Metres by which `course` may be wrong anyway."""
    branch_time: float = math.inf
    """When the target may leave `course`, in any direction."""
    continues: VisitKey | None = None
    """The shift before this one. A UAV that flies both just stays."""
    priority: float = 0.0
    """The target's. Higher is kept first."""
    stand_in: bool = False
    """Whether it is wanted only if no escort can be found: the next pass alone."""
    under_way: bool = False
    """Whether it is left only so that a watch which has begun can reach its full length."""
    hidden: bool = False
    """Whether a no-fly zone hides the target until after the deadline."""
    tolerance: Tolerance = _NO_TOLERANCE
    slack: float = 0.0
    """Seconds by which its deadline is earlier than the gap needs, in case a UAV fails."""
    precaution: bool = False
    """Whether its deadline only keeps the track sharp, so that no rule breaks if it is late."""

    def blur(self, time: float) -> float:
        return self.position_error + self.speed * max(0.0, time - self.branch_time)

    def end(self, start: float) -> float:
        return max(start + self.duration, self.until)

    def shortest_end(self, start: float) -> float:
        """The earliest end of a watch that is planned already, and still serves."""
        return max(start + self.duration, self.until - self.tolerance.short)

    @property
    def is_racing(self) -> bool:
        """Whether it is wanted as soon as possible, and has slack left to keep the gap."""
        return math.isinf(self.deadline) and self.slack > 0
