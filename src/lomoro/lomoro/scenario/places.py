"""A scenario's fixed places: read from their files, and entered on the map."""

from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

import shapely

from lomoro.errors import InputError
from lomoro.model import limits
from lomoro.model.geometry import Point
from lomoro.refusal import Field, FieldError
from lomoro.scenario.earth import MapFrame
from lomoro.scenario.groups import told_apart
from lomoro.scenario.maps.map_file import GisFile
from lomoro.scenario.migration import entries_of
from lomoro.scenario.movers import TargetGroup
from lomoro.scenario.parsing.coercion import read
from lomoro.scenario.parsing.text import find_file
from lomoro.scenario.schema import Origin, RoadMap


def with_places(
    document: dict[str, Any], folder: Path, roads: RoadMap, frame: MapFrame | None
) -> tuple[dict[str, Any], RoadMap]:
    """Return `document` with positions for its files of `places`, and `roads` with landmarks."""
    if groups := entries_of(document.get("targets")):
        for index, group in enumerate(groups):
            if isinstance(group, dict) and (source := _file_of(group.get("places"))):
                field = "targets", index, "places"
                groups[index] = group | {"places": _read(source, field, folder, roads.origin)}
        document = document | {"targets": groups}
    events = [each for each in entries_of(document.get("events")) if isinstance(each, dict)]
    landmarks = tuple(_positions([*groups, *(each.get("add_target") for each in events)], frame))
    # The scenario that the planner is given has no targets, and keeps the landmarks that it lists.
    return document, roads.model_copy(update={"landmarks": landmarks or roads.landmarks})


def _file_of(places: object) -> dict[str, Any] | None:
    places = {"file": places} if isinstance(places, str) else places
    return places if isinstance(places, dict) and isinstance(places.get("file"), str) else None


def _positions(entries: list[Any], frame: MapFrame | None) -> Iterator[Point]:
    """Yield where each fixed place is. A fault in an entry is reported later."""
    for entry in entries:
        if isinstance(entry, dict) and entry.keys() & {"position", "places"}:
            with suppress(FieldError):
                group = read(TargetGroup, entry, frame=frame)
                yield from (group.places or {}).values()
                yield from [group.position] if group.is_place and group.position else ()


def _read(
    entry: dict[str, Any], field: Field, folder: Path, origin: Origin | None
) -> dict[str, Point]:
    """Every feature of the file becomes a place, or is refused by its name."""
    from lomoro.scenario.maps.areas import read_places  # only files need its libraries

    source = read(GisFile, entry, field)
    path = find_file(source.file, folder, field)
    try:
        features, notes = read_places(path, source, origin)
    except FieldError as error:
        raise FieldError((*field, *error.field), error.reason) from None
    except InputError as error:
        raise FieldError(field, str(error)) from None
    if lost := [note for note in notes if note.startswith("Dropped") and "`bbox`" not in note]:
        raise FieldError(field, f"{path}: {lost[0]}. Correct or remove them, or set `bbox`")
    named = []
    for feature in features:
        parts = shapely.get_parts(feature.loose).tolist()
        if feature.enclosed.area or not parts or any(part.length for part in parts):
            remedy = "put a point wherever a UAV is to look"
            raise FieldError(field, f"{path}: {feature.label} is not a point; {remedy}")
        name = feature.name or path.name.partition(".")[0] or "place"
        named += [(name, (round(part.x, 3), round(part.y, 3))) for part in parts]
    if len(named) > limits.TARGETS.most:
        raise FieldError(field, f"{path}: is over the limit of {limits.TARGETS}; set `bbox`")
    return dict(zip(told_apart([name for name, _ in named]), (at for _, at in named), strict=True))
