"""GeoJSON, whole or one feature to a line.

GDAL is not used for it: it would skip a damaged feature in silence, and fetch a linked `crs`.
"""

from collections.abc import Iterator
from typing import Any

from lomoro.model.geometry import Point
from lomoro.refusal import Field, FieldError, quoted, suggestion
from lomoro.scenario.maps.drawing import Drawing, Feature, Request, Shape, Tags
from lomoro.scenario.maps.formats.markup import json_list
from lomoro.scenario.parsing.text import number

_MEMBERS = {"FeatureCollection": "features", "GeometryCollection": "geometries"}
_SHAPES = {"Point": Shape.POINT, "LineString": Shape.LINE, "Polygon": Shape.AREA}
_GEOMETRIES = (*_SHAPES, *(f"Multi{name}" for name in _SHAPES))


def read_geojson(documents: list[Any], request: Request) -> Drawing:
    drawing, points = Drawing(), 0
    for index, document in enumerate(documents):
        field = (f"feature {index + 1}",) if len(documents) > 1 else ()
        for geometry, tags, place in _geometries(document, {}, field):
            if not (request.of_zones or (geometry and _shape(geometry) in request.shapes)):
                drawing.dropped[request.unwanted] += 1
                continue
            for part in parts_of(geometry, tags, place):
                drawing.features.append(part)
                if not request.bbox:
                    request.refuse_too_many(points := points + len(part.points))
    drawing.crs = stated_crs(documents[0].get("crs"))
    return drawing


def _geometries(item: Any, tags: Tags, field: Field) -> Iterator[tuple[Any, Tags, Field]]:
    kind = item.get("type") if isinstance(item, dict) else None
    if kind in tuple(_MEMBERS):
        members = json_list(item.get(_MEMBERS[kind]), field := (*field, _MEMBERS[kind]))
        shared = _with_volume(tags, item)
        for index, member in enumerate(members):
            yield from _geometries(member, shared, (*field, index))
        if not members and tags:
            yield None, tags, field
    elif kind != "Feature":
        _shape(item, field)
        yield item, _with_volume(tags, item), field
    elif item.get("geometry") is None:
        yield None, _tags(item), field
    else:
        yield from _geometries(item["geometry"], _tags(item), (*field, "geometry"))


def _shape(geometry: Any, field: Field = ()) -> Shape:
    kind = geometry.get("type") if isinstance(geometry, dict) else None
    if kind not in _GEOMETRIES:
        advice = suggestion(kind, (*_MEMBERS, "Feature", *_GEOMETRIES))
        raise FieldError(field, f"needs a GeoJSON `type`, not {quoted(kind)}; {advice}")
    return _SHAPES[kind.removeprefix("Multi")]


def _with_volume(tags: Tags, geometry: dict[str, Any]) -> Tags:
    """EUROCAE's ED-318 puts heights in a geometry's `layer`, and a radius in its `extent`."""
    for member in (geometry.get("layer"), geometry.get("extent")):
        if isinstance(member, dict):
            tags = {**tags, **{key.casefold(): value for key, value in member.items()}}
    return {**tags, "radius": geometry["radius"]} if "radius" in geometry else tags


def parts_of(geometry: Any, tags: Tags, field: Field) -> Iterator[Feature]:
    """Yield at least one part, which has no points if the geometry is missing or empty."""
    if geometry is None or (_shape(geometry, field) and geometry.get("coordinates") == []):
        yield Feature(Shape.AREA, [], tags)
        return
    shape, field = _shape(geometry), (*field, "coordinates")
    parts = {field: geometry.get("coordinates")}
    if geometry["type"].startswith("Multi"):
        parts = {(*field, k): part for k, part in enumerate(json_list(parts[field], field))}
    for place, part in parts.items():
        if shape is Shape.POINT:
            yield Feature(shape, [position(part, place)], tags)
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
