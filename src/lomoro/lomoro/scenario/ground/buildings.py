"""The outlines and heights of buildings, from any vector format."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import shapely

from lomoro.refusal import FieldError, quoted, suggestion
from lomoro.scenario.earth import MapFrame
from lomoro.scenario.ground.keys import BuildingsFile
from lomoro.scenario.maps.crs import CoordinateSystem
from lomoro.scenario.maps.drawing import (
    LOCAL,
    NO_SHAPE,
    Box,
    Feature,
    MapError,
    Request,
    Shape,
    Tags,
)
from lomoro.scenario.maps.formats.choice import read_drawing
from lomoro.scenario.maps.projection import plain_metres
from lomoro.scenario.maps.tags import is_absent, with_other_tags
from lomoro.scenario.parsing.units import LENGTH, quantity
from lomoro.scenario.schema import Origin

_HEIGHTS = ("height", "building:height", "est_height")
_LEVELS = ("building:levels", "building_levels", "building_l", "num_floors", "levels")
_FEET = re.compile(r"(\d{1,4}(?:\.\d+)?)'(?: ?(\d\d?)\")?")
_OSM_KINDS = ("yes", "no", "house", "residential", "apartments", "commercial", "industrial")
_STOREY = 3.0  # metres
_TALLEST = 1_000.0  # metres; more is a code for "no data", or another unit


@dataclass(frozen=True, eq=False)
class Outlines:
    shapes: tuple[shapely.Polygon, ...]
    heights: tuple[float, ...]
    """Metres from the ground at each one's centroid to its roof."""
    notes: tuple[str, ...]


def read_buildings(path: Path, source: BuildingsFile, origin: Origin | None, site: Box) -> Outlines:
    """Return the buildings on `site`, or all of them if the file is in the map's metres."""
    is_local = source.crs == LOCAL or origin is None
    box = source.bbox or (None if is_local or not origin else MapFrame(origin).box_in_degrees(site))
    request = Request((Shape.AREA,), source.layer, box, source.crs, of_buildings=True)
    drawing = read_drawing(path, request)
    system = CoordinateSystem(drawing.crs, source.crs)
    frame = system.frame_about(origin)

    features = _only_buildings(drawing.features)
    if not features:
        raise MapError("has no outlines of buildings; export them as polygons")
    shapes = np.array([shapely.Polygon(each.points, each.holes) for each in features])
    shapes = shapely.transform(shapes, system.to_degrees)
    rows = np.flatnonzero(shapely.intersects(shapes, shapely.box(*box)) if box else shapes)
    if not len(rows):
        east, north = shapely.get_coordinates(shapes[0])[0]
        raise MapError(
            f"has no building on the site; one is at {east:.6g} east, {north:.6g} north, "
            "so check the file and its `crs`"
        )
    heights = _heights([features[row].tags for row in rows], source)
    shapes = shapely.transform(shapes[rows], frame.to_metres if frame else plain_metres)
    for row in np.flatnonzero(~shapely.is_valid(shapes)):
        whole = shapely.make_valid(shapes[row], method="structure", keep_collapsed=False)
        shapes[row] = shapely.set_precision(whole, 0.001)
    parts, owners = shapely.get_parts(shapes, return_index=True)
    kept = shapely.area(parts) > 0
    damaged = drawing.dropped[NO_SHAPE] + int(np.sum(shapely.area(shapes) == 0))
    notes = [f"Dropped {NO_SHAPE}: {damaged:,}"] * (damaged > 0)
    return Outlines(tuple(parts[kept]), tuple(heights[k] for k in owners[kept]), tuple(notes))


def _only_buildings(features: Sequence[Feature]) -> list[Feature]:
    """An export from OpenStreetMap may hold parks and car parks too. Its tags tell them apart."""
    areas = [
        Feature(each.shape, each.points, with_other_tags(each.tags), each.holes)
        for each in features
        if len(each.points) > 2
    ]
    if not any(each.tags.get("building") in _OSM_KINDS for each in areas):
        return areas
    return [each for each in areas if _stands(each.tags)]


def _stands(tags: Tags) -> bool:
    if tags.get("location") == "underground":
        return False
    if is_absent(tags.get("building")):  # a part, such as a tower, may rise above its building
        return not is_absent(tags.get("building:part")) and _height(tags, None) is not None
    return str(tags["building"]) != "no"


def _heights(rows: Sequence[Tags], source: BuildingsFile) -> list[float]:
    column = source.height.casefold() if source.height else None
    columns = sorted({key for tags in rows for key in tags})
    if column and column not in columns:
        reason = f"there is no column {quoted(source.height)}; {suggestion(column, columns)}"
        raise FieldError(("height",), reason)
    stated = [_height(tags, column) for tags in rows]
    missing = stated.count(None)
    if missing and source.default_height is None:
        advice = "set `default_height` for them"
        if missing == len(rows) and not column:
            advice = (
                f"set `default_height`, or name a column in `height`: {suggestion('', columns)}"
            )
        raise MapError(f"{missing:,} of its {len(rows):,} buildings state no height; {advice}")
    return [height or source.default_height or 0.0 for height in stated]


def _height(tags: Tags, column: str | None) -> float | None:
    sizes = {column: 1.0} if column else dict.fromkeys(_HEIGHTS, 1.0)
    for key, size in (sizes | dict.fromkeys(_LEVELS, _STOREY)).items():
        if key in tags and 0 < (height := size * _figure(tags[key])) <= _TALLEST:
            return height
    return None


def _figure(value: object) -> float:
    """Read 12, `12,5`, `12 m`, `40'` or `7'4"`, and the greatest of `3;4`. Anything else is 0."""
    text = str(value).replace(",", ".")
    text = _FEET.sub(lambda feet: f"{float(feet[1]) + float(feet[2] or 0) / 12} ft", text)
    try:
        return max(quantity(part.strip(), LENGTH) for part in text.split(";"))
    except ValueError:
        return 0.0
