"""Telling a file's format from its content, whatever the file is called."""

import json
from dataclasses import replace
from pathlib import Path
from typing import Any

from lomoro.refusal import FieldError, quoted
from lomoro.scenario.limits import MAP_SIZE, MAP_STREAMED_SIZE
from lomoro.scenario.maps.drawing import CUT_OUT, Drawing, MapError, Request
from lomoro.scenario.maps.formats.archives import (
    SHAPEFILE_PARTS,
    UNPACK_OR_CUT,
    ZIP,
    decompressed,
    from_zip,
)
from lomoro.scenario.maps.formats.ed269 import read_ed269
from lomoro.scenario.maps.formats.geojson import read_geojson
from lomoro.scenario.maps.formats.gpx import read_gpx
from lomoro.scenario.maps.formats.graphml import read_graphml
from lomoro.scenario.maps.formats.kml import placemarks
from lomoro.scenario.maps.formats.markup import (
    parse_json,
    parse_xml,
    refuse_too_many_elements,
    undeclared,
    xml_root,
)
from lomoro.scenario.maps.formats.nav2 import read_route_graph
from lomoro.scenario.maps.formats.osm import read_osm_pbf, read_osm_xml, read_overpass_json
from lomoro.scenario.maps.formats.plan import read_plan
from lomoro.scenario.maps.formats.sandbox import read_in_sandbox
from lomoro.scenario.maps.formats.sumo import read_sumo
from lomoro.scenario.parsing.text import decode, read_bytes

_STREAMED = {b"\x00\x00\x27\x0a": ".shp", b"SQLite format 3\x00": ".gpkg", b"PAR1": ".parquet"}
_ESRI_MEMBERS = ("geometryType", "spatialReference", "hasZ", "hasM", "fields", "features")


def read_drawing(path: Path, request: Request) -> Drawing:
    """Raises a `FieldError` for a fault in `request`, and otherwise a `MapError`."""
    try:
        return _read_path(path, request)
    except FieldError as error:
        if error.field in (("layer",), ("bbox",), ("crs",)):
            raise
        raise MapError(str(error)) from None
    except OSError as error:
        raise MapError(f"cannot be read: {error.strerror}") from None
    except RecursionError:
        raise MapError("is nested far deeper than any map; export it again") from None
    except MemoryError:
        raise MapError(f"does not fit in memory; {CUT_OUT}") from None


def _read_path(path: Path, request: Request) -> Drawing:
    if not path.is_file():  # such as a pipe, which can be read only once
        return _read_content(read_bytes(path, MAP_SIZE), request)
    if path.suffix.lower() in SHAPEFILE_PARTS[1:]:
        raise MapError("is one part of a Shapefile; name the part that ends in .shp")
    with path.open("rb") as file:
        head = file.read(16)
    suffix = _streamed_as(head)
    limit = MAP_STREAMED_SIZE if suffix else MAP_SIZE
    if path.stat().st_size > limit.most:
        advice = "unpack it, and name the map inside" if head.startswith(ZIP) else CUT_OUT
        raise MapError(f"is over the limit of {limit}; {advice}")
    if not suffix:
        return _read_content(read_bytes(path, MAP_SIZE), request)
    beside = {
        other.suffix.lower(): other
        for other in (path.parent.iterdir() if suffix == ".shp" else ())
        if other.stem.lower() == path.stem.lower() and other.suffix.lower() in SHAPEFILE_PARTS
    }
    return read_in_sandbox(suffix, beside | {suffix: path}, request)


def _streamed_as(content: bytes) -> str:
    return next((suffix for mark, suffix in _STREAMED.items() if content.startswith(mark)), "")


def _read_content(content: bytes, request: Request) -> Drawing:
    content, beside = decompressed(content, MAP_SIZE, UNPACK_OR_CUT), dict[str, bytes]()
    if content.startswith(ZIP):
        beside, layer = from_zip(content, request)
        content, request = beside.get(".shp") or beside.popitem()[1], replace(request, layer=layer)
    if suffix := _streamed_as(content):
        return read_in_sandbox(suffix, beside | {suffix: content}, request)
    if b"OSMHeader" in content[:32]:
        return read_osm_pbf(content, _without_layers(request))
    text = decode(content)
    del content
    if not text.strip():
        raise MapError("is empty; export it again")
    if text.lstrip().startswith(("{", "[", "\x1e")):
        return _read_json(parse_json(text), _without_layers(request))
    return _read_xml(undeclared(text), request)


def _without_layers(request: Request) -> Request:
    if request.layer is not None:
        request.named_layer([])
    return request


def _read_json(documents: list[Any], request: Request) -> Drawing:
    match documents:
        case [{"elements": _} as document]:
            return read_overpass_json(document, request)
        case [{"fileType": "Plan"} | {"geoFence": _} as document]:
            return read_plan(document, request)
        case [{"exceededTransferLimit": True} | {"properties": {"exceededTransferLimit": True}}]:
            raise MapError("is only the first page of an ArcGIS query; ask for a smaller area")
        case [{"geometryType": _} as document]:
            # Nothing else is passed on, so that GDAL cannot take it for another format.
            known = {key: document[key] for key in _ESRI_MEMBERS if key in document}
            return read_in_sandbox(".json", {".json": _esri_text(known)}, request)
        case [document] if zones := read_ed269(document, request):
            return zones
        case [dict(document)] if graph := read_route_graph(document):
            return graph
        case [[_, *_] as features]:
            documents = features
    return read_geojson(documents, request)


def _esri_text(document: dict[str, Any]) -> bytes:
    """Our parser made every number a float, and GDAL wants a `wkid` whole."""
    reference = document.get("spatialReference")
    for key, value in reference.items() if isinstance(reference, dict) else ():
        if isinstance(value, float) and value.is_integer():
            document["spatialReference"][key] = int(value)
    return json.dumps(document).encode()


def _read_xml(text: str, request: Request) -> Drawing:
    match xml_root(text):
        case "osm":
            return read_osm_xml(text, _without_layers(request))
        case "graphml" if _without_layers(request):
            return read_graphml(text)
        case "net" if _without_layers(request):
            return read_sumo(text)
        case "kml" | "Document":
            content, remarks = placemarks(parse_xml(text, "KML"), request)
            drawing = read_in_sandbox(".kml", {".kml": content}, replace(request, layer=None))
            drawing.remarks += remarks
            return drawing
        case "gpx":
            refuse_too_many_elements(text)
            return read_gpx(text, request)
    raise MapError(
        f"is in none of the formats that docs/maps.md lists, as it starts with "
        f"{quoted(text.lstrip()[:20])}; convert it, as with `ogr2ogr converted.gpkg FILE`"
    )
