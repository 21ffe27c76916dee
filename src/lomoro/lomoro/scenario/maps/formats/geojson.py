"""GeoJSON, whole or one feature to a line.

GDAL is not used for it: it would skip a damaged feature in silence, and fetch a linked `crs`.
"""

from collections.abc import Iterator
from typing import Any

from lomoro.model.geometry import Point
from lomoro.refusal import Field, FieldError, quoted, suggestion
from lomoro.scenario.maps.drawing import Drawing, Feature, Request, Shape
from lomoro.scenario.maps.formats.markup import json_list
from lomoro.scenario.parsing.text import number

_MEMBERS = {"FeatureCollection": "features", "GeometryCollection": "geometries"}
_SHAPES = {"Point": Shape.POINT, "LineString": Shape.LINE, "Polygon": Shape.AREA}
_TYPES = (*_MEMBERS, "Feature", *_SHAPES, *(f"Multi{name}" for name in _SHAPES))


def read_geojson(documents: list[Any], request: Request) -> Drawing:
    drawing, points = Drawing(), 0
    for index, document in enumerate(documents):
        field = (f"feature {index + 1}",) if len(documents) > 1 else ()
        for geometry, tags, place in _geometries(document, {}, field):
            shape = _SHAPES[geometry["type"].removeprefix("Multi")] if geometry else None
            if geometry and shape is not None and shape in request.shapes:
                for part in _parts(geometry, shape, tags, (*place, "coordinates")):
                    drawing.features.append(part)
                    if not request.bbox:
                        request.refuse_too_many(points := points + len(part.points))
            else:
                drawing.dropped[request.unwanted] += 1
    drawing.crs = stated_crs(documents[0].get("crs"))
    return drawing


def _geometries(
    item: Any, tags: dict[str, Any], field: Field
) -> Iterator[tuple[dict[str, Any] | None, dict[str, Any], Field]]:
    kind = item.get("type") if isinstance(item, dict) else None
    if kind not in _TYPES:
        mend = suggestion(kind, _TYPES)
        raise FieldError(field, f"needs a GeoJSON `type`, not {quoted(kind)}; {mend}")
    if kind in _MEMBERS:
        field = (*field, _MEMBERS[kind])
        for index, member in enumerate(json_list(item.get(_MEMBERS[kind]), field)):
            yield from _geometries(member, tags, (*field, index))
    elif kind != "Feature":
        yield item, tags, field
    elif item.get("geometry") is None:
        yield None, tags, field
    else:
        yield from _geometries(item["geometry"], _tags(item), (*field, "geometry"))


def _parts(
    geometry: dict[str, Any], shape: Shape, tags: dict[str, Any], field: Field
) -> Iterator[Feature]:
    parts = {field: geometry.get("coordinates")}
    if geometry["type"].startswith("Multi"):
        parts = {(*field, k): part for k, part in enumerate(json_list(parts[field], field))}
    for place, part in parts.items():
        if shape is Shape.POINT:
            extent = geometry.get("extent")  # EUROCAE's ED-318 puts a circle's radius here
            more = {"radius": extent.get("radius")} if isinstance(extent, dict) else {}
            yield Feature(shape, [position(part, place)], tags | more)
        elif shape is Shape.LINE:
            yield Feature(shape, positions(part, place), tags)
        else:
            rings = [positions(ring, (*place, k)) for k, ring in enumerate(json_list(part, place))]
            yield Feature(shape, rings[0] if rings else [], tags, rings[1:])


def _tags(feature: dict[str, Any]) -> dict[str, Any]:
    properties = feature.get("properties")
    if not isinstance(properties, dict):
        return {}
    nested = properties.get("tags")
    properties = properties | nested if isinstance(nested, dict) else properties
    return {key.casefold(): value for key, value in properties.items()}


def positions(value: Any, field: Field) -> list[Point]:
    return [position(each, (*field, k)) for k, each in enumerate(json_list(value, field))]


def position(value: Any, field: Field) -> Point:
    if len(json_list(value, field)) < 2:
        raise FieldError(field, "needs two numbers")
    try:
        first, second = number(value[0]), number(value[1])
    except ValueError as error:
        raise FieldError(field, str(error)) from None
    if len(value) > 3 and all(isinstance(part, float) and part.is_integer() for part in value):
        raise FieldError(field, f"has {len(value)} whole numbers; write decimals with a point")
    return first, second


def stated_crs(member: Any) -> str | None:
    """Return the `crs` member of the 2008 format, which GDAL and QGIS still write."""
    if member is None or isinstance(member, str):
        return member
    about = member.get("properties") if isinstance(member, dict) else None
    if isinstance(about, dict) and "code" in about:
        return f"EPSG:{str(about['code']).removesuffix('.0')}"
    # Anything else is passed on to be refused by name, unless `crs` replaces it.
    return str(about.get("name", about) if isinstance(about, dict) else member)
