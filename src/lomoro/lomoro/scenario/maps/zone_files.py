"""`no_fly` and `keep_in` from files, as the plain polygons that a scenario holds."""

from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from itertools import count
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeGuard

import shapely

from lomoro.errors import InputError
from lomoro.model.airspace.outlines import polygons, without_holes
from lomoro.model.airspace.zones import KeepIn, NoFlyZone
from lomoro.model.geometry import Point
from lomoro.model.parameters import (
    Parameters,
    Position,
)
from lomoro.refusal import Field, FieldError, dotted, quoted
from lomoro.scenario.earth import MapFrame
from lomoro.scenario.limits import ZONE_CORNERS
from lomoro.scenario.maps.drawing import INCLUSION
from lomoro.scenario.maps.map_file import ZoneFile
from lomoro.scenario.parsing.coercion import read
from lomoro.scenario.parsing.text import find_file
from lomoro.scenario.schema import RoadMap

if TYPE_CHECKING:
    from lomoro.scenario.maps.areas import Place

_MARGIN = 2_000.0  # metres round the site, and round the zones on it, in which UAVs may fly
_GRID = 0.001  # metres

Named = tuple[str, shapely.Geometry]


def with_zones(document: dict[str, Any], folder: Path, roads: RoadMap) -> dict[str, Any]:
    """Return `document` with polygons for its zone files, and with `roads` as its `map`.

    What was left out of the files is added to the map's notes.
    """
    given, keep_in = document.get("no_fly") or (), document.get("keep_in")
    if _is_file(given):
        entries: dict[Field, Any] = {("no_fly",): given}
    elif isinstance(given, list | tuple):
        entries = {("no_fly", index): entry for index, entry in enumerate(given)}
    else:
        entries = {}
    if not any(map(_is_file, [keep_in, *entries.values()])) or (given and not entries):
        return document | {"map": roads}

    site, drawn, filed = _Site(document, folder, roads), [], []
    for field, entry in entries.items():
        if _is_file(entry):
            filed += site.no_fly(entry, field)
        else:  # now, while its place in the list is still the one in the file
            drawn.append(read(NoFlyZone, entry, field, site.frame))
    if _is_file(keep_in):
        keep_in, holes = site.keep_in(keep_in, ("keep_in",))
        filed += holes
    zones = (*drawn, *_zones(filed, {zone.id for zone in drawn}))
    roads = roads.model_copy(update={"notes": (*roads.notes, *site.notes)})
    return document | {"map": roads, "no_fly": zones, "keep_in": keep_in}


def _is_file(entry: object) -> TypeGuard[dict[str, Any]]:
    return isinstance(entry, dict) and "file" in entry


class _Position(Parameters):
    at: Position


