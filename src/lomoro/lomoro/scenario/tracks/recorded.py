"""Recorded tracks in mission seconds and metres, as a scenario holds them."""

from dataclasses import dataclass, replace
from datetime import tzinfo
from enum import Flag, auto
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from pydantic_core import CoreSchema, core_schema

DAY = 86_400


class Unstated(Flag):
    """What a file's times leave open. It matters only where files must share a clock."""

    DATE = auto()
    ZONE = auto()
    ORDER = auto()
    """Of day, month and year."""


class Clock(NamedTuple):
    epoch: float
    """Time 0, in seconds since 1970."""
    unstated: Unstated
    zone: tzinfo | None


class Provenance(NamedTuple):
    file: str
    lines: NDArray[np.int64]


@dataclass(frozen=True, eq=False, repr=False)
class RecordedTracks:
    """The content of one or more track files. It is equal to any other with the same rows."""

    rows: dict[str, NDArray[np.float64]]
    """For each id, rows of time, x and y. Time rises from row to row."""
    sources: dict[str, Provenance]
    clock: Clock | None = None
    """None if the times are the mission's own."""
    warnings: tuple[str, ...] = ()
    """What was left out or assumed, each with its file and line."""

    @property
    def file(self) -> str:
        return ", ".join(dict.fromkeys(each.file for each in self.sources.values()))

    def line_of(self, name: str, row: int = 0) -> str:
        """Return the file and the line of one row of a track."""
        return f"{self.sources[name].file}:{self.sources[name].lines[row]}"

    def absent(self, duration: float) -> list[str]:
        """Return the ids of the tracks that end before the mission or start after it."""
        return [k for k, rows in self.rows.items() if rows[0, 0] >= duration or rows[-1, 0] < 0]

    def from_time(self, start: float) -> "RecordedTracks":
        """Return the tracks with their time `start` as time 0."""
        return replace(self, rows={name: rows - (start, 0, 0) for name, rows in self.rows.items()})

    def __eq__(self, other: object) -> bool:
        return (
            isinstance(other, RecordedTracks)
            and list(self.rows) == list(other.rows)
            and all(map(np.array_equal, self.rows.values(), other.rows.values()))
        )

    def __hash__(self) -> int:
        return hash(tuple(self.rows))

    def __repr__(self) -> str:
        return f"<{len(self.rows)} tracks of {self.file}>"

    @classmethod
    def __get_pydantic_core_schema__(cls, *_: object) -> CoreSchema:
        as_file = core_schema.plain_serializer_function_ser_schema(
            lambda tracks: tracks.file, when_used="json"
        )
        return core_schema.is_instance_schema(cls, serialization=as_file)
