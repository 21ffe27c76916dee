"""What a scenario file may say of targets and bystanders."""

from collections.abc import Iterable
from typing import Annotated

from pydantic import Field, field_validator, model_validator

from lomoro.model.airspace.zones import Outline
from lomoro.model.parameters import (
    Metres,
    MetresPerSecond,
    Name,
    NonNegative,
    Number,
    Pair,
    Parameters,
    Position,
    Positive,
    Seconds,
    WrittenAs,
)
from lomoro.refusal import FieldError
from lomoro.scenario.groups import Group
from lomoro.scenario.tracks.recorded import RecordedTracks

Speed = (
    MetresPerSecond[NonNegative]
    | Annotated[tuple[MetresPerSecond[NonNegative], MetresPerSecond[Positive]], WrittenAs("pair")]
)

_SLOWEST_PACE = 0.5  # of the top speed, for one that stops: it walks or stands, and never creeps


class Habits(Parameters):
    """How built-in traffic departs from the paper's model. Each happens at random moments."""

    stop_every: Seconds[Positive] = 300.0
    """Mean seconds on the move between two stops."""
    stop_for: Pair[Seconds[Positive]] = (5.0, 300.0)
    """The shortest and longest stop, in seconds. Short ones are commoner."""
    change_pace_every: Seconds[Positive] = 60.0
    """Mean seconds on the move between two changes of speed."""
    turn_back_every: Seconds[Positive] = 900.0
    """Mean seconds on the move between two U-turns."""
    straight_on: Number = Field(default=3.0, ge=0.01, le=100)
    """How many times likelier straight on is than a right-angled turn."""

    @model_validator(mode="after")
    def _is_sound(self) -> "Habits":
        if self.stop_for[0] > self.stop_for[1]:
            raise FieldError(("stop_for",), "write the shorter time first")
        for key in ("stop_every", "change_pace_every", "turn_back_every"):
            if getattr(self, key) < 1:
                raise FieldError((key,), "must be at least 1 s")
        return self


class LiveSumo(Parameters):
    """Vehicles and people of a SUMO simulation that runs in step with the mission."""

    config: Name
    """A `.sumocfg` file, relative to the scenario file."""
    ids: Name = "*"
    """Which of them, as a pattern such as `van_*`. Each belongs to the first group that fits."""


class Reports(Parameters):
    """How a target reports its own position, as a phone or a collar does. A report is no watch."""

    every: Seconds[float] = Field(ge=0.1)
    """Seconds between two reports."""
    noise: Metres[NonNegative] = 10.0
    """Standard deviation of a reported position, along each axis."""
    delay: Seconds[NonNegative] = 0.0
    """In a simulation, each report arrives late by a random time up to this, and so some arrive
    out of order. The planner is not told."""


class Mover(Parameters):
    """Something that moves on the ground."""

    speed: Speed
    """`[low, high]` is drawn anew on each road. From 0, it also stops, changes pace and
    turns back, as `habits` says. With `tracks` or `sumo` it is only what the planner is told.
    With 0 and a `position`, it is a [fixed place](targets.md#fixed-places)."""
    position: Position | None = None
    """It starts on the road nearest to here. Otherwise it is placed at random, at least `horizon`
    seconds before a junction where the map allows."""
    on_road: bool = False
    """Whether one with `speed: 0` is moved to the nearest road too, and must be detected there."""
    toward: Position | None = None
    """It heads for the end of its road that is nearer to here."""
    size: Metres[Positive] = 0.5
    """Metres across, which sets how far away a camera detects it."""
    habits: Habits | None = None

    @field_validator("speed")
    @classmethod
    def _low_then_high(cls, speed: Speed) -> Speed:
        if isinstance(speed, tuple) and speed[0] > speed[1]:
            raise ValueError("write the lower speed first")
        return speed

    @model_validator(mode="after")
    def _habits_are_told(self) -> "Mover":
        if self.habits and not self.stops:
            raise FieldError(("speed",), "with `habits` it stops, so write [0, top speed]")
        return self

    @property
    def speed_range(self) -> tuple[float, float]:
        return self.speed if isinstance(self.speed, tuple) else (self.speed, self.speed)

    @property
    def is_place(self) -> bool:
        """Whether it stays where it is put."""
        return self.position is not None and not self.speed_range[1] and not self.on_road

    @property
    def stops(self) -> bool:
        """Whether it sometimes moves and sometimes stands."""
        low, high = self.speed_range
        return low == 0 < high

    @property
    def paces(self) -> tuple[float, float]:
        """The range of its speed while it moves, as built-in traffic."""
        low, high = self.speed_range
        return _SLOWEST_PACE * high if self.stops else low, high


