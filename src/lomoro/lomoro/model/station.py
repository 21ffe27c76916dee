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

MOST_BATTERIES = 1000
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
    """Energy per second for each UAV, or each spare battery, that charges. The UAVs' `charge_time`
    can take its place. A swap with no `batteries` needs neither."""
    swap_time: Seconds[Positive] | None = None
    """Seconds for which a UAV holds a slot to get a full battery. It gains nothing until then."""
    batteries: Whole | None = Field(default=None, ge=1, le=MOST_BATTERIES)
    """With `swap_time`: how many spare batteries it has. They start full and fit any UAV, and a
    swap waits for a full one. No limit when left out."""
    chargers: Whole | None = Field(default=None, ge=0)
    """How many of the `batteries` charge at once. All of them when left out."""
    holds: Whole | None = Field(default=None, ge=1)
    """How many UAVs can stand there: 1 for a dock. The others wait at the pad. No limit when left
    out."""
    slots: Whole | None = Field(default=None, ge=1)
    """How many UAVs can charge at once. No limit when left out."""
    radius: Metres[Positive] = 0.5
    """A UAV charges only while landed within this distance. By default there is room for all that
    may stand there, `separation` apart."""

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

    @model_validator(mode="after")
    def _spares_are_swapped_and_charged(self) -> "Station":
        if self.batteries and not self.swap_time:
            raise ValueError("spare `batteries` need a `swap_time`; add it")
        if self.chargers is not None and not self.batteries:
            raise ValueError("`chargers` charge spare `batteries`; add those, or use `slots`")
        if self.charges_spares and not self.charge_rate:
            raise ValueError(
                "nothing says how fast its spare `batteries` charge; "
                "add `charge_rate`, or the UAVs' `charge_time`"
            )
        return self

    @property
    def charges_spares(self) -> int:
        """How many spare batteries can charge at once."""
        batteries = self.batteries or 0
        return batteries if self.chargers is None else min(self.chargers, batteries)

    @property
    def has_queue(self) -> bool:
        """Whether a UAV that stands there must wait for the station manager's word to charge."""
        return bool(self.slots or self.batteries)

    def service_time(self, lacking: float) -> float:
        """Return the seconds for which a UAV that lacks so much energy holds a slot."""
        return self.swap_time or lacking / self.charge_rate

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

    def covers(self, place: Point, time: float) -> bool:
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
    """UAV to its berth at the station that it is bound for. At a station that can fill up, one
    that is not listed must not land."""
    closed: frozenset[str] = frozenset()
    racks: Mapping[str, tuple[float, ...]] = field(default_factory=dict)
    """Station to the energy that each of its drained spares lacks, in the order of charging."""
    full: frozenset[str] = frozenset()
    """The stations that can fill up, and have given away every berth."""
