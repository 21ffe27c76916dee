"""Reading and writing scenario files."""

import logging
import math
import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import yaml

from lomoro.errors import InputError
from lomoro.refusal import Field, FieldError, dotted, quoted, suggestion
from lomoro.resources import shipped
from lomoro.scenario.defaults import DERIVED
from lomoro.scenario.ground.keys import with_ground_files
from lomoro.scenario.ground.reading import ground_notes
from lomoro.scenario.ground.saving import save_ground
from lomoro.scenario.limits import SCENARIO_SIZE
from lomoro.scenario.maps.zone_files import with_zones
from lomoro.scenario.migration import migrated
from lomoro.scenario.parsing.coercion import read
from lomoro.scenario.parsing.data_sheet import with_plain_energy
from lomoro.scenario.parsing.text import decode, read_bytes
from lomoro.scenario.parsing.yaml_reader import line_of, parse, unpasted
from lomoro.scenario.places import with_places
from lomoro.scenario.scenario import Scenario
from lomoro.scenario.site import read_site
from lomoro.scenario.tracks.reading import write_tracks
from lomoro.scenario.tracks.sources import with_tracks
from lomoro.scenario.warnings import scenario_warnings

DEFAULT_SCENARIO = "paper_small"

_DUMPER = getattr(yaml, "CSafeDumper", yaml.SafeDumper)
_MAP_SUFFIXES = {".osm", ".pbf", ".geojson", ".geojsonl", ".graphml", ".gpkg", ".shp", ".zip"}
_MAP_SUFFIXES |= {".kml", ".kmz", ".gpx", ".parquet", ".xml"}


def load_scenario(
    source: str | Path = DEFAULT_SCENARIO, changes: Mapping[str, Any] | None = None
) -> Scenario:
    """Read a scenario file, or a shipped scenario by its name.

    What is legal but unlikely, such as 17 hours of flight, is logged as a warning.

    Args:
        source: The path of a YAML file, or a name such as `"paper_small"`.
        changes: Keys to set, by their dotted paths, as in `{"targets.0.count": 30}`.

    Returns:
        The scenario, checked, with its map read and all in metres and seconds.

    Raises:
        InputError: If a file is missing or malformed, or the scenario contradicts itself.
    """
    scenario = read_scenario(source, changes)
    for warning in scenario_warnings(scenario):
        logging.getLogger(__name__).warning("warning: %s: %s", source, warning)
    return scenario


def read_scenario(source: str | Path, changes: Mapping[str, Any] | None = None) -> Scenario:
    """Load a scenario with no warnings, for those who show them another way or have already."""
    path = find_scenario(source)
    if _MAP_SUFFIXES.intersection(suffix.lower() for suffix in _last_suffixes(path)):
        raise InputError(f"{path}: is a map; make a scenario for it with `lomoro init {path}`")
    text = unpasted(decode(read_bytes(path, SCENARIO_SIZE)))
    document = parse(text, str(path))
    if document is None:
        raise InputError(f"{path}: is empty; `lomoro init MAP` writes a scenario to start from")
    try:
        return _checked(document, changes or {}, path.parent)
    except FieldError as error:
        if _was_changed(error.field, changes or {}):
            raise InputError(f"{path}, as changed: {error}") from None
        raise InputError(f"{path}:{line_of(text, error.field)}: {error}") from None


def vary(scenario: Scenario, changes: Mapping[str, Any]) -> Scenario:
    """Return `scenario` with keys set by their dotted paths, checked again.

    A default that follows from other keys, such as a station's `radius`, is worked out anew.
    """
    document = _document_of(scenario)
    for name, keys in DERIVED.items():
        sections, written = getattr(scenario, name), document[name]
        pairs = zip(sections, written, strict=True) if name != "rules" else [(sections, written)]
        for section, entry in pairs:
            for key in set(keys) - section.model_fields_set:
                del entry[key]
    try:
        return _checked(document, changes, Path())
    except FieldError as error:
        raise InputError(f"{scenario.name}, as changed: {error}") from None


