"""Recorded tracks in mission seconds and metres, as a scenario holds them."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from pydantic_core import CoreSchema, core_schema


class RecordedTracks:
    """The content of one track file. It is equal to any other with the same rows."""

    def __init__(
        self, rows: Mapping[str, np.ndarray], file: str = "", warnings: Sequence[str] = ()
    ) -> None:
        self.rows = dict(rows)
        """For each id, rows of time, x and y. Time rises from row to row."""
        self.file = file
        self.warnings = tuple(warnings)
        """What is doubtful in the file, each with its row."""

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