class _Site:
    def __init__(self, document: dict[str, Any], folder: Path, roads: RoadMap) -> None:
        self._document, self._folder, self._origin = document, folder, roads.origin
        self.frame = MapFrame(roads.origin) if roads.origin else None
        self.notes: list[str] = []
        ground = list(self._ground())
        self._pad = shapely.Point(ground[0] if ground else (0, 0))
        self._extent = shapely.multipoints([*roads.nodes.values(), *ground]).envelope

    def no_fly(self, entry: dict[str, Any], field: Field) -> list[Named]:
        source, places = self._read(entry, field, to_stay_in=False)
        areas = [place.area() for place in places]
        # A way round a zone on the site may lead as far as that zone reaches.
        on_site = [area for area in areas if shapely.dwithin(area, self._extent, _MARGIN)]
        reach = shapely.GeometryCollection([self._extent, *on_site]).envelope
        kept = [
            (source.id or place.name or Path(source.file).name.partition(".")[0] or "zone", area)
            for place, area in zip(places, areas, strict=True)
            if shapely.dwithin(area, reach, _MARGIN)
        ]
        corners = sum(shapely.get_num_coordinates(area) for _, area in kept)
        if corners > ZONE_CORNERS.most:
            mend = f"{'make `bbox` smaller' if source.bbox else 'set `bbox`'}, or simplify them"
            raise FieldError((*field, "file"), f"is over the limit of {ZONE_CORNERS}; {mend}")
        self._note(field, "Dropped zones far from the site", len(places) - len(kept))
        self._note(field, "Outlines that cross themselves, filled", sum(p.crossed for p in places))
        return kept

    def keep_in(self, entry: dict[str, Any], field: Field) -> tuple[KeepIn, list[Named]]:
        """Return the part that the pad is in, and its holes."""
        source, places = self._read(entry, field, to_stay_in=True)
        if crossed := next((place for place in places if place.crossed), None):
            which = quoted(crossed.name) if crossed.name else "an area"
            reason = f"the outline of {which} crosses itself; list its corners in order"
            raise FieldError((*field, "file"), reason)
        areas = [place.area(inside=True) for place in places]
        # Autopilots keep to all of a plan's inclusion fences at once.
        merge = shapely.intersection_all if INCLUSION in places[0].tags else shapely.union_all
        parts = polygons(shapely.set_precision(merge(areas), _GRID))
        if not parts:
            raise FieldError((*field, "file"), "its inclusion fences do not overlap; keep one")
        part = min(parts, key=self._pad.distance)
        self._note(field, "Dropped parts that the pad is not in", len(parts) - 1)
        self._note(field, "Holes, made no-fly zones", len(part.interiors))
        holes = [(source.id or "keep_in_hole", shapely.Polygon(ring)) for ring in part.interiors]
        return KeepIn(polygon=_corners(part)), holes

    def _read(
        self, entry: dict[str, Any], field: Field, to_stay_in: bool
    ) -> tuple[ZoneFile, list["Place"]]:
        from lomoro.scenario.maps.areas import read_places  # only files need its libraries

        if "polygon" in entry:
            raise FieldError(field, "give either `file` or `polygon`")
        source = read(ZoneFile, entry, field)
        path = find_file(source.file, self._folder, (*field, "file"))
        try:
            places, notes = read_places(path, source, self._origin)
        except FieldError as error:
            raise FieldError((*field, *error.field), error.reason) from None
        except InputError as error:
            raise FieldError((*field, "file"), str(error)) from None
        self.notes += [f"{dotted(field)}: {note}" for note in notes]
        areas = [place for place in places if place.is_area]
        self._note(field, "Dropped points with no `radius`", len(places) - len(areas))
        wanted = [place for place in areas if place.tags.get(INCLUSION, to_stay_in) is to_stay_in]
        other, key = ("exclusion", "no_fly") if to_stay_in else ("inclusion", "keep_in")
        if not areas:
            reason = f"{path}: has only points; draw polygons, or give each a `radius` in metres"
            raise FieldError((*field, "file"), reason)
        if not wanted:
            reason = f"{path}: has only {other} fences; name it under `{key}` instead"
            raise FieldError((*field, "file"), reason)
        if not self._names(key, source.file):
            unused = f"Dropped {other} fences (name the file under `{key}` too)"
            self._note(field, unused, len(areas) - len(wanted))
        return source, wanted

    def _names(self, key: str, file: str) -> bool:
        entries = self._document.get(key)
        entries = entries if isinstance(entries, list | tuple) else [entries]
        return any(_is_file(entry) and entry["file"] == file for entry in entries)

    def _note(self, field: Field, what: str, number: int) -> None:
        if number:
            self.notes.append(f"{dotted(field)}: {what}: {number:,}")

    def _ground(self) -> Iterator[Point]:
        """Yield the pad and the stations' places. A fault in one is reported later."""
        places, stations = [self._document.get("pad")], self._document.get("stations")
        for station in stations if isinstance(stations, list | tuple) else ():
            if isinstance(station, dict):
                path = station.get("path")
                places += path if isinstance(path, list | tuple) else [station.get("position")]
        for place in places:
            with suppress(FieldError):
                yield read(_Position, {"at": place}, frame=self.frame).at


def _zones(areas: list[Named], taken: set[str]) -> Iterator[NoFlyZone]:
    """Yield each area in parts without holes, numbered where they share a name."""
    parts = [
        (name, piece)
        for name, area in areas
        for part in without_holes(area)
        for piece in polygons(shapely.set_precision(part, _GRID))
    ]
    uses = Counter([*taken, *(name for name, _ in parts)])
    numbers = {name: count(1) for name in uses}
    for name, part in parts:
        numbered = (f"{name}_{number}" for number in numbers[name])
        own = name if uses[name] == 1 else next(each for each in numbered if each not in uses)
        yield NoFlyZone(id=own, polygon=_corners(part))


def _corners(polygon: shapely.Polygon) -> tuple[Point, ...]:
    return tuple((round(x, 3), round(y, 3)) for x, y in polygon.exterior.coords[:-1])
