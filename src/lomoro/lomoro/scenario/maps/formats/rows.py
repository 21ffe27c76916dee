"""Features from a table with a column of geometries, as GDAL and Arrow give it."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import shapely
from numpy.typing import NDArray

from lomoro.model.geometry import Point
from lomoro.scenario.maps.drawing import NO_SHAPE, Box, Drawing, Feature, MapError, Request, Shape
from lomoro.scenario.maps.tags import COLUMNS

Shapes = NDArray[np.object_]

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


def parse(wkb: Any) -> Shapes:
    """An outline that is open is closed, and a shape with other damage is None."""
    return np.asarray(shapely.from_wkb(wkb, on_invalid="fix"))


def add_rows(
    drawing: Drawing, shapes: Shapes, columns: Mapping[str, list[Any]], request: Request
) -> None:
    is_blank = shapely.is_missing(shapes) | shapely.is_empty(shapes)
    tags = [{key.casefold(): columns[key][row] for key in columns} for row in range(len(shapes))]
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
        shape = Shape(dimension)
        outline, *holes = map(_points, shapely.get_rings(part) if shape is Shape.AREA else [part])
        drawing.features.append(Feature(shape, outline, tags[row], holes))
    if request.of_zones:
        drawing.features += [Feature(Shape.AREA, [], tags[row]) for row in np.flatnonzero(is_blank)]
    else:
        drawing.dropped[NO_SHAPE] += int(is_blank.sum())


def _points(shape: shapely.Geometry) -> list[Point]:
    points = shapely.get_coordinates(shape)
    if not np.isfinite(points).all():
        raise MapError("has a position that is not a number; export it again")
    return [(x, y) for x, y in points.tolist()]
