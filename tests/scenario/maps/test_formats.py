"""One junction in every format, and what each format has of its own."""

import gzip
import json
import math
import re

import numpy as np
import pytest
import shapely
from pyproj import CRS, Transformer
from tests.scenario.maps.gis import (
    INPUTS,
    files_of,
    folder,
    kml,
    parquet,
    placemark,
    write_layer,
    zipped,
)
from tests.scenario.maps.test_reading import degrees, pieces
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
)

from lomoro.scenario.files import load_scenario, save_scenario
from lomoro.scenario.maps.map_file import MapFile
from lomoro.scenario.maps.reading import read_map

pytestmark = pytest.mark.usefixtures("in_process")

ORIGIN = {"lat": 35.7, "lon": 139.7}
WEST_END, EAST_END, NORTH_END = (-90.504, 0), (90.504, 0), (0, 110.953)
JUNCTION = {frozenset({(0, 0), end}) for end in (WEST_END, EAST_END, NORTH_END)}
EASTWARDS = {(WEST_END, (0, 0)), ((0, 0), EAST_END)}
LINES = [shapely.LineString([WEST, MIDDLE, EAST]), shapely.LineString([MIDDLE, NORTH])]
COLUMNS = {"highway": ["residential", "footway"], "oneway": ["yes", None]}
ROWS = [{"highway": "residential", "oneway": "yes"}, PATH]
WAYS = [([1, 2, 3], ROWS[0]), ([2, 4], PATH)]


def one_way(road_map):
    return {tuple(road_map.nodes[name] for name in piece) for piece in road_map.one_way}


def metres(road_map):
    return sum(math.dist(*piece) for piece in pieces(road_map))


def projected(code):
    convert = Transformer.from_crs(4326, code, always_xy=True).transform
    return [shapely.transform(line, lambda xy: np.column_stack(convert(*xy.T))) for line in LINES]


def written(name, shapes=LINES, **keys):
    return lambda tmp: write_layer(tmp / name, shapes, **COLUMNS | keys).read_bytes()


def shapefile(tmp, **keys):
    (tmp / "parts").mkdir(exist_ok=True)
    return files_of(write_layer(tmp / "parts" / "roads.shp", LINES, **COLUMNS | keys), "site/")


def overpass(inline):
    nodes = {k: {"lat": lat, "lon": lon} for k, (lon, lat) in NODES.items()}
    ways = [
        {"type": "way", "id": k, "nodes": ids, "tags": tags}
        | ({"geometry": [nodes[each] for each in ids]} if inline else {})
        for k, (ids, tags) in enumerate(WAYS)
    ]
    listed = [] if inline else [{"type": "node", "id": k, **place} for k, place in nodes.items()]
    return json.dumps({"elements": ways + listed})


def overpass_xml():
    place = lambda match: 'nd ref="{}" lon="{}" lat="{}"'.format(match[1], *NODES[int(match[1])])  # noqa: E731
    return re.sub(r'nd ref="(\d)"', place, osm({}, WAYS))


def josm():
    gone = (
        "<way id='-9' action='delete'><nd ref='1'/><nd ref='4'/><tag k='highway' v='path'/></way>"
    )
    return osm(NODES, WAYS).replace("</osm>", f"{gone}</osm>").replace('"', "'")


def esri():
    return json.dumps(
        {
            "geometryType": "esriGeometryPolyline",
            "spatialReference": {"wkid": 102100, "latestWkid": 3857},
            "fields": [{"name": key.upper(), "type": "esriFieldTypeString"} for key in COLUMNS],
            "features": [
                {
                    "attributes": {key.upper(): value for key, value in row.items()},
                    "geometry": {"paths": [list(line.coords)]},
                }
                for line, row in zip(projected(3857), ROWS, strict=True)
            ],
        }
    )


def one_to_a_line(before=""):
    listed = json.loads(geojson(([WEST, MIDDLE, EAST], ROWS[0]), ([MIDDLE, NORTH], PATH)))
    return "".join(f"{before}{json.dumps(each)}\n" for each in listed["features"])