def save_scenario(scenario: Scenario, path: Path) -> None:
    """Write `scenario` with its map inline and its tracks beside it. It loads as an equal one."""
    document = _document_of(scenario)
    document.update(save_ground(scenario, path))
    for (key, index), group in scenario.movers.items():
        if group.tracks:
            name = document[key][index]["tracks"] = f"{path.stem}.{key}.{index}.csv"
            write_tracks(group.tracks, path.with_name(name))
    text = yaml.dump(
        document,
        Dumper=_DUMPER,
        sort_keys=False,
        default_flow_style=None,
        allow_unicode=True,
    )
    path.write_text(text, encoding="utf-8")


def find_scenario(source: str | Path) -> Path:
    # Unlike `Path`, `os.path` answers False for a name that is too long to exist.
    if os.path.exists(source) and not os.path.isdir(source):  # noqa: PTH110, PTH112
        return Path(source)
    ours = {path.stem: path for path in sorted(shipped("config").glob("*.yaml"))}
    if str(source) in ours:
        return ours[str(source)]
    raise InputError(
        f"{source}: no such file, and no shipped scenario has that name; {suggestion(source, ours)}"
    )


def _last_suffixes(path: Path) -> list[str]:
    return path.suffixes[-2:] if path.suffix.lower() in (".gz", ".bz2", ".xz") else [path.suffix]


def _document_of(scenario: Scenario) -> dict[str, Any]:
    document = scenario.model_dump(mode="json", exclude_none=True)
    document["rules"].setdefault("ceiling", "none")
    if math.isinf(scenario.duration):
        del document["duration"]
    for station, written in zip(scenario.stations, document["stations"], strict=True):
        if station.swap_time and not station.charges_spares:
            del written["charge_rate"]
    for (key, index), group in scenario.movers.items():
        if not group.is_built_in or document[key][index].get("places"):
            del document[key][index]["count"]
        if group.tracks:
            document[key][index]["tracks"] = group.tracks
    return document


def _checked(document: Any, changes: Mapping[str, Any], folder: Path) -> Scenario:
    for key, value in changes.items():
        document = _changed(document, key.split("."), value, ())
    document = migrated(document)
    if not isinstance(document, dict):
        return read(Scenario, document)  # which says what is wrong
    roads, frame = read_site(document, folder)
    document, roads = with_places(document, folder, roads, frame)
    document = with_ground_files(document, folder)
    document = with_tracks(with_plain_energy(document), folder, frame)
    scenario = read(Scenario, with_zones(document, folder, roads), frame=frame)
    ground_notes(scenario)  # reads the ground's files, so that a fault in one is refused now
    return scenario


def _changed(holder: Any, parts: list[str], value: Any, field: Field) -> Any:
    """Return a copy with one value set. The original may be shared, through a YAML alias."""
    if not parts:
        return value
    key, *rest = parts
    if holder is None or isinstance(holder, dict):
        holder = holder or {}
        return holder | {key: _changed(holder.get(key), rest, value, (*field, key))}
    if not isinstance(holder, list | tuple):
        raise FieldError((*field, key), f"cannot be set, as {dotted(field)} is a single value")
    if key not in map(str, range(len(holder))):
        remedy = f"count from 0 to {len(holder) - 1}" if holder else "it is empty"
        raise FieldError((*field, key), f"{dotted(field)} has no entry {quoted(key)}; {remedy}")
    index = int(key)
    item = _changed(holder[index], rest, value, (*field, index))
    return [*holder[:index], item, *holder[index + 1 :]]


def _was_changed(field: Field, changes: Mapping[str, Any]) -> bool:
    parts = list(map(str, field))
    return bool(parts) and any(
        all(a == b for a, b in zip(parts, key.split("."), strict=False)) for key in changes
    )
