"""Telling a map's format from its content, whatever the file is called."""

import bz2
import gzip
import io
import lzma
import re
import zlib
from collections.abc import Callable
from typing import Any

from lomoro.scenario.limits import MAP_SIZE
from lomoro.scenario.maps.drawing import Drawing, MapError
from lomoro.scenario.maps.geojson import read_geojson
from lomoro.scenario.maps.graphml import read_graphml
from lomoro.scenario.maps.osm import read_osm
from lomoro.scenario.text import decode, read_within

_UNPACKERS: dict[bytes, Callable[[io.BytesIO], Any]] = {
    b"\x1f\x8b": gzip.open,
    b"BZh": bz2.open,
    b"\xfd7zXZ": lzma.open,
}
_DECLARATION = re.compile(r"\A\s*<\?xml[^>]*\?>")
_ROOT = re.compile(r"<(?:\w+:)?(osm|graphml)[\s>/]")


def read_drawing(content: bytes) -> Drawing:
    content = _unpacked(content)
    if b"OSMHeader" in content[:32]:
        return read_osm(content, "pbf")
    if content.startswith(b"PK\x03\x04"):
        raise MapError("is a zip archive; unpack it, and name the map inside")
    text = decode(content)
    if not text.strip():
        raise MapError("is empty; export it again")
    if text.lstrip().startswith("{"):
        return read_geojson(text)
    root = _ROOT.search(text) if text.lstrip().startswith("<") else None
    if root is None:
        raise MapError(
            "is not OpenStreetMap XML or PBF, GeoJSON or GraphML; convert it, as with "
            "`ogr2ogr roads.geojson FILE`"
        )
    if "<!ENTITY" in text[: root.end()] or "<!DOCTYPE" in text[: root.end()]:
        raise MapError("declares XML entities or a DOCTYPE, which no map needs; remove that")
    # The text is decoded by now, so the encoding that it declares no longer holds.
    text = _DECLARATION.sub(lambda match: "\n" * match[0].count("\n"), text)
    return read_osm(text.encode(), "osm") if root[1] == "osm" else read_graphml(text)


def _unpacked(content: bytes) -> bytes:
    for mark, unpack in _UNPACKERS.items():
        if content.startswith(mark):
            try:
                with unpack(io.BytesIO(content)) as file:
                    unpacked = read_within(file, MAP_SIZE)
            except (OSError, EOFError, zlib.error, lzma.LZMAError) as error:
                raise MapError(f"cannot be unpacked ({error}); download it again") from None
            if unpacked is None:
                raise MapError(f"is over the limit of {MAP_SIZE}; cut out your site")
            return unpacked
    return content
