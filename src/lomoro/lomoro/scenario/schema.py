"""What a scenario file may say. `docs/scenario.md` is generated from these classes."""

import math
from typing import ClassVar, Literal

from pydantic import Field, model_validator

from lomoro.model.geometry import Point
from lomoro.model.parameters import (
    Degrees,
    Latitude,
    Longitude,
    Name,
    Parameters,
    Position,
    Positive,
    Seconds,
)
from lomoro.model.uav import Airframe
from lomoro.refusal import FieldError, quoted, suggestion
from lomoro.scenario.groups import Group
from lomoro.scenario.limits import MAP_PIECES

_SHORTEST_PIECE = 0.0005  # metres, which is nothing in a trace of millimetres


class DataSheet(Parameters):
    """Figures from a data sheet, which a group of `uavs` may have in place of the plain ones."""

    flight_time: Seconds[Positive] | None = None
    """In place of the drains: seconds of hover from full to empty, as measured with your payload.
    Without `battery`, energy is in percent."""
    cruise_time: Seconds[Positive] | None = None
    """The same at `max_speed`. By default 0.8 of `flight_time`."""
    charge_time: Seconds[Positive] | None = None
    """Seconds from empty to full. It sets the rate of every station that states none; of several
    groups, the slowest rate counts."""
    camera_angle: Degrees[float] | None = Field(default=None, ge=1, le=170)
    """With `altitude`, in place of `sensor_range`: the field of view of a camera that looks
    straight down, in degrees across the picture's narrower side."""


class UavGroup(Airframe, Group):
    """UAVs of one kind."""

    other_keys: ClassVar = tuple(DataSheet.model_fields)


class Origin(Parameters):
    """A place on the Earth, in WGS 84 degrees."""

    lat: Latitude
    """Degrees north."""
    lon: Longitude
    """Degrees east."""

    @model_validator(mode="after")
    def _is_on_the_earth(self) -> "Origin":
        if abs(self.lon) <= 90 < abs(self.lat) <= 180:
            remedy = f"write lat: {self.lon}, lon: {self.lat}"
            raise ValueError(f"latitude and longitude are swapped; {remedy}")
        for key, value, most in (("lat", self.lat, 90), ("lon", self.lon, 180)):
            if abs(value) > most:
                raise FieldError((key,), f"must be from -{most} to {most}, not {value:g}")
        return self


class RoadMap(Parameters):
    """The roads, in metres east and north."""

    nodes: dict[Name, Position]
    """Each node's name and position."""
    roads: tuple[tuple[Name, Name], ...]
    """Straight two-way pieces, each as the names of its two nodes."""
    one_way: tuple[tuple[Name, Name], ...] = ()
    """The pieces that traffic mostly takes in one direction, each as (from, to). It is a hint for
    the tracker: the rules take every road as two-way."""
    covered: tuple[tuple[Name, Name], ...] = ()
    """The pieces that run in a tunnel or under a roof, where nothing sees a target."""
    landmarks: tuple[Position, ...] = ()
    """The fixed places, which belong to the site as its roads do. Loading a scenario lists them."""
    origin: Origin | None = None
    """Where (0, 0) is on the Earth. It lets any position be `{lat, lon}`."""
    credit: Name | None = None
    """Whom reports credit for the map."""
    notes: tuple[str, ...] = ()
    """What was dropped or joined when the map was read from a file."""

    @property
    def points(self) -> list[Point]:
        """Every node and every landmark."""
        return [*self.nodes.values(), *self.landmarks]

    @model_validator(mode="after")
    def _roads_join_nodes(self) -> "RoadMap":
        if len(self.roads) > MAP_PIECES.most:
            raise FieldError(("roads",), f"is over the limit of {MAP_PIECES}")
        for index, road in enumerate(self.roads):
            for name in road:
                if name not in self.nodes:
                    remedy = suggestion(name, self.nodes)
                    raise FieldError(
                        ("roads", index), f"no node is called {quoted(name)}; {remedy}"
                    )
            if math.dist(self.nodes[road[0]], self.nodes[road[1]]) < _SHORTEST_PIECE:
                raise FieldError(("roads", index), "has no length; remove it or move a node")
        pieces = set(self.roads) if self.one_way or self.covered else set()
        for key, marked in (("one_way", self.one_way), ("covered", self.covered)):
            for index, (start, end) in enumerate(marked):
                if (start, end) not in pieces and (end, start) not in pieces:
                    raise FieldError((key, index), "is not a piece in `roads`; add it there")
        return self


ControllerName = Literal["nmpc", "kinematic"]
