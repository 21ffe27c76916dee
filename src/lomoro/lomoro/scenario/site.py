"""A scenario's `map`, from a file or inline, as roads in metres."""

from pathlib import Path
from typing import Any

import numpy as np

from lomoro.errors import InputError
from lomoro.refusal import FieldError
from lomoro.scenario.earth import MapFrame
from lomoro.scenario.maps.map_file import MapFile
from lomoro.scenario.parsing.coercion import read
from lomoro.scenario.parsing.degrees import split_place
from lomoro.scenario.parsing.text import find_file
from lomoro.scenario.schema import Origin, RoadMap

_MAP = ("map",)


def read_site(document: dict[str, Any], folder: Path) -> tuple[RoadMap, MapFrame | None]:
    """Return the roads, and their place on the Earth if the map is geographic."""
    section = document.get("map", {})
    if isinstance(section, dict) and section.keys() <= {"origin", "credit"}:
        section = {"nodes": {}, "roads": (), "origin": _origin_at(document.get("pad"))} | section
    keys = set(section) if isinstance(section, dict) else set()
    if "file" in keys and keys & {"nodes", "roads"}:
        raise FieldError(_MAP, "give either `file`, or `nodes` and `roads`")
    if keys and not keys & {"nodes", "roads"}:
        roads = _from_file(read(MapFile, section, _MAP), folder)
        return roads, MapFrame(roads.origin) if roads.origin else None
    origin = _inline_origin(section) if keys else None
    if origin is None:
        return read(RoadMap, section, _MAP), None
    frame = MapFrame(origin)
    return read(RoadMap, section | {"origin": origin}, _MAP, frame), frame


def _from_file(source: MapFile, folder: Path) -> RoadMap:
    from lomoro.scenario.maps.reading import read_map  # only map files need its libraries

    path = find_file(source.file, folder, (*_MAP, "file"))
    try:
        return read_map(path, source)
    except FieldError as error:
        raise FieldError((*_MAP, *error.field), error.reason) from None
    except InputError as error:
        raise FieldError((*_MAP, "file"), str(error)) from None


def _origin_at(pad: object) -> object:
    """A site without roads has its origin at the pad, if that is given in degrees."""
    place = split_place(pad) if isinstance(pad, str) else pad
    return read(Origin, place, ("pad",)) if isinstance(place, dict) else None


def _inline_origin(section: dict[str, Any]) -> Origin | None:
    """Return the stated origin, or the middle of the nodes if all are given in degrees."""
    if section.get("origin") is not None:
        return read(Origin, section["origin"], (*_MAP, "origin"))
    nodes = section.get("nodes")
    if not nodes or not isinstance(nodes, dict):
        return None
    if not all(isinstance(node, dict) for node in nodes.values()):
        return None
    places = [read(Origin, node, (*_MAP, "nodes", name)) for name, node in nodes.items()]
    return MapFrame.centred_on(np.array([(place.lon, place.lat) for place in places])).origin
