"""How soon a file past each limit is refused, by `lomoro init` with 4 GB of address space.

Times are processor seconds, with those of the reader's own process.
"""

import argparse
import gzip
import os
import resource
import sqlite3
import subprocess
import sys
import zipfile
from contextlib import closing
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pyogrio.raw
import shapely

from lomoro.scenario import limits

CAP = 4_000_000_000  # bytes
MEGABYTE = b" " * 1_000_000


def gzip_bomb(path):
    path.write_bytes(gzip.compress(MEGABYTE) * 10_000)


def zip_bomb(path):
    with (
        zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
        archive.open("doc.kml", "w") as member,
    ):
        for _ in range(300):
            member.write(MEGABYTE)


def zip_members(path):
    with zipfile.ZipFile(path, "w") as archive:
        for number in range(20 * limits.ARCHIVE_MEMBERS.most):
            archive.writestr(f"{number}.shp", b"")


def json_values(path):
    path.write_text('{"features": [' + "{}," * limits.MAP_JSON_VALUES.most + "{}]}")


def xml_elements(path):
    path.write_text("<kml>" + "<a/>" * limits.MAP_XML_ELEMENTS.most + "</kml>")


def xml_depth(path):
    nested = "<MultiGeometry>" * 200_000 + "</MultiGeometry>" * 200_000
    path.write_text(f"<kml><Placemark>{nested}</Placemark></kml>")


def osm_points(path):
    way = '<way id="1">' + '<nd ref="1"/>' * 1_000 + '<tag k="highway" v="path"/></way>'
    path.write_text('<osm version="0.6">' + way * (limits.MAP_POINTS.most // 999) + "</osm>")


def _long_lines(count):
    return shapely.to_wkb([shapely.linestrings(np.linspace((0, 0), (0.1, 0.1), 1_000))] * count)


def _write(path, driver, count):
    options = {"driver": driver, "geometry_type": "LineString", "crs": "EPSG:4326"}
    pyogrio.raw.write(path, _long_lines(count), [], [], layer="roads", **options)


def shapefile_points(path):
    _write(path, "ESRI Shapefile", limits.MAP_POINTS.most // 999)


def _view(path, rows):
    _write(path, "GPKG", 1)
    with closing(sqlite3.connect(path)) as database:
        database.executescript(
            "ALTER TABLE roads RENAME TO kept; DELETE FROM gpkg_ogr_contents;"
            "CREATE VIEW roads AS WITH RECURSIVE n(k) AS (SELECT 1 UNION ALL SELECT k + 1 FROM n "
            f"LIMIT {rows}) SELECT k AS fid, geom FROM n, kept"
        )


def geopackage_bomb(path):
    _view(path, 1_000_000)  # 16 GB of lines


def geopackage_without_end(path):
    _view(path, -1)


def parquet_bomb(path):
    import pyarrow.parquet

    rows = pyarrow.DictionaryArray.from_arrays(np.zeros(1_000_000, "i4"), _long_lines(1).tolist())
    pyarrow.parquet.write_table(pyarrow.table({"geometry": rows}), path, store_schema=False)


FILES = {
    gzip_bomb: ".gz",
    zip_bomb: ".kmz",
    zip_members: ".zip",
    json_values: ".json",
    xml_elements: ".kml",
    xml_depth: ".kml",
    osm_points: ".osm",
    shapefile_points: ".shp",
    geopackage_bomb: ".gpkg",
    geopackage_without_end: ".gpkg",
    parquet_bomb: ".parquet",
}


def refusal(path):
    before = os.times()
    done = subprocess.run(
        [sys.executable, "-m", "lomoro", "init", path, "--out", path.with_suffix(".yaml")],
        capture_output=True,
        text=True,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_AS, (CAP, CAP)),
        check=False,
    )
    assert done.returncode == 2, done.stderr
    return sum(os.times()[2:4]) - sum(before[2:4]), done.stderr.strip().partition(f"{path}: ")[2]


def main():
    named = {make.__name__: make for make in FILES}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--files", nargs="+", choices=named, default=list(named))
    print("| File | MB | Seconds | Refusal |\n|---|--:|--:|---|")
    for name in parser.parse_args().files:
        with TemporaryDirectory() as folder:
            named[name](path := Path(folder, f"roads{FILES[named[name]]}"))
            seconds, reason = refusal(path)
            print(
                f"| {name} | {path.stat().st_size / 1e6:.1f} | {seconds:.1f} | {reason} |",
                flush=True,
            )


if __name__ == "__main__":
    main()
