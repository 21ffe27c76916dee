"""What happens to the site in flight, and `site_changes.csv`."""

from collections.abc import Iterable
from enum import Enum
from typing import Any, NamedTuple

from lomoro.model.airspace.zones import NoFlyZone
from lomoro.model.geometry import Point
from lomoro.runs.tables.rows import Table, finite, points, text_of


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
    heights: tuple[float, float] | None = None
    times: tuple[float, float] | None = None


class SiteLog:
    """It is told how things stand, and returns what has changed."""

    def __init__(self, zones: Iterable[NoFlyZone]) -> None:
        self._zones = {zone.id: zone for zone in zones}
        self._closed: frozenset[str] = frozenset()

    def stations(self, time: float, closed: frozenset[str]) -> list[SiteChange]:
        before, self._closed = self._closed, closed
        kinds = {True: ChangeKind.CLOSE_STATION, False: ChangeKind.OPEN_STATION}
        return [SiteChange(time, kinds[name in closed], name) for name in sorted(before ^ closed)]

    def zones(self, time: float, zones: Iterable[NoFlyZone]) -> list[SiteChange]:
        before, self._zones = self._zones, {zone.id: zone for zone in zones}
        lifted = [name for name in before if name not in self._zones]
        return [SiteChange(time, ChangeKind.LIFT_ZONE, name) for name in lifted] + [
            SiteChange(time, ChangeKind.ADD_ZONE, name, zone.polygon, zone.heights, zone.times)
            for name, zone in self._zones.items()
            if before.get(name) != zone
        ]


def _pair(cell: str) -> tuple[float, ...] | None:
    return next(iter(points(cell)), None)


def _checked(*cells: Any) -> SiteChange:
    change = SiteChange(*cells)
    if change.kind is ChangeKind.ADD_ZONE and not change.polygon:
        raise ValueError
    return change


SITE_CHANGES = Table(
    "site_changes.csv",
    _checked,
    t=finite,
    change=ChangeKind,
    id=text_of,
    polygon=points,
    heights=_pair,
    times=_pair,
)
