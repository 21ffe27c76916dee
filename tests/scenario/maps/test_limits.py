"""Files that are too large, or that point to others. These go through the real sandbox."""

import json
import socket
import sqlite3
import zipfile
from contextlib import closing

import pytest
from pyproj import network
from tests.scenario.maps.gis import kml, placemark, write_layer, zipped
from tests.scenario.maps.test_formats import FORMATS, LINES, esri, sumo
from tests.scenario.samples import EAST, WEST, geojson, refusal, write

from lomoro.scenario.limits import Limit
from lomoro.scenario.maps import crs


@pytest.fixture
def server():
    """Yield the address of a server of our own, and check that nobody came to it."""
    with socket.create_server(("127.0.0.1", 0)) as listener:
        listener.setblocking(False)
        yield f"http://127.0.0.1:{listener.getsockname()[1]}"
        with pytest.raises(BlockingIOError):
            listener.accept()


def test_links_in_kml_are_not_followed(read, tmp_path, server, monkeypatch):
    monkeypatch.setenv("LIBKML_RESOLVE_STYLE", "YES")
    other = kml(placemark(LINES[1].coords))
    links = [
        f"<NetworkLink><Link><href>{href}</href></Link></NetworkLink>"
        for href in (f"{server}/a.kml", write(tmp_path / "other.kml", other))
    ]
    styled = placemark([WEST, EAST]).replace("<name>", f"<styleUrl>{server}/s#a</styleUrl><name>")
    road_map = read(kml(styled, *links))
    assert len(road_map.roads) == 1
    assert road_map.notes == ("Links to other files, not followed: 2",)
    assert "it only links to other files" in refusal(read, kml(*links))


def test_a_file_that_stands_for_another_is_refused(read, tmp_path, server):
    other = write(tmp_path / "other.geojson", geojson([WEST, EAST]))
    layer = f"<OGRVRTLayer name='other'><SrcDataSource>{other}</SrcDataSource></OGRVRTLayer>"
    pointer = f"<OGRVRTDataSource>{layer}</OGRVRTDataSource>"
    assert "is in none of the formats" in refusal(read, pointer, name="roads.vrt")
    assert "has no roads" in refusal(read, f'<gpx version="1.1">{pointer}</gpx>')
    link = {"type": "link", "properties": {"href": f"{server}/crs", "type": "proj4"}}
    assert "is unknown; set `crs`" in refusal(read, geojson([WEST, EAST], crs=link))
    assert len(read(esri().replace("{", f'{{"crs": {json.dumps(link)}, ', 1)).roads) == 3


@pytest.mark.parametrize("part", ["+nadgrids={}/grid.tif", "+init={}/list:1"])
def test_a_coordinate_system_may_not_name_a_file(read, server, part):
    text = sumo(f"+proj=utm +zone=54 {part.format(server)}")
    assert "names another file, which is not read; set `crs`" in refusal(read, text)
    assert len(read(text, crs="EPSG:32654").roads) == 3


def test_proj_is_kept_offline_and_left_as_it_was(read, monkeypatch):
    made, make = [], crs.Transformer.from_crs

    def spy(*systems, **options):
        made.append(make(*systems, **options))
        assert not made[-1].is_network_enabled
        return made[-1]

    monkeypatch.setattr(crs.Transformer, "from_crs", spy)
    network.set_network_enabled(True)
    try:
        read(geojson([WEST, EAST]))  # in degrees, which need no grid whatever happens
        assert made
        assert network.is_network_enabled()
    finally:
        network.set_network_enabled(None)


def geopackage(tmp_path, script):
    path = write_layer(tmp_path / "a.gpkg", LINES, "roads")
    with closing(sqlite3.connect(path)) as database:
        database.executescript(script)
    return path.read_bytes()


def test_a_geopackage_with_a_virtual_table_is_refused(read, tmp_path):
    content = geopackage(tmp_path, "CREATE VIRTUAL TABLE other USING fts4(words)")
    assert "has the virtual table `other`" in refusal(read, content)


ENDLESS = """
ALTER TABLE roads RENAME TO kept;
DELETE FROM gpkg_ogr_contents;
CREATE VIEW roads AS WITH RECURSIVE n(k) AS (SELECT 1 UNION ALL SELECT k + 1 FROM n)
SELECT fid, geom FROM n, kept WHERE k < 0;
"""


def test_a_file_that_never_ends_is_cut_off(read, tmp_path, monkeypatch):
    monkeypatch.setattr("lomoro.scenario.maps.formats.sandbox.SECONDS", 1)
    assert "takes over the limit of 1 s" in refusal(read, geopackage(tmp_path, ENDLESS))


@pytest.mark.usefixtures("in_process")
@pytest.mark.parametrize(
    ("limit", "name"),
    [
        *(("drawing.MAP_POINTS", name) for name in ("osm", "one to a line", "kml", "gpx")),
        *(("drawing.MAP_POINTS", name) for name in ("geopackage", "geoparquet", "esri json")),
        *(("formats.markup.MAP_XML_ELEMENTS", name) for name in ("sumo", "graphml", "gpx", "kmz")),
        *(
            ("formats.markup.MAP_JSON_VALUES", name)
            for name in ("nav2", "one to a line", "esri json")
        ),
        ("formats.osm.OSM_POINTS", "josm"),
        ("formats.osm.OSM_OBJECTS", "osm"),
        ("formats.choice.MAP_SIZE", "osm"),
        ("formats.choice.MAP_STREAMED_SIZE", "geopackage"),
        ("formats.archives.MAP_SIZE", "shapefile, zipped"),
        ("formats.archives.ARCHIVE_MEMBERS", "shapefile, zipped"),
    ],
)
def test_each_reader_keeps_its_limits(read, tmp_path, monkeypatch, limit, name):
    monkeypatch.setattr(f"lomoro.scenario.maps.{limit}", Limit(2, "things"))
    assert "is over the limit of 2 things" in refusal(read, FORMATS[name](tmp_path))


@pytest.mark.usefixtures("in_process")
@pytest.mark.parametrize(
    "name", ["osm", "geopackage", "shapefile, zipped", "geoparquet", "one to a line"]
)
def test_the_advice_to_set_a_bbox_works(read, tmp_path, monkeypatch, name):
    monkeypatch.setattr("lomoro.scenario.maps.drawing.MAP_POINTS", Limit(4, "points"))
    content = FORMATS[name](tmp_path)
    assert "set `bbox` round your site" in refusal(read, content)
    assert len(read(content, bbox=[139.6, 35.7005, 139.8, 35.8]).roads) == 1


def test_an_archive_is_never_unpacked_to_the_names_in_it(read, tmp_path):
    text = geojson([WEST, EAST])
    assert len(read(zipped({f"{tmp_path}/escaped.geojson": text})).roads) == 1
    assert not (tmp_path / "escaped.geojson").exists()
    assert "is not packed with Deflate" in refusal(read, zipped({"a.json": text}, zipfile.ZIP_LZMA))
    assert "no map in it" in refusal(read, zipped({"a.zip": zipped({"a.json": text})}))
