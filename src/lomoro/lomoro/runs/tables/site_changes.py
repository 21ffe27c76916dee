"""What happens to the site in flight, and `site_changes.csv`."""

from collections.abc import Iterable
from enum import Enum
from pathlib import Path
from typing import NamedTuple

from lomoro.model.airspace.zones import NoFlyZone
from lomoro.model.geometry import Point
from lomoro.runs.tables.rows import numbers_of, read_rows, text_of

COLUMNS = ["t", "change", "id", "polygon"]


class ChangeKind(str, Enum):
    CLOSE_STATION = "close_station"
    OPEN_STATION = "open_station"
    ADD_ZONE = "add_zone"
    LIFT_ZONE = "lift_zone"


class SiteChange(NamedTuple):
    time: float
    kind: ChangeKind
    name: str
    polygon: tuple[Point, ...] = ()


class SiteLog:
    """It is told how things stand, and returns what has changed."""

    def __init__(self, zones: Iterable[NoFlyZone]) -> None:
        self._zones = {zone.id: zone.polygon for zone in zones}
        self._closed: frozenset[str] = frozenset()

    def stations(self, time: float, closed: frozenset[str]) -> list[SiteChange]:
        before, self._closed = self._closed, closed
        kinds = {True: ChangeKind.CLOSE_STATION, False: ChangeKind.OPEN_STATION}
        return [SiteChange(time, kinds[name in closed], name) for name in sorted(before ^ closed)]

    def zones(self, time: float, zones: Iterable[NoFlyZone]) -> list[SiteChange]:
        before, self._zones = self._zones, {zone.id: zone.polygon for zone in zones}
        lifted = [name for name in before if name not in self._zones]
        return [SiteChange(time, ChangeKind.LIFT_ZONE, name) for name in lifted] + [
            SiteChange(time, ChangeKind.ADD_ZONE, name, polygon)
            for name, polygon in self._zones.items()
            if before.get(name) != polygon
        ]


def read_site_changes(path: Path, until: float) -> list[SiteChange]:
    def change(time: float, kind: str, name: str, cell: str) -> SiteChange:
        found = SiteChange(time, ChangeKind(kind), text_of(name), numbers_of(cell, 2))
        if found.kind is ChangeKind.ADD_ZONE and not found.polygon:
            raise ValueError
        return found

    return read_rows(path, COLUMNS, change, until)
