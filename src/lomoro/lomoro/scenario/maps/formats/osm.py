"""OpenStreetMap data: XML and PBF, files from JOSM, and Overpass's answers in XML or JSON."""

import html
import math
import re
from array import array
from collections.abc import Collection, Iterable, Iterator, Mapping
from itertools import groupby, islice
from typing import Any

import numpy as np
import osmium

from lomoro.model.geometry import Point
from lomoro.refusal import Field, FieldError, shortened
from lomoro.scenario.limits import OSM_OBJECTS, OSM_POINTS
from lomoro.scenario.maps.drawing import (
    CUT_OUT,
    DEGREES,
    OSM_CREDIT,
    SAMPLE,
    Drawing,
    Feature,
    MapError,
    Request,
    Shape,
)
from lomoro.scenario.maps.formats.markup import json_list, json_object
from lomoro.scenario.parsing.text import number

_KEYS = ("highway", "area", "oneway", "junction")
_NOWHERE = osmium.osm.Location().x
_UNKNOWN = (math.nan, math.nan)
_REMARK = re.compile(r"<remark>([^<]*)")
_DELETED_WAY = re.compile(r"<way\s(?=[^<>]*\baction=['\"]delete)[^<>]*?\bid=['\"](-?\d{1,19})")


def read_osm_xml(text: str, request: Request) -> Drawing:
    for remark in _REMARK.findall(text):
        _refuse_failed_query(html.unescape(remark))
    # JOSM keeps what was deleted in the file, until that is uploaded.
    deleted = set(map(int, _DELETED_WAY.findall(text))) if "action=" in text else set()
    return _read(osmium.io.FileBuffer(text.encode(), "osm"), request, deleted)


def read_osm_pbf(content: bytes, request: Request) -> Drawing:
    return _read(osmium.io.FileBuffer(content, "pbf"), request, ())


def read_overpass_json(document: dict[str, Any], request: Request) -> Drawing:
    _refuse_failed_query(str(document.get("remark", "")))
    ways, nodes, unknown = _Ways(request), {}, 0
    for index, element in enumerate(json_list(document["elements"], ("elements",))):
        field = ("elements", index)
        kind = json_object(element, field).get("type")
        if kind == "node" and "lat" in element:
            nodes[_id(element.get("id"), field)] = _place(element, field)
        elif kind == "way":
            ways.add(json_object(element.get("tags", {}), (*field, "tags")), _nodes(element, field))
        elif kind not in ("node", "relation"):
            unknown += 1
    drawing = ways.drawing(nodes.items())
    drawing.dropped["elements that are no node, way or relation"] = unknown
    return drawing


def _refuse_failed_query(remark: str) -> None:
    if "error" in remark.casefold():
        raise MapError(
            f"is incomplete, as its Overpass query failed ({shortened(remark.strip(), 120)}); "
            "ask for a smaller area, or add [timeout:900]"
        )


