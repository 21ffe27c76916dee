"""What a planner is given, and what it returns."""

import math
import time
from collections.abc import Mapping
from dataclasses import dataclass, field

from lomoro.model.envelope import Envelope
from lomoro.model.mission import Mission
from lomoro.model.route import Route, Stop, StopKind
from lomoro.model.station import Booking
from lomoro.model.visit import Visit, VisitKey


@dataclass(frozen=True, slots=True)
class Start:
    """The first stop at which a UAV is free: it is at rest at `stop`, from `stop.leave` on."""

    uav: str
    envelope: Envelope
    stop: Stop
    battery: float
    """At `stop.leave`."""
    spread: float = 0.0
    """Metres by which it may be away from `stop.position` by then."""
    ongoing: tuple[Stop, ...] = ()
    """The rest of the route that it holds now."""
    bookings: tuple[Booking, ...] = ()
    has_flown: bool = False

    @property
    def landed(self) -> bool:
        return self.stop.kind is StopKind.GROUND

    @property
    def ongoing_visits(self) -> list[VisitKey]:
        return [watch.visit for stop in self.ongoing for watch in stop.watches]


@dataclass(frozen=True)
class Problem:
    mission: Mission
    time: float
    """When the plan takes effect."""
    starts: tuple[Start, ...]
    visits: tuple[Visit, ...]
    closed: frozenset[str] = frozenset()
    fixed: tuple[Route, ...] = ()
    """Routes that stay as they are. Their bookings must be respected."""
    stop_by: float = math.inf
    """The value of `time.monotonic()` at which the planner must return what it has."""

    @property
    def out_of_time(self) -> bool:
        return time.monotonic() >= self.stop_by


@dataclass(frozen=True)
class Plan:
    routes: Mapping[str, Route] = field(default_factory=dict)
    """Each begins with its UAV's `Start.stop`. A UAV without one lands, or stays on the ground."""
    nodes: float = 0.0
    """The mean size of the networks that were searched."""
    timed_out: bool = False


class Planner:
    """The base of every planner. Whatever `plan` returns is checked before it is flown."""

    period: float | None = None
    """Seconds between replans that nothing else has triggered."""
    triggered: bool = True
    """Whether to replan when a visit is about to lose its chance."""

    def __init__(self, mission: Mission) -> None:
        self.mission = mission

    def lookahead(self, max_gap: float) -> float:
        """Seconds beyond which a deadline is left to a later replan."""
        return max(max_gap, 2 * self.mission.horizon)

    def plan(self, problem: Problem) -> Plan:
        raise NotImplementedError
