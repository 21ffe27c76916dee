"""One zone file on one site: what it bars, at which heights and times, and what it allows."""

import math
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import shapely

from lomoro.errors import InputError
from lomoro.model.airspace.outlines import polygons
from lomoro.model.geometry import Point
from lomoro.refusal import Field, FieldError, dotted
from lomoro.scenario.ground.grid import HeightGrid
from lomoro.scenario.limits import ZONE_CORNERS
from lomoro.scenario.maps.areas import Place, read_places
from lomoro.scenario.maps.drawing import INCLUSION
from lomoro.scenario.maps.map_file import ZoneFile
from lomoro.scenario.maps.zone_tags import Side, height_limit, is_to_stay_in, is_unrestricted
from lomoro.scenario.maps.zone_times import FOR_EVER, Span, periods_of, spans_of
from lomoro.scenario.parsing.coercion import read
from lomoro.scenario.parsing.text import find_file
from lomoro.scenario.schema import Origin

_MARGIN = 2_000.0  # metres round the site, and round the zones on it, in which UAVs may fly
_SKY = 100_000.0  # metres, for a zone with no top
_NAMES_SHOWN = 8


class Site(NamedTuple):
    origin: Origin | None
    pad: Point
    extent: shapely.Geometry
    terrain: HeightGrid | None


class Volume(NamedTuple):
    name: str
    area: shapely.Geometry
    heights: Span | None = None
    times: Span | None = None