class _Ways:
    """The ways that may be roads, in flat arrays, so that a region's extract fits in memory."""

    def __init__(self, request: Request) -> None:
        if Shape.LINE is not request.shapes[0]:
            raise MapError("is OpenStreetMap data; save the areas that you want as GeoJSON")
        self._request, self._others = request, 0
        self._tags: list[dict[str, Any]] = []
        self._starts, self._places = [0], array("d")
        self.ids = array("q")

    def add(self, tags: Any, nodes: Iterable[tuple[int, Point]]) -> None:
        """Each node has its id, and its place if the way gives that."""
        if "highway" not in tags and len(tags):  # one with no tags at all may be drawn by hand
            self._others += 1
            return
        for name, place in nodes:
            self.ids.append(name)
            self._places.extend(place)
        self._tags.append({key: tags[key] for key in _KEYS if key in tags})
        self._starts.append(len(self.ids))
        if not self._request.bbox:
            self._request.refuse_too_many(len(self.ids))
        if len(self.ids) > OSM_POINTS.most:
            raise MapError(f"is over the limit of {OSM_POINTS}; {CUT_OUT}")

    def drawing(self, nodes: Iterable[tuple[int, Point]]) -> Drawing:
        ids, places = np.array(self.ids), np.array(self._places).reshape(-1, 2)
        known = np.fromiter(nodes, dtype=[("id", "i8"), ("place", "f8", 2)])
        known = known[~np.isnan(known["place"][:, 0])]
        known = known[known["id"].argsort(kind="stable")]
        if len(known):
            rows = np.minimum(np.searchsorted(known["id"], ids), len(known) - 1)
            found = (known["id"][rows] == ids) & np.isnan(places[:, 0])
            places[found] = known["place"][rows[found]]
        drawing = Drawing(crs=DEGREES, is_network=True, credit=OSM_CREDIT)
        ways = list(zip(self._tags, map(slice, self._starts, self._starts[1:]), strict=True))
        roads = [way for way in ways if way[0]] or ([] if self._others else ways)
        drawing.dropped["ways that are not roads"] = self._others + len(ways) - len(roads)
        missing, count = set(), 0
        for tags, span in self._in_box(roads, places):
            self._request.refuse_too_many(count := count + span.stop - span.start)
            missing.update(ids[span][np.isnan(places[span, 0])].tolist())
            # A way is cut at a missing node: a line across the hole would be no road.
            for is_hole, stretch in groupby(places[span].tolist(), lambda p: math.isnan(p[0])):
                if not is_hole and len(points := [(x, y) for x, y in stretch]) > 1:
                    drawing.features.append(Feature(Shape.LINE, points, tags))
        drawing.dropped["nodes that ways name and the file lacks"] = len(missing)
        if missing and not drawing.features:
            drawing.remarks.append("With Overpass, end the query in `out geom;`")
        return drawing

    def _in_box(
        self, ways: list[tuple[dict[str, Any], slice]], places: np.ndarray
    ) -> list[tuple[dict[str, Any], slice]]:
        if not self._request.bbox or self._request.crs:
            return ways
        west, south, east, north = self._request.bbox
        lon, lat = places.T
        # A way reaches the box only if it has a point on the inner side of each edge.
        sides = np.packbits([lon >= west, lon <= east, lat >= south, lat <= north], axis=0)[0]
        inside = [way for way in ways if np.bitwise_or.reduce(sides[way[1]]) == 0b11110000]
        return inside or ways[:SAMPLE]


def _read(source: osmium.io.FileBuffer, request: Request, deleted: Collection[int]) -> Drawing:
    # Two passes, as Overpass writes ways before their nodes, and JOSM writes negative ids, which
    # osmium's own store of locations does not take.
    ways = _Ways(request)
    try:
        for way in _objects(source, osmium.osm.WAY):
            if way.visible and way.id not in deleted:
                ways.add(way.tags, ((node.ref, _location(node.location)) for node in way.nodes))
        wanted = set(ways.ids)  # osmium's IdFilter would take a bit for every id in the world
        return ways.drawing(
            (node.id, _location(node.location))
            for node in _objects(source, osmium.osm.NODE)
            if node.id in wanted
        )
    except MapError:
        raise
    except (RuntimeError, ValueError, IndexError, osmium.InvalidLocationError) as error:
        raise MapError.invalid("OpenStreetMap data", error) from None


def _objects(source: osmium.io.FileBuffer, kind: Any) -> Iterator[Any]:
    """A small PBF file can hold any number."""
    objects = iter(osmium.FileProcessor(source, kind))
    yield from islice(objects, OSM_OBJECTS.most)
    if next(objects, None):
        raise MapError(f"is over the limit of {OSM_OBJECTS}; {CUT_OUT}")


def _location(location: osmium.osm.Location) -> Point:
    if location.x == _NOWHERE:
        return _UNKNOWN
    # Unchecked, so that a swap of latitude and longitude can be told later.
    return location.lon_without_check(), location.lat_without_check()


def _nodes(way: Mapping[str, Any], field: Field) -> Iterator[tuple[int, Point]]:
    ids = json_list(way.get("nodes", []), (*field, "nodes"))
    inline = json_list(way.get("geometry", []), (*field, "geometry"))
    for k in range(max(len(ids), len(inline))):
        name = _id(ids[k], (*field, "nodes", k)) if k < len(ids) else 0
        is_given = k < len(inline) and inline[k] is not None
        yield name, _place(inline[k], (*field, "geometry", k)) if is_given else _UNKNOWN


def _id(value: Any, field: Field) -> int:
    try:
        return int(number(value))
    except ValueError as error:
        raise FieldError(field, f"its id {error}") from None


def _place(node: Any, field: Field) -> Point:
    lon, lat = json_object(node, field).get("lon"), node.get("lat")
    try:
        return number(lon), number(lat)
    except ValueError as error:
        raise FieldError(field, f"`lat` or `lon` {error}") from None
