"""What a planner is given, and what it returns."""

import math
import time
from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from lomoro.mission.strategy import StrategyPlanner
from lomoro.model.flight.envelope import Envelope
from lomoro.model.mission import Mission
from lomoro.model.route import Route, Stop, StopKind
from lomoro.model.station import Booking
from lomoro.model.visit import Visit, VisitKey
from lomoro.strategies.visits.tuning import DEFAULT_TUNING, Tuning


@dataclass(frozen=True, slots=True)
class Start:
    """The first stop at which a UAV is free: it is at rest at `stop`, from `stop.leave` on."""

    uav: str
    """The UAV's id."""
    envelope: Envelope
    """What a plan may ask of it: its limits, less the margins."""
    stop: Stop
    """Where it is, and until when."""
    battery: float
    """At `stop.leave`, in the scenario's unit of energy."""
    spread: float = 0.0
    """Metres by which it may be away from `stop.position` by then."""
    ongoing: tuple[Stop, ...] = ()
    """The rest of the route that it holds now."""
    bookings: tuple[Booking, ...] = ()
    """The charging slots and berths that this route has booked."""
    has_flown: bool = False
    """Whether it has left the pad in this mission."""

    @property
    def landed(self) -> bool:
        return self.stop.kind is StopKind.GROUND

    @property
    def ongoing_visits(self) -> list[VisitKey]:
        return [watch.visit for stop in self.ongoing for watch in stop.watches]

    def continuing(self, route: Route | None) -> "Start":
        """Return this start with `route` in place of the one that the UAV holds now."""
        route = route or Route(self.uav)
        return replace(self, ongoing=route.stops[1:], bookings=route.bookings)


@dataclass(frozen=True)
class Problem:
    """One replan. Times are in mission seconds, and positions in metres east and north."""

    mission: Mission
    """The roads, stations, fleet and rules. It has no targets, events or seed."""
    time: float
    """When the plan takes effect."""
    starts: tuple[Start, ...]
    """One for each UAV that may be given a route."""
    visits: tuple[Visit, ...]
    """The watches to serve."""
    closed: frozenset[str] = frozenset()
    """The ids of the stations that charge no more."""
    fixed: tuple[Route, ...] = ()
    """Routes that stay as they are. Their bookings must be respected."""
    stop_by: float = math.inf
    """The value of `time.monotonic()` at which the planner must return what it has."""
    tuning: Tuning = DEFAULT_TUNING
    """The planner's own."""

    @property
    def out_of_time(self) -> bool:
        """Whether `stop_by` has come."""
        return time.monotonic() >= self.stop_by


@dataclass(frozen=True)
class Plan:
    """What a planner returns. `Draft.plan` makes one."""

    routes: Mapping[str, Route] = field(default_factory=dict)
    """By UAV id. Each begins with `Start.stop`. A UAV without one lands, or stays landed."""
    nodes: float = 0.0
    """The mean size of the networks that were searched."""
    timed_out: bool = False
    """Whether the planner stopped early. It raises an alert."""


class Planner(StrategyPlanner):
    """The base of every planner. Whatever `plan` returns is checked before it is flown.

    Args:
        mission: The site, fleet and rules, kept as `self.mission`. One planner serves all the
            replans of a mission.
    """

    strategy = "visits"

    period: float | None = None
    """Seconds between replans that nothing else has triggered."""
    triggered: bool = True
    """Whether to replan when a visit is about to lose its chance."""
    waits_for_trigger: bool = False
    """Whether new visits wait for a trigger, as in the paper. Until then routes only get shorter:
    a visit that is no longer needed is taken out, and the rest are timed again."""
    tuning: Tuning = DEFAULT_TUNING
    """The trade-offs with which visits are made and weighed for this planner."""

    def lookahead(self, max_gap: float) -> float:
        """Return the seconds beyond which a deadline is left to a later replan.

        Args:
            max_gap: The target's, in seconds.
        """
        return max(max_gap, 2 * self.mission.horizon)

    def plan(self, problem: Problem) -> Plan:
        """Return routes for as many of `problem.visits` as can be served. Override this."""
        raise NotImplementedError