def sumo(projection="+proj=utm +zone=54 +datum=WGS84"):
    places = np.vstack([line.coords for line in projected(32654)])[[0, 1, 2, 4]] - (382e3, 3951e3)
    edge = '<edge id="{}" {}><lane speed="9" length="9" shape="0,0 1,1" {}/></edge>'.format
    junction = '<junction id="{}" x="{}" y="{}" type="priority" incLanes=""/>'.format
    return "\n".join(
        [
            '<net version="1.20"><location netOffset="-382000,-3951000" convBoundary="0,0,1,1"',
            f'origBoundary="0,0,1,1" projParameter="{projection}"/>',
            edge(":2_0", 'function="internal"', ""),
            edge("a", 'from="1" to="2" type="highway.residential|railway.tram"', ""),
            edge("b", 'from="2" to="3"', 'allow="passenger"'),
            edge("c", 'from="2" to="4"', 'allow="pedestrian"'),
            edge("d", 'from="1" to="4"', 'allow="rail rail_urban"'),
            *(junction(k, x, y) for k, (x, y) in enumerate(places, start=1)),
            "</net>",
        ]
    )


def nav2(edges=((1, 2), (2, 3), (2, 4), (4, 2))):
    places = dict(enumerate([WEST_END, (0, 0), EAST_END, NORTH_END], start=1))
    rows = [({"id": k}, {"type": "Point", "coordinates": xy}) for k, xy in places.items()]
    rows += [({"id": 9, "startid": a, "endid": b}, {"type": "MultiLineString"}) for a, b in edges]
    listed = [{"type": "Feature", "properties": tags, "geometry": shape} for tags, shape in rows]
    crs = {"type": "name", "properties": {"name": "urn:ogc:def:crs:EPSG::3857"}}
    return json.dumps({"type": "FeatureCollection", "crs": crs, "features": listed})


def gpx():
    street, path = (
        "".join(f'<{tag} lon="{x}" lat="{y}"/>' for x, y in line.coords)
        for tag, line in zip(("trkpt", "rtept"), LINES, strict=True)
    )
    return f'<gpx version="1.1"><rte>{path}</rte><trk><trkseg>{street}</trkseg></trk></gpx>'


SIDE_STREET = {"highway": "residential"}
FOLDERS = kml(folder("A", placemark(LINES[0].coords), folder("B", placemark(LINES[1].coords))))
WITH_ATTRIBUTES = {
    "osm": lambda _: osm(NODES, WAYS),
    "josm": lambda _: josm(),
    "overpass xml": lambda _: overpass_xml(),
    "overpass json": lambda _: overpass(inline=False),
    "overpass json, inline": lambda _: overpass(inline=True),
    "one to a line": lambda _: one_to_a_line(),
    "list of features": lambda _: f"[{','.join(one_to_a_line().splitlines())}]",
    "text sequence": lambda _: one_to_a_line("\x1e"),
    "graphml": lambda _: graphml(
        NODES, [(1, 2, SIDE_STREET), (2, 3, SIDE_STREET), (2, 4, PATH), (4, 2, PATH)]
    ),
    "sumo": lambda _: sumo(),
    "esri json": lambda _: esri(),
    "geopackage": written("a.gpkg", projected(6677), crs="EPSG:6677"),
    "geopackage, gzip": lambda tmp: gzip.compress(written("a.gpkg")(tmp)),
    "shapefile, zipped": lambda tmp: zipped(shapefile(tmp) | {"__MACOSX/._roads.shp": b""}),
    "kml": written("a.kml"),
    "geoparquet": lambda _: parquet(projected(3857), {"crs": CRS(3857).to_json_dict()}, **COLUMNS),
}
PLAIN = {
    "gpx": lambda _: gpx(),
    "kml in folders": lambda _: FOLDERS,
    "kml with a prefix": lambda _: re.sub(r"<(/?)", r"<\1kml:", FOLDERS),
    "kmz": lambda _: zipped({"doc.kml": FOLDERS, "files/icon.png": b""}),
    "nav2": lambda _: nav2(),
    "josm, with no tags": lambda _: osm(NODES, [([1, 2, 3], {}), ([2, 4], {})]),
}
FORMATS = WITH_ATTRIBUTES | PLAIN


@pytest.mark.parametrize("name", FORMATS)
def test_every_format_gives_the_same_roads(read, tmp_path, name):
    assert pieces(read(FORMATS[name](tmp_path), origin=ORIGIN)) == JUNCTION


