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
import shapely
from numpy.typing import NDArray

from lomoro.model.airspace.outlines import polygons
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

Tags = dict[str, Any]

_ROAD_KEYS = {"highway", "area", "oneway", "junction", "tunnel", "covered"}
_NOWHERE = osmium.osm.Location().x
_UNKNOWN = (math.nan, math.nan)
_REMARK = re.compile(r"<remark>([^<]*)")
_DELETED_WAY = re.compile(r"<way\s(?=[^<>]*\baction=['\"]delete)[^<>]*?\bid=['\"](-?\d{1,19})")
_DRAWN_MEMBER = re.compile(
    r"(<member\s[^<>]*?\bref=(['\"]-?\d+['\"])[^<>]*)>((?:\s*<nd\b[^<>]*>)*)\s*</member>"
)


def read_osm_xml(text: str, request: Request) -> Drawing:
    for remark in _REMARK.findall(text):
        _refuse_failed_query(html.unescape(remark))
    # JOSM keeps what was deleted in the file, until that is uploaded.
    deleted = set(map(int, _DELETED_WAY.findall(text))) if "action=" in text else set()
    # Overpass's `out geom` draws a relation's ways inside it, where osmium takes none.
    if members := _DRAWN_MEMBER.findall(text):
        ways = "".join(f"<way id={name}>{nodes}</way>" for _, name, nodes in members)
        text = _DRAWN_MEMBER.sub(r"\1/>", text).replace("</osm>", f"{ways}</osm>")
    return _read(osmium.io.FileBuffer(text.encode(), "osm"), request, deleted)


def read_osm_pbf(content: bytes, request: Request) -> Drawing:
    return _read(osmium.io.FileBuffer(content, "pbf"), request, ())


def read_overpass_json(document: dict[str, Any], request: Request) -> Drawing:
    _refuse_failed_query(str(document.get("remark", "")))
    ways, nodes, unknown = _Ways(request), {}, 0
    drawn: list[tuple[Mapping[str, Any], Tags, Field]] = []
    for index, element in enumerate(json_list(document["elements"], ("elements",))):
        field: Field = ("elements", index)
        kind = json_object(element, field).get("type")
        tags = json_object(element.get("tags", {}), (*field, "tags"))
        if kind == "node" and "lat" in element:
            nodes[_id(element.get("id"), field)] = _place(element, field)
        elif kind == "way":
            drawn.append((element, tags, field))
        elif kind == "relation":
            members = [json_object(m, field) for m in json_list(element.get("members", []), field)]
            members = [m | {"id": m.get("ref")} for m in members if m.get("type") == "way"]
            ways.add_relation(tags, [_id(member["id"], field) for member in members])
            drawn += [(member, {}, field) for member in members if "geometry" in member]
        elif kind != "node":
            unknown += 1
    for way, tags, field in drawn:
        ways.add(_id(way.get("id", 0), field), tags, _nodes(way, field))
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
    """The ways that may be wanted, in flat arrays, so that a region's extract fits in memory."""

    def __init__(self, request: Request) -> None:
        if Shape.LINE is not request.shapes[0] and not request.of_buildings:
            raise MapError("is OpenStreetMap data; save the areas that you want as GeoJSON")
        self._request, self._others = request, 0
        self._ways: list[tuple[Tags, slice]] = []
        self._multipolygons: list[tuple[Tags, list[int]]] = []
        self._members: dict[int, slice | None] = {}
        self._places, self.ids = array("d"), array("q")

    def add_relation(self, tags: Any, ways: list[int]) -> None:
        """Relations come before ways. `tags` is a dictionary, or osmium's list."""
        if self._is_building(tags) and tags.get("type") == "multipolygon":
            self._multipolygons.append((dict(tags), ways))
            self._members |= dict.fromkeys(ways)

    def add(self, name: int, tags: Any, nodes: Iterable[tuple[int, Point]]) -> None:
        """Each node has its id, and its place if the way gives that."""
        if self._request.of_buildings:
            is_wanted = self._is_building(tags)
        else:  # one with no tags at all may be drawn by hand
            is_wanted = "highway" in tags or not len(tags)
        if not is_wanted and name not in self._members:
            self._others += 1
            return
        start = len(self.ids)
        for node, place in nodes:
            self.ids.append(node)
            self._places.extend(place)
        if name in self._members:
            self._members[name] = slice(start, len(self.ids))
        if is_wanted:
            keys = dict(tags) if self._request.of_buildings else _ROAD_KEYS
            self._ways.append(
                ({k: tags[k] for k in keys if k in tags}, slice(start, len(self.ids)))
            )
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
        if self._request.of_buildings:
            drawing.features += self._buildings(places)
            return drawing
        roads = [way for way in self._ways if way[0]] or ([] if self._others else self._ways)
        drawing.dropped["ways that are not roads"] = self._others + len(self._ways) - len(roads)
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

    def _is_building(self, tags: Any) -> bool:
        return self._request.of_buildings and ("building" in tags or "building:part" in tags)

    def _buildings(self, places: NDArray[np.float64]) -> Iterator[Feature]:
        """A building that the edge of an extract cuts through keeps the corners that are left."""

        def corners(span: slice | None) -> list[Point]:
            return [(x, y) for x, y in places[span or slice(0)].tolist() if not math.isnan(x)]

        for tags, span in self._in_box(self._ways, places):
            yield Feature(Shape.AREA, corners(span), tags)
        for tags, members in self._multipolygons:
            ways = [way for name in members if len(way := corners(self._members[name])) > 1]
            rings = shapely.get_parts(shapely.line_merge(shapely.MultiLineString(ways)))
            closed = [[*ring.coords, ring.coords[0]] for ring in rings]
            for area in polygons(shapely.build_area(shapely.node(shapely.MultiLineString(closed)))):
                holes = [list(ring.coords) for ring in area.interiors]
                yield Feature(Shape.AREA, list(area.exterior.coords), tags, holes)

    def _in_box(
        self, ways: list[tuple[Tags, slice]], places: NDArray[np.float64]
    ) -> list[tuple[Tags, slice]]:
        if not self._request.bbox or self._request.crs:
            return ways
        west, south, east, north = self._request.bbox
        lon, lat = places.T
        # A way reaches the box only if it has a point on the inner side of each edge.
        sides = np.packbits([lon >= west, lon <= east, lat >= south, lat <= north], axis=0)[0]
        inside = [way for way in ways if np.bitwise_or.reduce(sides[way[1]]) == 0b11110000]
        return inside or ways[:SAMPLE]


def _read(source: osmium.io.FileBuffer, request: Request, deleted: Collection[int]) -> Drawing:
    # Each kind has a pass of its own, as Overpass writes ways before their nodes, and JOSM writes
    # negative ids, which osmium's own store of locations does not take.
    ways = _Ways(request)
    try:
        for relation in _objects(source, osmium.osm.RELATION) if request.of_buildings else ():
            ways.add_relation(relation.tags, [m.ref for m in relation.members if m.type == "w"])
        for way in _objects(source, osmium.osm.WAY):
            if way.visible and way.id not in deleted:
                ways.add(way.id, way.tags, ((n.ref, _location(n.location)) for n in way.nodes))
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
