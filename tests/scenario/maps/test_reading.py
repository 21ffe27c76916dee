import bz2
import gzip
import json
import lzma
import math

import networkx as nx
import numpy as np
import osmium
import pytest
from pyproj import Transformer
from tests.scenario.samples import (
    EAST,
    MAPS,
    MIDDLE,
    NODES,
    NORTH,
    PATH,
    STREET,
    WEST,
    geojson,
    graphml,
    osm,
    refusal,
    write,
)

from lomoro.scenario.limits import Limit


def pieces(road_map):
    return {frozenset(road_map.nodes[name] for name in road) for road in road_map.roads}


def degrees(road_map):
    return sorted(degree for _, degree in nx.Graph(road_map.roads).degree if degree != 2)


SAVED = {
    "plain": str.encode,
    "marked": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.replace("UTF-8", "UTF-16").encode("utf-16"),
    "latin-1": lambda text: text.replace("UTF-8", "ISO-8859-1").encode("latin-1"),
    "windows": lambda text: ("\n" + text).replace("\n", "\r\n").encode(),
    "gzip": lambda text: gzip.compress(text.encode()),
    "bzip2": lambda text: bz2.compress(text.encode()),
    "xz": lambda text: lzma.compress(text.encode()),
}


@pytest.mark.parametrize("save", SAVED.values(), ids=SAVED)
@pytest.mark.parametrize("name", MAPS)
def test_every_format_however_saved_gives_the_same_roads(read, name, save):
    road_map = read(save(MAPS[name]), name=name.upper(), origin={"lat": 35.7, "lon": 139.7})
    # A thousandth of a degree at this latitude, on WGS 84.
    ends = [(-90.504, 0), (90.504, 0), (0, 110.953)]
    assert pieces(road_map) == {frozenset({(0, 0), end}) for end in ends}


def test_pbf_gives_what_xml_does(read, tmp_path):
    with osmium.SimpleWriter(str(tmp_path / "site.osm.pbf")) as writer:
        for item in osmium.FileProcessor(str(write(tmp_path / "a.osm", MAPS["site.osm"]))):
            writer.add(item)
    assert read((tmp_path / "site.osm.pbf").read_bytes()) == read(MAPS["site.osm"])


def test_a_way_is_cut_at_a_missing_node(read):
    road_map = read(osm(NODES, [([98, 1, 2, 99, 3, 4], STREET)]))
    assert degrees(road_map) == [1, 1, 1, 1]
    assert "Dropped nodes that ways name and the file lacks: 2" in road_map.notes
    assert road_map.notes[-1].startswith("Separate pieces, kept: 1, with 91 m")


def test_ways_may_come_first_and_ids_be_negative(read):
    text = osm(
        {-k: place for k, place in NODES.items()}, [([-1, -2, -3], STREET), ([-2, -4], PATH)]
    )
    lines = text.split("\n")
    assert read("\n".join(lines[:2] + lines[-2:1:-1] + lines[-1:])).nodes.keys() == {
        f"n{k}" for k in NODES
    }


def test_what_is_not_a_road_is_dropped_and_counted(read):
    square = {"highway": "pedestrian", "area": "yes"}
    others = [
        ([1, 4], {"building": "yes"}),
        ([1, 4, 3, 1], square),
        ([3, 4], {"highway": "proposed"}),
    ]
    assert read(osm(NODES, [([1, 2], STREET), *others])).notes == (
        "Dropped ways that are not roads: 1",
        "Dropped outlines of areas: 1",
        "Dropped lines of other `kinds`: 1 `proposed`",
    )


@pytest.mark.parametrize("name", MAPS)
@pytest.mark.parametrize(("kinds", "count"), [("drive", 2), (["footway"], 1), (["walk"], 3)])
def test_kinds_choose_the_roads(read, name, kinds, count):
    assert len(read(MAPS[name], kinds=kinds).roads) == count


def test_a_curve_is_kept_once_whichever_way_its_line_is_drawn(read):
    bend = {"geometry": "LINESTRING (0 0, 10 5, 20 5, 30 0)", "highway": "['service', 'path']"}
    text = graphml({"a": (0, 0), "b": (30, 0)}, [("b", "a", bend), ("a", "b", bend)])
    road_map = read(text, crs="local", kinds="path")
    assert sum(math.dist(*piece) for piece in pieces(road_map)) == pytest.approx(10 + 2 * 125**0.5)
    assert road_map.origin is None


@pytest.mark.parametrize("code", [3857, 32654, 6677])  # the last one lists north before east
def test_any_coordinate_system_gives_true_metres(read, code):
    convert = Transformer.from_crs(4326, code, always_xy=True).transform
    lines = [
        [convert(*point) for point in line] for line in ([WEST, MIDDLE, EAST], [MIDDLE, NORTH])
    ]
    stated = {"type": "name", "properties": {"name": f"urn:ogc:def:crs:EPSG::{code}"}}
    expected = np.array(list(read(MAPS["site.geojson"]).nodes.values()))
    for road_map in read(geojson(*lines, crs=stated)), read(geojson(*lines), crs=f"EPSG:{code}"):
        assert np.array(list(road_map.nodes.values())) == pytest.approx(expected, abs=0.002)


ACROSS, UP = [(0, 0), (100, 0)], [(50, -40), (50, 40)]
TWO_JUNCTIONS = [[(0, 0), (10, 0), (90, 0), (100, 0)], [(10, 0), (10, 9)], [(90, 0), (90, 9)]]


