"""Shapefile, GeoPackage, KML and Esri JSON, through GDAL. It runs in the sandbox."""

import re
import sqlite3
import warnings
from contextlib import closing
from itertools import count
from pathlib import Path
from typing import Any

import pyogrio
import pyogrio.raw
import shapely

from lomoro.refusal import quoted, shortened
from lomoro.scenario.maps.drawing import SAMPLE, Drawing, MapError, Request, Shape
from lomoro.scenario.maps.formats.rows import add_rows, box_in, parse, useful

_SHAPES = {"Point": Shape.POINT, "LineString": Shape.LINE, "Polygon": Shape.AREA}
_FIRST_ROWS = 6_000
_SPATIAL_INDEX = re.compile(r"CREATE VIRTUAL TABLE (\"[^\"]+\"|\w+) USING rtree\(", re.IGNORECASE)


def read_with_gdal(path: Path, request: Request) -> Drawing:
    if path.suffix == ".shp":
        _prepare_shapefile(path)
    if path.suffix == ".gpkg":
        _refuse_linked_tables(path)
    source = f"ESRIJSON:{path}" if path.suffix == ".json" else str(path)
    drawing = Drawing()
    with warnings.catch_warnings(record=True) as heard:
        warnings.simplefilter("always", RuntimeWarning)
        layer = _layer(source, request, drawing) if path.suffix == ".gpkg" else 0
        _read_layer(source, layer, request, drawing)
    said = [str(each.message) for each in heard if each.category is RuntimeWarning]
    if said and path.suffix != ".gpkg":  # there they are about its version and its extensions
        first = said[0].replace(f"{path.parent}/", "")
        drawing.remarks.append(f"GDAL warns: {shortened(first, 120)}")
    return drawing


def _layer(source: str, request: Request, drawing: Drawing) -> str:
    shapes = {
        name: next((shape for word, shape in _SHAPES.items() if word in kind), None)
        for name, kind in pyogrio.list_layers(source).tolist()
        if kind
    }
    chosen = request.choose_layer(shapes)
    if len(shapes) > 1 and request.layer is None:
        drawing.remarks.append(f"Of {len(shapes)} layers, read {quoted(chosen)} (`layer` chooses)")
    return chosen


def _read_layer(source: str, layer: str | int, request: Request, drawing: Drawing) -> None:
    about = pyogrio.read_info(source, layer=layer)
    drawing.crs = about["crs"]
    box = box_in(drawing.crs, request)
    if box is None:
        request.refuse_too_many(about["features"])
    options = {"layer": layer, "columns": useful(about["fields"], request), "force_2d": True}
    # Ever more rows, from the start, so that too many points are noticed before they fill memory.
    for most in (_FIRST_ROWS * 8**attempt for attempt in count()):
        shapes, columns = _read(source, bbox=box, max_features=most, **options)
        request.refuse_too_many(max(len(shapes), shapely.get_num_coordinates(shapes).sum()))
        if len(shapes) < most:
            break
    if box and not len(shapes):
        shapes, columns = _read(source, max_features=SAMPLE, **options)
    add_rows(drawing, shapes, columns, request)


def _read(source: str, **options: Any) -> tuple[Any, dict[str, list[Any]]]:
    try:
        meta, _, shapes, columns = pyogrio.raw.read(source, **options)
    except UnicodeDecodeError:  # its names are in another code page than it states
        meta, _, shapes, columns = pyogrio.raw.read(source, encoding="latin-1", **options)
    values = {name: column.tolist() for name, column in zip(meta["fields"], columns, strict=True)}
    return parse([] if shapes is None else shapes), values


def _prepare_shapefile(path: Path) -> None:
    with path.open("rb") as file:
        stated = 2 * int.from_bytes(file.read(28)[24:], "big")
    if path.stat().st_size < stated:
        raise MapError("is cut short; copy it again")
    # The index can be worked out. It is written to the sandbox's folder.
    pyogrio.set_gdal_config_options({"SHAPE_RESTORE_SHX": not path.with_suffix(".shx").exists()})


def _refuse_linked_tables(path: Path) -> None:
    """A virtual table, other than a spatial index, may stand for another file."""
    with closing(sqlite3.connect(f"{path.as_uri()}?mode=ro", uri=True)) as database:
        query = "SELECT name, sql FROM sqlite_master WHERE type = 'table' AND rootpage < 1"
        for name, definition in database.execute(query):
            if not _SPATIAL_INDEX.match(definition):
                raise MapError(
                    f"has the virtual table {quoted(name)}, which is not read; "
                    "export your layer to a GeoPackage of its own"
                )
