"""The limits that bind orders in flight as well as scenario files."""

from typing import NamedTuple


class Limit(NamedTuple):
    most: int
    of: str

    def __str__(self) -> str:
        return f"{self.most:,} {self.of}"


NAME_LENGTH = Limit(1_000, "characters in a name")
MAGNITUDE = Limit(10**12, "for any quantity")
TARGETS = Limit(10_000, "targets")
ZONE_CORNERS = Limit(100_000, "corners of zones")
AREA_CORNERS = Limit(10_000, "corners of a search area")