@pytest.mark.parametrize(
    ("lines", "keys", "junctions"),
    [
        ([ACROSS, [(50, 0), (50, 40)]], {}, [3]),
        ([ACROSS, [(50, 0.2), (50, 40)]], {}, [3]),
        ([ACROSS, [(50, 2), (50, 40)]], {}, []),
        ([ACROSS, [(50, 2), (50, 40)]], {"snap": 3}, [3]),
        ([ACROSS, UP], {}, [4]),
        ([ACROSS, UP], {"join_crossings": False}, []),
        ([ACROSS, (UP, {"bridge": "yes"})], {}, []),
        ([ACROSS, (UP, {"bridge": "None", "layer": 0})], {}, [4]),
        ([*TWO_JUNCTIONS, UP], {}, [3, 3]),
        ([*TWO_JUNCTIONS, UP], {"join_crossings": True}, [3, 3, 4]),
        ([*TWO_JUNCTIONS, [(50, 0), (50, 40)]], {}, [3, 3, 3]),
        ([*TWO_JUNCTIONS, [(50, -0.1), (50, 40)]], {}, [3, 3, 3]),
        ([ACROSS, [(30, 0), (70, 0), (70, 9)]], {}, [3]),
        ([[(0, 0), (0.1, 0), (0.2, 0), (50, 0)]], {}, []),
    ],
)
def test_junctions_are_found_in_the_middle_of_lines(read, lines, keys, junctions):
    found = degrees(read(geojson(*lines), crs="local", **keys))
    assert [degree for degree in found if degree > 2] == junctions


def test_two_ends_that_nearly_meet_become_one_road(read):
    assert degrees(read(geojson(ACROSS, [(100.1, 0), (200, 0)]), crs="local")) == [1, 1]


def test_the_largest_piece_is_the_longest(read):
    short = [(k, 50) for k in range(9)]
    assert len(read(geojson(short, ACROSS), crs="local", largest_piece=True).roads) == 1


def test_other_geometries_are_read_or_counted(read):
    parts = [
        {"type": "MultiLineString", "coordinates": [[["0", "0", 7], [1e1, 0, 7]], ACROSS[:1]]},
        {"type": "Point", "coordinates": [0, 0]},
    ]
    road_map = read(json.dumps({"type": "GeometryCollection", "geometries": parts}), crs="local")
    assert pieces(road_map) == {frozenset({(0, 0), (10, 0)})}
    assert len(road_map.notes) == 2


BAD_MAPS = [
    (geojson([WEST[::-1], EAST[::-1]]), {}, "has latitude and longitude swapped"),
    (geojson([(325000, 673000), (325100, 673000)]), {}, "set `crs` to its coordinate system"),
    (geojson([(0, 0), (50, 50)]), {}, "or to `local` for plain metres"),
    (geojson([WEST, (math.nan, 1)]), {}, "features.0.geometry.coordinates.1: needs a finite"),
    (geojson([WEST, (139, 7, 35, 7)]), {}, "coordinates.1: has 4 whole numbers; write decimals"),
    (geojson([WEST, WEST]), {}, "has no road that is a millimetre long"),
    (geojson(), {}, "has no roads"),
    ('{"type": "Feature",\n "type": 1}', {}, "`type` is given twice"),
    ('{"type": "Linestring"}', {}, "did you mean `LineString`?"),
    ('{"type":\n oops}', {}, "line 2, column 2: not valid JSON"),
    ('{"a":' * 100_000, {}, "is nested far deeper"),
    ('{"elements": []}', {}, "has no roads"),
    (MAPS["site.geojson"], {"crs": "EPSG:0"}, "map.crs: the coordinate system `EPSG:0` is unknown"),
    (MAPS["site.osm"], {"kinds": "footwy"}, "did you mean `footway`?"),
    (MAPS["site.osm"], {"kinds": "motorway"}, "the map has `residential`, `footway`"),
    (MAPS["site.osm"][:-20], {}, "is not valid OpenStreetMap data (XML parsing error at line 8"),
    (MAPS["site.osm"].replace("35.701", "35,701"), {}, "is not valid OpenStreetMap data"),
    (osm({1: WEST[::-1], 2: EAST[::-1]}, [([1, 2], PATH)]), {}, "latitude and longitude swapped"),
    ('<!DOCTYPE osm [<!ENTITY a "<osm >">]><osm version="0.6">&a;</osm>', {}, "declares XML"),
    (MAPS["site.graphml"].replace("35.701", "35,701"), {}, "node `4`: needs a number, not `35,"),
    (graphml({1: WEST}, [(1, 2, {})]), {}, "node `2` has no position"),
    (graphml(NODES, [(1, 2, {"geometry": "POINT (1 2)"})]), {}, "needs a WKT LINESTRING"),
    (gzip.compress(b"<osm>" * 99, mtime=0)[:-9], {}, "cannot be unpacked"),
    (b"", {}, "is empty"),
    ('{"name": "ソ"}'.encode("cp932"), {}, "save it as UTF-8"),
    (geojson(*([(k, 0), (-k, 9)] for k in range(500))), {"crs": "local"}, "100,000 crossings"),
    (b"PK\x03\x04", {}, "cannot be unpacked"),
    ("x,y\n1,2\n", {}, "is in none of the formats"),
]


@pytest.mark.parametrize(("content", "keys", "message"), BAD_MAPS, ids=[m for *_, m in BAD_MAPS])
def test_a_bad_map_gets_one_clear_message(read, content, keys, message):
    assert message in refusal(read, content, **keys)


def test_a_small_file_that_unpacks_beyond_the_limit_is_refused(read, monkeypatch):
    monkeypatch.setattr("lomoro.scenario.maps.formats.choice.MAP_SIZE", Limit(1000, "bytes"))
    assert "over the limit of 1,000 bytes" in refusal(read, gzip.compress(b" " * 100_000))
