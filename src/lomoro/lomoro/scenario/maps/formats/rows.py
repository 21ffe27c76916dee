"""Features from a table with a column of geometries, as GDAL and Arrow give it."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import shapely

from lomoro.model.geometry import Point
from lomoro.scenario.maps.drawing import Box, Drawing, Feature, MapError, Request, Shape
from lomoro.scenario.maps.tags import COLUMNS

NO_SHAPE = "features with no shape, or a damaged one"

_FIRST_COLLECTION = shapely.GeometryType.MULTIPOINT


def useful(columns: Iterable[str], request: Request) -> list[str]:
    """Roads need only a few columns. Any column may describe a zone or a building."""
    return [name for name in columns if Shape.AREA in request.shapes or name.casefold() in COLUMNS]


def box_in(crs: str | None, request: Request) -> Box | None:
    """Return `bbox` in the table's own coordinates."""
    if request.bbox is None:
        return None
    from lomoro.scenario.maps.crs import CoordinateSystem  # PROJ is slow to load

    return CoordinateSystem(crs, request.crs).box_round(request.bbox)


def parse(wkb: Any, request: Request) -> np.ndarray:
    """A damaged road is dropped and counted, but a damaged zone is refused."""
    shapes = shapely.from_wkb(wkb, on_invalid="ignore")
    if Shape.AREA in request.shapes:
        for row in np.flatnonzero(shapely.is_missing(shapes)).tolist():
            if wkb[row] is not None:
                raise MapError(f"shape {row + 1} is damaged, or its outline is open; draw it again")
    return shapes


def add_rows(
    drawing: Drawing, shapes: np.ndarray, columns: Mapping[str, list[Any]], request: Request
) -> None:
    drawing.dropped[NO_SHAPE] += int((shapely.is_missing(shapes) | shapely.is_empty(shapes)).sum())
    parts, rows = shapely.get_parts(shapes, return_index=True)
    while (shapely.get_type_id(parts) >= _FIRST_COLLECTION).any():
        parts, inner = shapely.get_parts(parts, return_index=True)
        rows = rows[inner]
    is_whole = ~shapely.is_empty(parts)
    parts, rows = parts[is_whole], rows[is_whole]
    dimensions = shapely.get_dimensions(parts)
    wanted = np.isin(dimensions, [shape.value for shape in request.shapes])
    drawing.dropped[request.unwanted] += len(np.unique(rows[~wanted]))
    for part, row, dimension in zip(parts[wanted], rows[wanted], dimensions[wanted], strict=True):
        tags = {name.casefold(): values[row] for name, values in columns.items()}
        shape = Shape(dimension)
        outline, *holes = map(_points, shapely.get_rings(part) if shape is Shape.AREA else [part])
        drawing.features.append(Feature(shape, outline, tags, holes))


def _points(shape: shapely.Geometry) -> list[Point]:
    points = shapely.get_coordinates(shape)
    if not np.isfinite(points).all():
        raise MapError("has a position that is not a number; export it again")
    return [(x, y) for x, y in points.tolist()]
