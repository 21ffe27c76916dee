"""What a scenario file may say of targets and bystanders."""

from collections.abc import Iterable
from typing import Annotated

from pydantic import Field, field_validator, model_validator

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


class Mover(Parameters):
    """Something that moves on the ground."""

    speed: Speed
    """`[low, high]` is drawn anew on each road. From 0, it also stops, changes pace and
    turns back, as `habits` says. With `tracks` or `sumo` it is only what the planner is told."""
    position: Position | None = None
    """It starts on the road nearest to here. Otherwise it is placed at random, at least `horizon`
    seconds before a junction where the map allows."""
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
    def is_real(self) -> bool:
        """Whether they depart from the paper's model."""
        return self.stops or not self.is_built_in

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


class TargetGroup(TargetSpec, MoverGroup):
    """Targets of one kind."""


class BystanderGroup(MoverGroup):
    """Others whom the sensors detect. The planner is told nothing, and nobody need watch them."""

    speed: Speed = 0.0
    """As for targets. With `tracks` or `sumo` it may be left out."""

    @model_validator(mode="after")
    def _speed_is_known(self) -> "BystanderGroup":
        if self.is_built_in and "speed" not in self.model_fields_set:
            raise ValueError("`speed` is missing; add it, or give them `tracks`")
        return self
