"""The files that a scenario's targets and bystanders name."""

from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from lomoro.errors import InputError
from lomoro.refusal import Field, FieldError
from lomoro.scenario.earth import MapFrame, ToDegrees
from lomoro.scenario.maps.formats.sumo import read_location
from lomoro.scenario.parsing.coercion import read
from lomoro.scenario.parsing.text import find_file
from lomoro.scenario.tracks.joining import joined, on_one_clock
from lomoro.scenario.tracks.keys import TrackFile
from lomoro.scenario.tracks.reading import read_tracks
from lomoro.scenario.tracks.recorded import RecordedTracks


def with_tracks(document: dict[str, Any], folder: Path, frame: MapFrame | None) -> dict[str, Any]:
    """Return `document` with every track file read, and every SUMO file's path made absolute."""
    sections: dict[str | int, Any] = {
        key: [_with_sumo(each, (key, k), folder) for k, each in enumerate(groups)]
        for key in ("targets", "bystanders")
        if isinstance(groups := document.get(key), list | tuple)
    }
    named = list(_named_files(sections, folder))
    map_file = document["map"].get("file") if named else None
    files, by_group = [], defaultdict(list)
    field: Field = ("map", "file")
    try:
        location = map_location(find_file(map_file, folder, field)) if map_file else None
        for field, source, path in named:  # noqa: B007 (a fault is reported at `field`)
            files.append(read_tracks(path, frame, location, source))
        for (field, source, _), tracks in zip(named, on_one_clock(files), strict=True):
            by_group[field[:2]].append(tracks.from_time(source.start))
    except InputError as error:
        raise FieldError(field, str(error)) from None
    for (key, index), parts in by_group.items():
        sections[key][index] = sections[key][index] | {"tracks": joined(parts)}
    return document | {str(key): groups for key, groups in sections.items()}


def map_location(map_file: Path) -> ToDegrees | None:
    """Return where a map's own metres are on the Earth, if it is a SUMO network."""
    return read_location(map_file) if ".net.xml" in map_file.name.casefold() else None


def _named_files(
    sections: dict[str | int, Any], folder: Path
) -> Iterator[tuple[Field, TrackFile, Path]]:
    for key, groups in sections.items():
        for index, group in enumerate(groups):
            given = group.get("tracks") if isinstance(group, dict) else None
            if given is None or isinstance(given, RecordedTracks):
                continue
            field = (key, index, "tracks")
            for entry in (given or [None]) if isinstance(given, list | tuple) else [given]:
                source = read(
                    TrackFile, entry if isinstance(entry, dict) else {"file": entry}, field
                )
                for name in source.files or [""]:
                    yield field, source, find_file(name, folder, field)


def _with_sumo(group: object, field: Field, folder: Path) -> object:
    if not isinstance(group, dict):
        return group
    sumo = {"config": given} if isinstance(given := group.get("sumo"), str | Path) else given
    if isinstance(sumo, dict) and "config" in sumo:
        config = find_file(sumo["config"], folder, (*field, "sumo", "config")).resolve()
        return group | {"sumo": sumo | {"config": config}}
    return group
