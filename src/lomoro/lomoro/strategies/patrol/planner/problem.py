"""What a patrol planner is given."""

import math
from dataclasses import dataclass

from lomoro.model.flight.envelope import Envelope
from lomoro.model.geometry import Point
from lomoro.model.route import Route, StopKind
from lomoro.model.station import Station
from lomoro.strategies.patrol.tasks.task import PatrolTask


@dataclass(frozen=True, slots=True, eq=False)
class PatrolUav:
    """A UAV as a plan takes effect."""

    name: str
    envelope: Envelope
    position: Point
    velocity: Point
    battery: float
    delay: float
    """Seconds until it can be at its height."""
    parked: bool
    """Whether it is on the ground with no order to leave."""
    station: str
    """Where it stands, or is bound to land."""
    route: Route
    """What is left of its route."""

    @property
    def escorts(self) -> str:
        """The target that it is staying with, if any."""
        return self.route.stops[0].target if self.route.stops else ""

    @property
    def sweeps(self) -> bool:
        return bool(self.route.stops) and self.route.stops[0].kind is StopKind.SWEEP

    @property
    def stands_by(self) -> bool:
        """Whether it is waiting in the air to stand in for an escort."""
        return self.sweeps and not self.route.stops[0].watches

    @property
    def flight(self) -> float:
        """Seconds within which it must be over a station."""
        kind = self.envelope
        if not kind.fly_drain:
            return math.inf
        return (self.battery - kind.floor) / kind.fly_drain - kind.landing_time


@dataclass(frozen=True)
class PatrolProblem:
    time: float
    """When the plan takes effect."""
    uavs: tuple[PatrolUav, ...]
    tasks: tuple[PatrolTask, ...]
    stations: tuple[Station, ...]
    """Those that are open, or all if none is: a closed one is still a place to land."""
    stop_by: float = math.inf
    """The value of `time.monotonic()` at which the planner must return what it has."""
