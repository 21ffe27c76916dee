"""The files that a scenario's targets and bystanders name."""

from pathlib import Path
from typing import Any

from lomoro.errors import InputError
from lomoro.scenario.earth import MapFrame
from lomoro.scenario.refusal import Field, FieldError
from lomoro.scenario.text import find_file
from lomoro.scenario.tracks.reading import read_tracks
from lomoro.scenario.tracks.recorded import RecordedTracks


def with_tracks(document: dict[str, Any], folder: Path, frame: MapFrame | None) -> dict[str, Any]:
    """Return `document` with every track file read, and every SUMO file's path made absolute."""
    return document | {
        key: [_group(group, (key, k), folder, frame) for k, group in enumerate(groups)]
        for key in ("targets", "bystanders")
        if isinstance(groups := document.get(key), list | tuple)
    }


def _group(group: Any, field: Field, folder: Path, frame: MapFrame | None) -> Any:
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
    path = find_file(tracks, folder, (*field, "tracks"))
    try:
        return group | {"tracks": read_tracks(path, frame)}
    except InputError as error:
        raise FieldError((*field, "tracks"), str(error)) from None