class MoverGroup(Mover, Group):
    """Movers of one kind, which the simulator, a file or SUMO moves."""

    tracks: RecordedTracks | None = None
    """In place of `count` and `position`: a [track file](tracks.md#track-files), with one for
    each `id`. It may be a list of files, and each may be `{file, start, ...}`."""
    sumo: LiveSumo | None = None

    @model_validator(mode="after")
    def _moved_from_outside(self) -> "MoverGroup":
        if self.is_built_in:
            return self
        source, count = ("tracks", len(self.tracks.rows)) if self.tracks else ("sumo", 0)
        for key in ("count", "id", "position", "toward", "habits", "sumo"):
            is_given = key in self.model_fields_set and getattr(self, key) not in (None, count)
            if is_given and key != source:
                raise FieldError((key,), f"has no meaning beside `{source}`; drop one of the two")
        top_only = isinstance(self.speed, float) and self.speed
        self.__dict__.update(count=count, speed=(0.0, self.speed) if top_only else self.speed)
        return self

    @property
    def is_built_in(self) -> bool:
        return self.tracks is None and self.sumo is None

    @property
    def given_names(self) -> Iterable[str | None]:
        return self.tracks.rows if self.tracks else super().given_names


class TargetSpec(Mover):
    """One target."""

    id: Name | None = None
    """Its name, for one alone. Otherwise targets are numbered in file order."""
    max_gap: Seconds[Positive]
    """The most seconds from the end of one watch to the start of the next."""
    priority: Number = 0.0
    """Higher is kept first when the fleet cannot keep all."""
    reports: Reports | None = None
    """It [reports its position](targets.md#targets-that-report), so nobody need search for it."""
    area: Outline | None = None
    """In place of `position`: the corners of an area in which it is to be
    [searched for](targets.md#searches). It starts at random on a road inside."""
    age: Seconds[NonNegative] = 0.0
    """Seconds since it was at `position`, or in `area`. Above 0, it is searched for."""

    @property
    def is_real(self) -> bool:
        """Whether it departs from the paper's model."""
        return bool(self.stops or self.is_place or self.reports or self.area or self.age)


class TargetGroup(TargetSpec, MoverGroup):
    """Targets of one kind."""

    places: dict[Name, Position] | None = Field(default=None, min_length=1)
    """In place of `count`, `position` and `speed`: fixed places, as each one's name and position,
    or as a GIS file of points, which may be `{file, layer, bbox, crs}`."""

    @model_validator(mode="before")
    @classmethod
    def _places_stand_still(cls, given: object) -> object:
        if isinstance(given, dict) and given.get("places") is not None:
            return {"speed": 0.0} | given
        return given

    @model_validator(mode="after")
    def _is_told_of_in_one_way(self) -> "TargetGroup":
        if self.age and not self.is_built_in:
            raise FieldError(("age",), "has no meaning for a target that is moved from outside")
        if not self.places:
            return self
        for key in ("count", "id", "position", "on_road", "toward", "speed", "tracks", "sumo"):
            value = getattr(self, key) if key in self.model_fields_set else None
            if value and (key, value) != ("count", len(self.places)):
                raise FieldError((key,), "has no meaning beside `places`; drop one of the two")
        self.__dict__.update(count=len(self.places))
        return self

    @property
    def is_real(self) -> bool:
        return super().is_real or bool(self.places) or not self.is_built_in

    @property
    def given_names(self) -> Iterable[str | None]:
        return self.places or super().given_names

    def member(self, name: str) -> TargetSpec:
        """Return one of the group by itself."""
        own = self.model_dump(include=TargetSpec.model_fields.keys() - {"id"})
        own["position"] = self.places[name] if self.places else self.position
        return TargetSpec(id=name, **own)


class BystanderGroup(MoverGroup):
    """Others whom the sensors detect. The planner is told nothing, and nobody need watch them."""

    speed: Speed = 0.0
    """As for targets. With `tracks` or `sumo` it may be left out."""

    @model_validator(mode="after")
    def _speed_is_known(self) -> "BystanderGroup":
        if self.is_built_in and "speed" not in self.model_fields_set:
            raise ValueError("`speed` is missing; add it, or give them `tracks`")
        return self
