"""`no_fly` and `keep_in` from files, as the plain polygons that a scenario holds."""

from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeGuard

import shapely

from lomoro.model.airspace.outlines import polygons, without_holes
from lomoro.model.airspace.zones import NoFlyZone
from lomoro.model.geometry import Point
from lomoro.model.parameters import Parameters, Position
from lomoro.refusal import Field, FieldError
from lomoro.scenario.earth import MapFrame
from lomoro.scenario.ground.keys import TerrainFile
from lomoro.scenario.ground.reading import read_heights
from lomoro.scenario.groups import told_apart
from lomoro.scenario.parsing.coercion import read
from lomoro.scenario.schema import RoadMap

if TYPE_CHECKING:
    from lomoro.scenario.maps.zone_reading import Volume

_GRID = 0.001  # metres


def with_zones(document: dict[str, Any], folder: Path, roads: RoadMap) -> dict[str, Any]:
    """Return `document` with polygons for its zone files, and with `roads` as its `map`.

    Every feature on the site holds, or is refused by its name. One that is marked as to stay in,
    or to stay out of, holds as that under either key. Remarks are added to the map's notes.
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
    from lomoro.scenario.maps.zone_reading import Site, ZoneReading  # only files need its libraries

    frame = MapFrame(roads.origin) if roads.origin else None
    landings = list(_landing_places(document, frame)) or [(0.0, 0.0)]
    places, grid = [*landings, *roads.points], None
    if document.get("terrain"):
        terrain = read(TerrainFile, document["terrain"], ("terrain",))
        grid = read_heights(terrain, roads.origin, places)
    site = Site(roads.origin, landings[0], shapely.multipoints(places).envelope, grid)

    # A drawn zone is read now, while its place in the list is still the one in the file.
    drawn = [read(NoFlyZone, each, at, frame) for at, each in entries.items() if not _is_file(each)]
    named = {**entries, ("keep_in",): keep_in}
    files = [ZoneReading(each, at, folder, site) for at, each in named.items() if _is_file(each)]
    volumes = [volume for file in files for volume in file.to_stay_out_of()]
    fences = [file for file in files if file.to_stay_in]
    if fences:
        allowed, barred = fences[-1].keep_in()
        others = fences[:-1] if _is_file(keep_in) or keep_in is None else fences
        for file in others:
            if file is fences[-1] or not file.keep_in()[0].equals(allowed):
                reason = f"{file.to_stay_in[0].label} is marked as an area to stay in"
                raise file.fault(f"{reason}, beside `keep_in`; list it under `ignore`")
        keep_in = {"polygon": _corners(allowed)}
        volumes += barred

    # A file that is named under both keys gives its zones twice.
    volumes = list({volume._replace(name=""): volume for volume in reversed(volumes)}.values())[
        ::-1
    ]
    zones = (*drawn, *_zones(volumes, {zone.id for zone in drawn}))
    notes = dict.fromkeys(note for file in files for note in file.notes)
    roads = roads.model_copy(update={"notes": (*roads.notes, *notes)})
    return document | {"map": roads, "no_fly": zones, "keep_in": keep_in}


def _is_file(entry: object) -> TypeGuard[dict[str, Any]]:
    return isinstance(entry, dict) and "file" in entry


class _Position(Parameters):
    at: Position


def _landing_places(document: dict[str, Any], frame: MapFrame | None) -> Iterator[Point]:
    """Yield the pad and the stations' places. A fault in one is reported later."""
    places, stations = [document.get("pad")], document.get("stations")
    for station in stations if isinstance(stations, list | tuple) else ():
        if isinstance(station, dict):
            path = station.get("path")
            places += path if path and isinstance(path, list | tuple) else [station.get("position")]
    for place in places:
        with suppress(FieldError):
            yield read(_Position, {"at": place}, frame=frame).at


def _zones(volumes: list["Volume"], taken: set[str]) -> Iterator[NoFlyZone]:
    """Yield each volume in parts without holes, numbered where they share a name."""
    parts = [
        (volume, piece)
        for volume in volumes
        for part in without_holes(volume.area)
        for piece in polygons(shapely.set_precision(part, _GRID))
    ]
    names = told_apart([volume.name for volume, _ in parts], taken)
    for name, ((_, _, heights, times), part) in zip(names, parts, strict=True):
        yield NoFlyZone(id=name, polygon=_corners(part), heights=heights, times=times)


def _corners(polygon: shapely.Polygon) -> tuple[Point, ...]:
    return tuple((round(x, 3), round(y, 3)) for x, y in polygon.exterior.coords[:-1])