class ZoneReading:
    def __init__(self, entry: dict[str, object], field: Field, folder: Path, site: Site) -> None:
        if "polygon" in entry:
            raise FieldError(field, "give either `file` or `polygon`")
        self._field, self._site, self._source = field, site, read(ZoneFile, entry, field)
        self._path = find_file(self._source.file, folder, (*field, "file"))
        self._remarks: dict[str, dict[str, None]] = defaultdict(dict)
        try:
            places, self._notes = read_places(self._path, self._source, site.origin)
        except FieldError as error:
            raise FieldError((*field, *error.field), error.reason) from None
        except InputError as error:
            raise FieldError((*field, "file"), str(error)) from None

        is_keep_in = field[0] == "keep_in"
        sides = [is_keep_in if (s := is_to_stay_in(each.tags)) is None else s for each in places]
        if is_keep_in not in sides:
            other, key = ("exclusion", "no_fly") if is_keep_in else ("inclusion", "keep_in")
            raise self.fault(f"has only {other} fences; name it under `{key}` instead")
        chosen = [
            (place._replace(radius=place.radius or self._source.radius or 0.0), side)
            for place, side in zip(places, sides, strict=True)
            if not self._is_left_out(place)
        ]
        self.to_stay_in = [self._with_area(place) for place, side in chosen if side]
        self._barred = self._near([place for place, side in chosen if not side])
        if is_keep_in and not self.to_stay_in:
            raise self.fault("has no area left to stay in; take one out of `ignore`")

    @property
    def notes(self) -> list[str]:
        named = [
            f"{what}: {', '.join(list(labels)[:_NAMES_SHOWN])}"
            + f" and {len(labels) - _NAMES_SHOWN:,} more" * (len(labels) > _NAMES_SHOWN)
            for what, labels in self._remarks.items()
        ]
        return [f"{dotted(self._field)}: {note}" for note in (*self._notes, *named)]

    def fault(self, reason: str) -> FieldError:
        return FieldError((*self._field, "file"), f"{self._path}: {reason}")

    def to_stay_out_of(self) -> Iterator[Volume]:
        for place in map(self._with_area, self._barred):
            if place.crossed:
                self._remark("Outlines that cross themselves, filled", place)
            lower, upper = self._limit(place, "lower"), self._limit(place, "upper")
            low, high = max(lower[0], 0.0) if lower else 0.0, min(upper[1], _SKY) if upper else _SKY
            if lower and upper and lower[0] >= upper[1]:
                self._remark("Held at every height, as their limits are out of order", place)
                low, high = 0.0, _SKY
            if low >= high:
                self._remark("Left out, as they lie below the ground here", place)
                continue
            heights = None if (low, high) == (0, _SKY) else (_down(low), -_down(-high))
            for times in self._times(place):
                yield Volume(self._name(place), place.area(), heights, times)

    def keep_in(self) -> tuple[shapely.Polygon, list[Volume]]:
        """Return the part that the pad is in, and the zones for its holes and above its top."""
        places, barred = self.to_stay_in, []
        areas = [place.area(inside=True) for place in places]
        for place, area in zip(places, areas, strict=True):
            if place.crossed:
                raise self.fault(f"the outline of {place.label} crosses itself; draw it again")
            is_within = any(other.contains(area) and not area.contains(other) for other in areas)
            if is_within and is_to_stay_in(place.tags) is None:
                raise self.fault(
                    f"{place.label} lies inside another area, so it may be one to stay out of; "
                    "give it the attribute `type: exclusion`, or list it under `ignore`"
                )
            if (upper := self._limit(place, "upper")) and upper[0] < _SKY:
                heights = _down(max(upper[0], 0.0)), _SKY
                barred.append(Volume(f"above {self._name(place)}", area, heights))
        # Autopilots keep to all of a plan's inclusion fences at once.
        merge = shapely.intersection_all if INCLUSION in places[0].tags else shapely.union_all
        if not (parts := polygons(shapely.set_precision(merge(areas), 0.001))):
            raise self.fault("its inclusion fences do not overlap; keep one")
        part = min(parts, key=shapely.Point(self._site.pad).distance)
        if len(parts) > 1:
            self._notes.append(f"Dropped parts that the pad is not in: {len(parts) - 1:,}")
        name = self._source.id or "keep_in_hole"
        return part, barred + [Volume(name, shapely.Polygon(ring)) for ring in part.interiors]

    def _is_left_out(self, place: Place) -> bool:
        if is_ignored := bool({place.name, place.label} & set(self._source.ignore)):
            self._remark("Left out by `ignore`", place)
        elif is_ignored := is_unrestricted(place.tags):
            self._remark("Left out, as they state no restriction", place)
        return is_ignored

    def _near(self, places: list[Place]) -> list[Place]:
        """A way round a zone on the site may lead as far as that zone reaches."""
        extent, areas = self._site.extent, [place.area() for place in places]
        on_site = [area for area in areas if shapely.dwithin(area, extent, _MARGIN)]
        reach = shapely.GeometryCollection([extent, *on_site]).envelope
        near = [k for k, area in enumerate(areas) if area.is_empty or area.dwithin(reach, _MARGIN)]
        if sum(shapely.get_num_coordinates(areas[k]) for k in near) > ZONE_CORNERS.most:
            advice = "make `bbox` smaller" if self._source.bbox else "set `bbox`"
            raise self.fault(f"is over the limit of {ZONE_CORNERS}; {advice}, or simplify them")
        if len(near) < len(places):
            self._notes.append(f"Dropped zones far from the site: {len(places) - len(near):,}")
        return [places[k] for k in near]

    def _with_area(self, place: Place) -> Place:
        if place.loose and not place.radius:
            kind = (
                "an open line; close it" if place.loose[0].length else "a point; draw its outline"
            )
            fault = f"is {kind}, or give it or the file a `radius` in metres"
        elif place.area().is_empty:
            fault = "has no shape, or a damaged one; draw it again"
        else:
            return place
        raise self.fault(f"{place.label} {fault}. If it is no zone, list it under `ignore`")

    def _limit(self, place: Place, side: Side) -> Span | None:
        """Return the least and the most that it may be, in metres above the ground."""
        elevation, terrain = self._source.elevation, self._site.terrain
        ground = None if elevation is None else (elevation, elevation)
        ground = terrain.range_in(place.area().bounds) if terrain else ground
        limit = height_limit(place.tags, side, ground)
        if limit == (-math.inf, math.inf):
            needs = "cannot be read" if ground else "needs `terrain` or `elevation`"
            self._remark(f"Taken at its strictest, as the {side} limit {needs}", place)
        return limit

    def _times(self, place: Place) -> list[Span | None]:
        if not (periods := periods_of(place.tags)):
            return [None]
        if self._source.start is None:
            self._remark("Held at all times, as `start` does not give the mission's date", place)
            return [None]
        if (spans := spans_of(periods, self._source.start)) is None:
            self._remark("Held at all times, as their times cannot be read", place)
            return [None]
        if not spans:
            self._remark("Left out, as they end before `start`", place)
        return [None if span == (0, FOR_EVER) else span for span in spans]

    def _name(self, place: Place) -> str:
        return self._source.id or place.name or self._path.name.partition(".")[0] or "zone"

    def _remark(self, what: str, place: Place) -> None:
        self._remarks[what][place.label] = None


def _down(metres: float) -> float:
    return math.floor(round(100 * metres, 6)) / 100
