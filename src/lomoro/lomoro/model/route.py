"""A route: the timed stops of one UAV. It always ends on the ground."""

import math
from dataclasses import dataclass
from enum import Enum

from lomoro.model.geometry import Course, Point
from lomoro.model.station import Booking
from lomoro.model.visit import VisitKey


class StopKind(str, Enum):
    GROUND = "ground"
    """Land at `station` and charge, or stay on the ground where it is."""
    HOVER = "hover"
    """Come to rest over `position`."""
    FOLLOW = "follow"
    """Meet `target` near `position`, and stay over it wherever it goes."""
    SWEEP = "sweep"
    """Fly along `path` without stopping, from `arrive` to `leave`. `position` is its end."""


@dataclass(frozen=True, slots=True)
class Watch:
    """The time in which a route serves a visit. It may begin on the way to its stop."""

    visit: VisitKey
    start: float
    end: float


@dataclass(frozen=True, slots=True)
class Stop:
    """On the ground, `arrive` is the end of the landing and `leave` the start of the take-off."""

    kind: StopKind
    position: Point
    arrive: float
    leave: float = math.inf
    station: str = ""
    target: str = ""
    watches: tuple[Watch, ...] = ()
    path: Course | None = None

    @property
    def approach_ends(self) -> float:
        """When the flight to it ends: at `arrive`, or at `leave` if it was given up on the way."""
        return min(self.arrive, self.leave)

    @property
    def is_turn(self) -> bool:
        """Whether it is only the place where a UAV that was diverted is taken to come to rest."""
        return self.kind is StopKind.HOVER and not self.watches


@dataclass(frozen=True, slots=True)
class Route:
    uav: str
    stops: tuple[Stop, ...] = ()
    bookings: tuple[Booking, ...] = ()
    number: int = 0
    """Rises with every route sent, so that a late message cannot replace a newer one."""

    def ahead(self, time: float) -> tuple[Stop, ...]:
        """Return the stop that the UAV is at or bound for at `time`, and all after it."""
        for index, stop in enumerate(self.stops):
            if stop.leave > time:
                return self.stops[index:]
        return ()

    def watches(self, time: float) -> list[Watch]:
        """Return the watches that are not over at `time`."""
        return [watch for stop in self.stops for watch in stop.watches if watch.end > time]