@pytest.mark.parametrize("name", WITH_ATTRIBUTES)
def test_every_format_gives_its_classes_and_one_way_streets(read, tmp_path, name):
    content = FORMATS[name](tmp_path)
    assert one_way(read(content, origin=ORIGIN)) == EASTWARDS
    assert len(read(content, kinds="drive").roads) == 2


@pytest.mark.parametrize("name", [n for n in FORMATS if n != "nav2"])
def test_a_bbox_cuts_the_roads_at_its_edge(read, tmp_path, name):
    content = FORMATS[name](tmp_path)
    road_map = read(content, bbox=[139.6995, 35.69, 139.71, 35.7005], origin=ORIGIN)
    assert metres(road_map) == pytest.approx(1.5 * 90.504 + 110.953 / 2, abs=0.01)
    assert one_way(road_map) <= {((-45.252, 0), (0, 0)), ((0, 0), EAST_END)}
    message = refusal(read, content, bbox=[139.0, 35.0, 139.1, 35.1])
    assert "map.bbox: holds no road" in message
    assert "at 139.699 east, 35.7 north" in message


def test_a_shapefile_is_read_with_the_parts_beside_it(read, tmp_path):
    for name, part in shapefile(tmp_path).items():
        if not name.endswith(".shx"):
            (tmp_path / name.removeprefix("site/").upper()).write_bytes(part)
    before = set(tmp_path.iterdir())
    road_map = read_map(tmp_path / "ROADS.SHP", MapFile(file="-", origin=ORIGIN))
    assert (pieces(road_map), one_way(road_map)) == (JUNCTION, EASTWARDS)
    assert set(tmp_path.iterdir()) == before
    assert "name the part that ends in .shp" in refusal(read, b"", name="roads.dbf")
    assert "is cut short" in refusal(read, (tmp_path / "ROADS.SHP").read_bytes()[:-8])


def test_a_table_is_read_to_its_end(read, tmp_path, monkeypatch):
    monkeypatch.setattr("lomoro.scenario.maps.formats.gdal._FIRST_ROWS", 1)
    assert pieces(read(FORMATS["geopackage"](tmp_path), origin=ORIGIN)) == JUNCTION


def test_one_way_streets_are_kept_in_a_saved_scenario(read, tmp_path):
    road_map = read(osm(NODES, WAYS))
    save_scenario(load_scenario(tmp_path / "site.yaml"), tmp_path / "saved.yaml")
    assert load_scenario(tmp_path / "saved.yaml").mission.roads.one_way == set(road_map.one_way)
    assert len(road_map.one_way) == 2


def test_tunnels_and_covered_roads_are_listed_unless_that_is_turned_off(read):
    for tags, count in (({"tunnel": "yes"}, 2), ({"covered": "arcade"}, 2), ({"tunnel": "no"}, 0)):
        ways = [([1, 2, 3], STREET | tags), ([2, 4], PATH)]
        assert len(read(osm(NODES, ways)).covered) == count
        assert len(read(geojson(([WEST, MIDDLE, EAST], tags), [MIDDLE, NORTH])).covered) == count
        assert read(osm(NODES, ways), tunnels=False).covered == ()


def test_a_route_graph_is_in_metres_with_directed_edges(read):
    road_map = read(nav2())
    assert (road_map.origin, one_way(road_map)) == (None, EASTWARDS)
    assert "endid: no point has the `id` `7`" in refusal(read, nav2([(1, 7)]))


def test_a_sumo_network_with_no_projection_keeps_its_own_metres(read):
    road_map, (x, y) = read(sumo("!")), projected(32654)[0].coords[0]
    assert road_map.origin is None
    assert road_map.nodes["n1"] == pytest.approx((x - 382e3, y - 3951e3), abs=1e-3)


def test_an_undirected_graph_is_one_way_only_where_it_says_from_where(read):
    keys = "".join(f'<key id="{k}" for="edge" attr.name="{k}"/>' for k in ("oneway", "from", "to"))
    edges = [(1, 2, {"oneway": True, "from": 2, "to": 1}), (2, 3, {"oneway": True}), (2, 4, {})]
    text = graphml(NODES, edges).replace('<graph edgedefault="', f'{keys}<graph edgedefault="un')
    assert one_way(read(text, origin=ORIGIN)) == {((0, 0), WEST_END)}


