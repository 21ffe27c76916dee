"""The files that a scenario's targets and bystanders name."""

from pathlib import Path
from typing import Any, NamedTuple

from lomoro.errors import InputError
from lomoro.model.parameters import (
    Name,
    Parameters,
    Seconds,
)
from lomoro.refusal import Field, FieldError
from lomoro.scenario.earth import MapFrame
from lomoro.scenario.maps.formats.sumo import ToDegrees, read_location
from lomoro.scenario.parsing.coercion import read
from lomoro.scenario.parsing.text import find_file
from lomoro.scenario.tracks.reading import read_tracks
from lomoro.scenario.tracks.recorded import RecordedTracks


class TrackFile(Parameters):
    """A track file whose time 0 is not the mission's."""

    file: Name
    """Its path, from the scenario file."""
    start: Seconds[float] = 0.0
    """The second of the file at which the mission starts."""


class _Read(NamedTuple):
    tracks: RecordedTracks
    start: float


def with_tracks(document: dict[str, Any], folder: Path, frame: MapFrame | None) -> dict[str, Any]:
    """Return `document` with every track file read, and every SUMO file's path made absolute."""
    sections = {
        key: [_group(each, (key, k), document, folder, frame) for k, each in enumerate(groups)]
        for key in ("targets", "bystanders")
        if isinstance(groups := document.get(key), list | tuple)
    }
    # Files with a calendar share a clock, which starts with the earliest.
    groups = [each for section in sections.values() for each in section if isinstance(each, dict)]
    files = [group for group in groups if isinstance(group.get("tracks"), _Read)]
    epochs = [group["tracks"].tracks.epoch for group in files]
    earliest = min((epoch for epoch in epochs if epoch is not None), default=0.0)
    for group in files:
        tracks, start = group["tracks"]
        group["tracks"] = tracks.counted_from(earliest).from_time(start)
    return document | sections


def map_location(map_file: Path) -> ToDegrees | None:
    """Return where a map's own metres are on the Earth, if it is a SUMO network."""
    return read_location(map_file) if ".net.xml" in map_file.name.casefold() else None


def _group(
    group: Any, field: Field, document: dict[str, Any], folder: Path, frame: MapFrame | None
) -> Any:
    if not isinstance(group, dict):
        return group
    sumo, tracks = group.get("sumo"), group.get("tracks")
    if isinstance(sumo, str | Path):
        sumo = {"config": sumo}
    if isinstance(sumo, dict) and "config" in sumo:
        config = find_file(sumo["config"], folder, (*field, "sumo", "config")).resolve()
        group = group | {"sumo": sumo | {"config": config}}
    if tracks is None or isinstance(tracks, RecordedTracks):
        return group
    field = (*field, "tracks")
    source = read(TrackFile, tracks if isinstance(tracks, dict) else {"file": tracks}, field)
    path = find_file(source.file, folder, field)
    try:
        map_file = document["map"].get("file")
        location = map_location(find_file(map_file, folder, ("map", "file"))) if map_file else None
        return group | {"tracks": _Read(read_tracks(path, frame, location), source.start)}
    except InputError as error:
        raise FieldError(field, str(error)) from None
