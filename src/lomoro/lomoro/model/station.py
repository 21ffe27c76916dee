"""Charging stations, and the bookings and slots at them."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from itertools import pairwise

from pydantic import Field, model_validator

from lomoro.model.geometry import Course, Point, Polyline
from lomoro.model.parameters import (
    Corners,
    Metres,
    MetresPerSecond,
    Name,
    Parameters,
    Position,
    Positive,
    Seconds,
    Whole,
)

NEEDS_NO_TURN = 1.0
"""Seconds: a take-off or landing that is no longer is not booked at a single berth."""


class Station(Parameters):
    """A place to charge, fixed or driving round a loop."""

    id: Name
    """Its name."""
    position: Position | None = None
    """Where a fixed station stands."""
    path: Corners | None = None
    """In place of `position`: the corners of a closed loop that it drives round, carrying what has
    landed on it."""
    speed: MetresPerSecond[Positive] | None = None
    """Its speed along `path`, in m/s."""
    charge_rate: Positive = 0.0
    """Energy per second for each UAV that charges. It is needed unless `swap_time`, or the UAVs'
    `charge_time`, is given."""
    swap_time: Seconds[Positive] | None = None
    """In place of `charge_rate`: seconds for which a UAV holds a slot to get a full battery. It
    gains nothing until then."""
    slots: Whole | None = Field(default=None, ge=1)
    """How many UAVs can charge at once. No limit when left out."""
    radius: Metres[Positive] = 0.5
    """A UAV charges only while landed within this many metres."""

    @model_validator(mode="after")
    def _stands_or_drives(self) -> "Station":
        if (self.position is None) == (self.path is None):
            raise ValueError("give either `position`, or `path` and `speed`")
        if (self.path is None) != (self.speed is None):
            raise ValueError("`path` and `speed` go together; give both or neither")
        if self.path is not None and len(set(self.path)) < 2:
            raise ValueError("`path` needs at least two different points")
        if not self.charge_rate and not self.swap_time:
            raise ValueError("`charge_rate` is missing; add it, or `swap_time` for a battery swap")
        return self

    @cached_property
    def loop(self) -> Polyline | None:
        if self.path is None:
            return None
        corners = [a for a, b in pairwise([*self.path, self.path[0]]) if a != b]
        return Polyline([*corners, corners[0]])

    def position_at(self, time: float) -> Point:
        if self.position is not None:
            return self.position
        assert self.loop is not None
        return self.loop.point_at((self.speed or 0.0) * time % self.loop.length)

    def holds(self, place: Point, time: float) -> bool:
        return math.dist(place, self.position_at(time)) <= self.radius

    def course(self, start: float, end: float) -> Course:
        if self.loop is None or self.speed is None:
            return Course.fixed(self.position_at(start))
        return Course.along(self.loop, self.speed * start, start, self.speed, until=end)


@dataclass(frozen=True, slots=True)
class Booking:
    """A slot that a plan counts on."""

    uav: str
    station: str
    start: float
    end: float


@dataclass(frozen=True, slots=True)
class SlotBoard:
    """Who may charge where. The station manager writes it; pilots and the coordinator read it."""

    time: float = 0.0
    granted: Mapping[str, str] = field(default_factory=dict)
    """UAV to station."""
    waiting: Mapping[str, str] = field(default_factory=dict)
    """UAV to station, in the order of asking."""
    berths: Mapping[str, int] = field(default_factory=dict)
    """UAV to its berth at the station that it is bound for. Only with `separation`."""
    closed: frozenset[str] = frozenset()
