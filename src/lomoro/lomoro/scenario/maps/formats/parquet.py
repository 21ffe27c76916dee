"""GeoParquet, through Arrow, as pyogrio's wheels have no driver for it. It runs in the sandbox."""

import json
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow.parquet
import shapely

from lomoro.scenario.maps.drawing import Drawing, MapError, Request
from lomoro.scenario.maps.formats.rows import Shapes, add_rows, box_in, parse, useful

_BATCH = 16_384  # rows


def read_parquet(path: Path, request: Request) -> Drawing:
    file = pyarrow.parquet.ParquetFile(path)
    geo = json.loads((file.metadata.metadata or {}).get(b"geo", "{}"))
    column, names = geo.get("primary_column", "geometry"), file.schema_arrow.names
    about = geo.get("columns", {}).get(column, {})
    if column not in names or about.get("encoding", "WKB") != "WKB":
        raise MapError("has no `geometry` column in WKB, GeoParquet's default; export it with one")
    crs = about.get("crs")
    drawing = Drawing(crs=json.dumps(crs) if isinstance(crs, dict) else crs)
    box, points = box_in(drawing.crs, request), 0
    if box is None:
        request.refuse_too_many(file.metadata.num_rows)
    sample, columns = None, {column, *useful(names, request)}
    for batch in file.iter_batches(_BATCH, columns=sorted(columns), use_threads=False):
        sample = sample or batch
        shapes = _shapes(batch, column)
        if box:
            bounds = shapely.bounds(shapes)
            inside = np.all((bounds[:, :2] <= box[2:]) & (bounds[:, 2:] >= box[:2]), axis=1)
            batch, shapes = batch.filter(inside), shapes[inside]
        request.refuse_too_many(points := points + shapely.get_num_coordinates(shapes).sum())
        add_rows(drawing, shapes, batch.drop_columns(column).to_pydict(), request)
    if box and sample and not drawing.features:
        add_rows(
            drawing,
            _shapes(sample, column),
            sample.drop_columns(column).to_pydict(),
            request,
        )
    return drawing


def _shapes(batch: Any, column: str) -> Shapes:
    return parse(batch[column].to_numpy(zero_copy_only=False))
