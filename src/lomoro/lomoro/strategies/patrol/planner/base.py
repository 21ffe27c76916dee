"""What every planner for real targets is, built in or a user's, and what it returns."""

import math
from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass, field

from lomoro.mission.strategy import StrategyPlanner
from lomoro.model.geometry import Point
from lomoro.model.route import Route
from lomoro.strategies.patrol.planner.problem import PatrolProblem
from lomoro.strategies.patrol.planner.shortage import Shortage


@dataclass(frozen=True)
class Look:
    """What one camera is to look at, until the next plan takes effect."""

    at: Point | str
    """A place on the ground, or the name of a target to keep where it is believed to be."""
    field_of_view: float | None = None
    """Degrees across the picture. By default, the widest at which the detector still works."""

    def __post_init__(self) -> None:
        if not isinstance(self.at, str):
            object.__setattr__(self, "at", as_place(self.at))
        if self.field_of_view is not None and not 0 < self.field_of_view < 180:
            raise ValueError(f"a field of view lies between 0° and 180°, not {self.field_of_view}")


@dataclass(frozen=True)
class PatrolPlan:
    """The result of a replan. `PatrolDraft.plan` makes one."""

    routes: Mapping[str, Route]
    """By UAV. One that is left out, or is given its own `route`, flies on as before."""
    looks: Mapping[str, Look] = field(default_factory=dict)
    """By UAV. A camera that is left out is aimed as `patrol` would aim it."""
    _: KW_ONLY
    late_chances: Mapping[str, float] = field(default_factory=dict)
    """By target: the chance that its next watch is late, for the operator to see."""
    working: int = 0
    """How many UAVs it has at work."""
    spares: int = 0
    """How many more could start work now."""
    shortages: Mapping[str, Shortage] = field(default_factory=dict)
    """By target: why its next watch is likely to be late."""
    is_covered: bool = True
    """False if there is to be redundancy, and one failure would put some target at risk."""


class PatrolPlanner(StrategyPlanner):
    """The base of every planner for real targets. What `plan` returns is checked before it flies.

    Args:
        mission: The site, fleet and rules, kept as `self.mission`. One planner serves all the
            replans of a mission, until its no-fly zones change.
    """

    strategy = "patrol"

    period: float | None = None
    """Seconds between replans, and never fewer than `planner.latency`. By default it is about the
    time in which a UAV flies the range of its sensor, from 1 to 4 s. News cuts it short."""

    def plan(self, problem: PatrolProblem) -> PatrolPlan:
        """Return where the UAVs are to fly and to look, from `problem.time` on. Override this."""
        raise NotImplementedError(f"{type(self).__name__} must have a method `plan`")


def as_place(given: Point) -> Point:
    """Return any pair of numbers, such as a row of an array, as a plain place."""
    x, y = map(float, given)
    if not math.isfinite(x + y):
        raise ValueError(f"a place is two finite numbers, not ({x}, {y})")
    return x, y
