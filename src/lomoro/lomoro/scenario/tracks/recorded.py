"""Recorded tracks in mission seconds and metres, as a scenario holds them."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from pydantic_core import CoreSchema, core_schema


@dataclass(frozen=True, eq=False, repr=False)
class RecordedTracks:
    """The content of one track file. It is equal to any other with the same rows."""

    rows: dict[str, np.ndarray]
    """For each id, rows of time, x and y. Time rises from row to row."""
    lines: dict[str, np.ndarray]
    """Where each row stands in `file`."""
    file: str
    epoch: float | None = None
    """The calendar's seconds at time 0, if the file gives its times so."""
    warnings: tuple[str, ...] = ()
    """What was left out or assumed, each with its line."""

    def counted_from(self, epoch: float) -> "RecordedTracks":
        """Return the tracks with `epoch` as time 0, if they have a calendar."""
        if self.epoch is None:
            return self
        return replace(self.from_time(round(epoch - self.epoch, 6)), epoch=epoch)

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
    def __get_pydantic_core_schema__(cls, *_: Any) -> CoreSchema:
        as_file = core_schema.plain_serializer_function_ser_schema(
            lambda tracks: tracks.file, when_used="json"
        )
        return core_schema.is_instance_schema(cls, serialization=as_file)