def test_a_layer_is_chosen_or_asked_for_and_the_advice_works(read, tmp_path):
    path = write_layer(tmp_path / "a.gpkg", [LINES[0].buffer(1e-3)], "roads_as_areas")
    assert "has no layer of lines" in refusal(read, path.read_bytes())
    write_layer(path, LINES[:1], "rivers")
    assert len(read(path.read_bytes()).roads) == 2
    write_layer(path, LINES[1:], "railroads")
    assert "set `layer` to one of `rivers`, `railroads`" in refusal(read, path.read_bytes())
    assert len(read(path.read_bytes(), layer="Railroads").roads) == 1
    write_layer(path, LINES, "Streets")
    assert read(path.read_bytes()).notes == ("Of 4 layers, read `Streets` (`layer` chooses)",)
    assert "map.layer: no layer is called `river`; did you mean `rivers`?" in refusal(
        read, path.read_bytes(), layer="river"
    )


def test_layers_of_archives_folders_and_gpx(read, tmp_path):
    rails = files_of(write_layer(tmp_path / "gis_osm_railways_free_1.shp", LINES[1:]))
    houses = files_of(write_layer(tmp_path / "street_blocks.shp", [LINES[0].buffer(1e-3)]))
    archive = zipped(rails | houses | shapefile(tmp_path))
    assert len(read(archive).roads) == 3
    assert len(read(archive, layer="gis_osm_railways_free_1").roads) == 1
    assert len(read(FOLDERS, layer="B").roads) == 1
    assert len(read(gpx(), layer="tracks").roads) == 2
    assert "it has no layers, so drop `layer`" in refusal(read, MAPS["site.osm"], layer="roads")


TIMED_OUT = 'runtime error: Query timed out in "print"'
BAD = [
    (json.dumps({"elements": [], "remark": TIMED_OUT}), "its Overpass query failed"),
    (osm(NODES, WAYS).replace("</osm>", f"<remark>{TIMED_OUT}</remark></osm>"), "is incomplete"),
    (osm({}, [([1, 2], STREET)]), "end the query in `out geom;`"),
    (esri().replace("{", '{"exceededTransferLimit": true, ', 1), "only the first page"),
    (one_to_a_line() + '{"type": "Feature", oops}', "line 3, column 21: not valid JSON"),
    (gpx()[:-20], "is not valid GPX"),
    (gpx().replace("35.701", "35,701"), "35,701"),
    (overpass(True).replace('"way"', '"Way"'), "elements that are no node, way or relation: 2"),
    (FOLDERS[:-20], "is not valid KML"),
    (sumo().replace('to="3"', 'to="9"'), "edge `b`: no junction is called `9`"),
    (zipped({"notes.txt": "hello"}), "a zip archive with no map in it"),
    (b"SQLite format 3\0" + bytes(200), "is not valid GeoPackage data"),
    ('{"fileType": "Plan"}', "name it under `no_fly` or `keep_in`"),
]


@pytest.mark.parametrize(("content", "message"), BAD, ids=[message for _, message in BAD])
def test_a_bad_file_gets_one_clear_message(read, content, message):
    assert message in refusal(read, content)


@pytest.mark.parametrize(
    ("name", "keys", "length", "junctions"),
    [
        ("overpass_out_geom.osm", {}, 595, 0),
        ("cad_layer.geojson", {"largest_piece": True}, 1039, 1),
        ("overture_rail.geojson", {}, 595, 0),
        ("overture_rail.geojson", {"kinds": "drive"}, 595, 0),
        ("road_number_column.geojson", {}, 1039, 1),
        ("lines.geojsonl", {}, 1039, 1),
        ("geom_route.osm", {}, 801, 1),
        ("esri.json", {}, 595, 0),
    ],
)
def test_small_inputs_have_their_right_lengths(name, keys, length, junctions):
    road_map = read_map(INPUTS / name, MapFile(file=name, **keys))
    assert round(metres(road_map)) == length
    assert sum(degree > 2 for degree in degrees(road_map)) == junctions
