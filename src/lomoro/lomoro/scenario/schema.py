"""What a scenario file may say. `docs/scenario.md` is generated from these classes."""

import math
from collections.abc import Iterable, Iterator, Sequence
from itertools import repeat
from typing import Literal

from pydantic import Field, field_validator, model_validator

from lomoro.model.geometry import Point
from lomoro.model.parameters import Name, NonNegative, Parameters, Positive
from lomoro.model.uav import Airframe
from lomoro.scenario.limits import MAP_PIECES
from lomoro.scenario.refusal import FieldError, quoted, suggestion
from lomoro.scenario.tracks.recorded import RecordedTracks

_SHORTEST_PIECE = 0.0005  # metres, which is nothing in a trace of millimetres


class Group(Parameters):
    count: int = Field(default=1, ge=0)
    """How many there are of this kind."""
    id: Name | None = None
    """The name, for a group of one. Otherwise they are numbered in file order."""

    @model_validator(mode="after")
    def _named_is_single(self) -> "Group":
        if self.id is not None and self.count != 1:
            raise ValueError("`id` names a group of one; drop it, or set `count` to 1")
        return self

    @property
    def given_names(self) -> Iterable[str | None]:
        """Each member's name, or None where it is to be numbered."""
        return repeat(self.id, self.count)


def numbered(groups: Sequence[Group], stem: str) -> Iterator[tuple[int, str]]:
    """Yield the index of each member's group, and the member's name."""
    members = ((index, name) for index, group in enumerate(groups) for name in group.given_names)
    for number, (index, name) in enumerate(members, start=1):
        yield index, name or f"{stem}_{number}"


class UavGroup(Airframe, Group):
    """UAVs of one kind."""


class TargetSpec(Parameters):
    """One target."""

    id: Name | None = None
    """Its name."""
    speed: NonNegative | tuple[NonNegative, Positive]
    """In m/s. With `[low, high]` it is drawn anew on each road. With `tracks` it is the range
    that the planner is told, and may start at 0."""
    max_gap: Positive
    """The most seconds from the end of one watch to the start of the next."""
    priority: float = 0.0
    """Higher is kept first when the fleet cannot keep all."""
    position: Point | None = None
    """It starts on the road nearest to here. Otherwise it is placed at random, at least `horizon`
    seconds before a junction where the map allows."""
    toward: Point | None = None
    """It heads for the end of its road that is nearer to here."""

    @field_validator("speed")
    @classmethod
    def _low_then_high(cls, speed: float | tuple[float, float]) -> float | tuple[float, float]:
        if isinstance(speed, tuple) and speed[0] > speed[1]:
            raise ValueError("write the lower speed first")
        return speed

    @model_validator(mode="after")
    def _does_not_crawl(self) -> "TargetSpec":
        if isinstance(self.speed, tuple) and not self.speed[0] and not self.may_stop:
            raise FieldError(("speed", 0), "must be more than 0, unless the targets have `tracks`")
        return self

    @property
    def may_stop(self) -> bool:
        return False

    @property
    def speed_range(self) -> tuple[float, float]:
        return self.speed if isinstance(self.speed, tuple) else (self.speed, self.speed)


class TargetGroup(TargetSpec, Group):
    """Targets of one kind."""

    tracks: RecordedTracks | None = None
    """In place of `count` and `position`: a file with one track for each target."""

    @model_validator(mode="before")
    @classmethod
    def _one_for_each_track(cls, given: object) -> object:
        if not isinstance(given, dict) or not isinstance(given.get("tracks"), RecordedTracks):
            return given
        count = len(given["tracks"].rows)
        for key in ("count", "id", "position", "toward"):
            if given.get(key) not in (None, count):
                raise FieldError((key,), "comes from `tracks`; drop one of the two")
        speed = given.get("speed")
        top_only = {"speed": (0.0, speed)} if isinstance(speed, int | float) and speed else {}
        return given | {"count": count} | top_only

    @property
    def may_stop(self) -> bool:
        return self.tracks is not None

    @property
    def given_names(self) -> Iterable[str | None]:
        return self.tracks.rows if self.tracks else super().given_names


class Event(Parameters):
    """One thing that happens during the mission: `at` and exactly one action."""

    at: NonNegative
    """Seconds from the start."""
    fail_uav: Name | None = None
    """A UAV's id, or `busiest` for the one with most watches left."""
    add_target: TargetSpec | None = None
    """A target that enters."""
    remove_target: Name | None = None
    """The id of a target that leaves."""
    turn_target: Name | None = None
    """The id of a target that breaks the rules and turns round unannounced."""
    close_station: Name | None = None
    """The id of a station that stops charging."""

    @model_validator(mode="after")
    def _one_action(self) -> "Event":
        actions = [name for name in type(self).model_fields if name != "at"]
        if sum(getattr(self, name) is not None for name in actions) != 1:
            raise ValueError(f"give exactly one of {', '.join(actions)}")
        return self


class Origin(Parameters):
    """A place on the Earth, in WGS 84 degrees."""

    lat: float = Field(ge=-90, le=90)
    """Degrees north."""
    lon: float = Field(ge=-180, le=180)
    """Degrees east."""

    @model_validator(mode="before")
    @classmethod
    def _not_swapped(cls, given: object) -> object:
        match given:
            case {"lat": float(lat), "lon": float(lon)} if abs(lon) <= 90 < abs(lat) <= 180:
                raise ValueError(
                    f"latitude and longitude are swapped; write lat: {lon}, lon: {lat}"
                )
        return given


class RoadMap(Parameters):
    """The roads, in metres east and north."""

    nodes: dict[Name, Point]
    """Each node's name and position."""
    roads: tuple[tuple[Name, Name], ...] = Field(min_length=1)
    """Straight two-way pieces, each as the names of its two nodes."""
    one_way: tuple[tuple[Name, Name], ...] = ()
    """The pieces that traffic mostly takes in one direction, each as (from, to). It is a hint for
    the tracker: the rules take every road as two-way."""
    origin: Origin | None = None
    """Where (0, 0) is on the Earth. It lets any position be `{lat, lon}`."""
    credit: Name | None = None
    """Whom reports credit for the map."""
    notes: tuple[str, ...] = ()
    """What was dropped or joined when the map was read from a file."""

    @model_validator(mode="after")
    def _roads_join_nodes(self) -> "RoadMap":
        if len(self.roads) > MAP_PIECES.most:
            raise FieldError(("roads",), f"is over the limit of {MAP_PIECES}")
        for index, road in enumerate(self.roads):
            for name in road:
                if name not in self.nodes:
                    mend = suggestion(name, self.nodes)
                    raise FieldError(("roads", index), f"no node is called {quoted(name)}; {mend}")
            if math.dist(self.nodes[road[0]], self.nodes[road[1]]) < _SHORTEST_PIECE:
                raise FieldError(("roads", index), "has no length; remove it or move a node")
        pieces = set(self.roads) if self.one_way else set()
        for index, (start, end) in enumerate(self.one_way):
            if (start, end) not in pieces and (end, start) not in pieces:
                raise FieldError(("one_way", index), "is not a piece in `roads`; add it there")
        return self


ControllerName = Literal["nmpc", "kinematic"]
