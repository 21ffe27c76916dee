"""GIS files for tests, written by GDAL and Arrow themselves."""

import io
import json
import zipfile
from pathlib import Path

import numpy as np
import pyogrio.raw
import pytest
import shapely

INPUTS = Path(__file__).with_name("inputs")


def write_layer(path, shapes, layer=None, crs="EPSG:4326", **columns):
    """Write shapes, or add them as a layer, in the format of the path's suffix."""
    drivers = {".shp": "ESRI Shapefile", ".gpkg": "GPKG", ".kml": "LIBKML", ".gpx": "GPX"}
    if drivers[path.suffix] not in pyogrio.list_drivers():
        pytest.skip(f"this GDAL has no {drivers[path.suffix]} driver")
    pyogrio.raw.write(
        path,
        shapely.to_wkb(shapes),
        [np.array(values, dtype=object) for values in columns.values()],
        list(columns),
        layer=layer,
        driver=drivers[path.suffix],
        geometry_type=shapes[0].geom_type,
        crs=crs,
    )
    return path


def parquet(shapes, about=None, **columns):
    arrow = pytest.importorskip("pyarrow", reason="needs the extra `parquet`")
    from pyarrow.parquet import write_table

    geo = {"primary_column": "geom", "columns": {"geom": {"encoding": "WKB", **(about or {})}}}
    table = arrow.table({"geom": shapely.to_wkb(shapes).tolist(), **columns})
    write_table(table.replace_schema_metadata({"geo": json.dumps(geo)}), content := io.BytesIO())
    return content.getvalue()


def zipped(members, method=zipfile.ZIP_DEFLATED):
    with zipfile.ZipFile(content := io.BytesIO(), "w", method) as archive:
        for name, member in members.items():
            archive.writestr(zipfile.ZipInfo(name), member, method)
    return content.getvalue()


def files_of(shapefile, folder=""):
    return {
        folder + part.name: part.read_bytes()
        for part in shapefile.parent.glob(f"{shapefile.stem}.*")
    }


def kml(*inside):
    return (
        f'<kml xmlns="http://www.opengis.net/kml/2.2"><Document>{"".join(inside)}</Document></kml>'
    )


def placemark(points, name="", area=False):
    text = f"<coordinates>{' '.join(f'{x},{y},0' for x, y in points)}</coordinates>"
    shape = f"<LineString>{text}</LineString>"
    if area:
        shape = (
            f"<Polygon><outerBoundaryIs><LinearRing>{text}</LinearRing></outerBoundaryIs></Polygon>"
        )
    return f"<Placemark><name>{name}</name>{shape}</Placemark>"


def folder(name, *inside):
    return f"<Folder><name>{name}</name>{''.join(inside)}</Folder>"


def features(*rows, **members):
    """GeoJSON. Each row is a shape, or a pair of a shape and its properties."""
    pairs = [row if isinstance(row, tuple) else (row, {}) for row in rows]
    listed = [
        {"type": "Feature", "properties": tags, "geometry": shape.__geo_interface__}
        for shape, tags in pairs
    ]
    return json.dumps({"type": "FeatureCollection", **members, "features": listed})


def plan(polygons=(), circles=()):
    """Polygons are (inclusion, corners), and circles (inclusion, middle, radius); east first."""
    fence = {
        "version": 2,
        "polygons": [
            {"inclusion": inclusion, "polygon": [[y, x] for x, y in corners], "version": 1}
            for inclusion, corners in polygons
        ],
        "circles": [
            {"inclusion": inclusion, "circle": {"center": [y, x], "radius": radius}, "version": 1}
            for inclusion, (x, y), radius in circles
        ],
    }
    return json.dumps({"fileType": "Plan", "geoFence": fence, "version": 1})
