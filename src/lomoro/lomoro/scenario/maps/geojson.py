"""Lines in GeoJSON."""

import json
from collections import Counter
from collections.abc import Iterator
from typing import Any

from lomoro.model.geometry import Point
from lomoro.scenario.maps.drawing import OSM_CREDIT, Drawing, Line, MapError, is_set, kinds_in
from lomoro.scenario.refusal import Field, FieldError, quoted, suggestion
from lomoro.scenario.text import UNREADABLE, number

_MEMBERS = {"FeatureCollection": "features", "GeometryCollection": "geometries"}
_NOT_LINES = ("Point", "MultiPoint", "Polygon", "MultiPolygon")
_TYPES = (*_MEMBERS, "Feature", "LineString", "MultiLineString", *_NOT_LINES)


def read_geojson(text: str) -> Drawing:
    drawing = Drawing(knows_junctions=False)
    try:
        document = json.loads(text, object_pairs_hook=_without_repeats, parse_int=float)
        if isinstance(document, dict) and "elements" in document:
            raise MapError("is Overpass JSON; ask Overpass for `[out:xml]`, or export GeoJSON")
        drawing.lines = list(_lines(document, {}, (), drawing.dropped))
    except json.JSONDecodeError as error:
        place = f"line {error.lineno}, column {error.colno}"
        mend = "save it as UTF-8" if UNREADABLE in text else "mend it there, or export it again"
        raise MapError(f"{place}: not valid JSON ({error.msg}); {mend}") from None
    except RecursionError:
        raise MapError("is nested far deeper than any map; export it again") from None
    except FieldError as error:
        raise MapError(str(error)) from None
    drawing.crs = _stated_crs(document.get("crs"))
    drawing.credit = OSM_CREDIT if any(line.kinds for line in drawing.lines) else None
    return drawing


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    members = dict(pairs)
    if len(members) < len(pairs):
        [(key, _)] = Counter(key for key, _ in pairs).most_common(1)
        beside = ", ".join(quoted(other) for other in list(members)[:4])
        raise MapError(f"{quoted(key)} is given twice in the object with {beside}; keep one")
    return members


def _lines(item: Any, tags: dict[str, Any], field: Field, dropped: Counter[str]) -> Iterator[Line]:
    kind = item.get("type") if isinstance(item, dict) else None
    if kind not in _TYPES:
        mend = suggestion(kind, _TYPES)
        raise FieldError(field, f"needs a GeoJSON `type`, not {quoted(kind)}; {mend}")
    if kind in _MEMBERS:
        field = (*field, _MEMBERS[kind])
        for index, member in enumerate(_list(item.get(_MEMBERS[kind]), field)):
            yield from _lines(member, tags, (*field, index), dropped)
    elif kind == "Feature" and item.get("geometry") is not None:
        yield from _lines(item["geometry"], _tags(item), (*field, "geometry"), dropped)
    elif kind == "Feature" or kind in _NOT_LINES:
        dropped["features that are not lines"] += 1
    elif str(tags.get("area")).casefold() in ("yes", "true"):
        dropped["outlines of areas"] += 1
    else:
        field = (*field, "coordinates")
        parts = {field: item.get("coordinates")}
        if kind == "MultiLineString":
            parts = {(*field, k): part for k, part in enumerate(_list(parts[field], field))}
        at_ground = not any(is_set(tags.get(key)) for key in ("bridge", "tunnel", "layer"))
        for place, part in parts.items():
            points = [_point(point, (*place, k)) for k, point in enumerate(_list(part, place))]
            if len(points) > 1:
                yield Line(points, kinds_in(tags.get("highway")), at_ground)
            else:
                dropped["lines with fewer than two points"] += 1


def _tags(feature: dict[str, Any]) -> dict[str, Any]:
    properties = feature.get("properties")
    if not isinstance(properties, dict):
        return {}
    nested = properties.get("tags")
    properties = properties | nested if isinstance(nested, dict) else properties
    return {key.casefold(): value for key, value in properties.items()}


def _list(value: Any, field: Field) -> list[Any]:
    if not isinstance(value, list):
        raise FieldError(field, f"needs a list, not {quoted(value)}")
    return value


def _point(value: Any, field: Field) -> Point:
    if len(_list(value, field)) < 2:
        raise FieldError(field, "needs two numbers, east then north")
    try:
        east, north = number(value[0]), number(value[1])
    except ValueError as error:
        raise FieldError(field, str(error)) from None
    if len(value) > 3 and all(isinstance(part, float) and part.is_integer() for part in value):
        raise FieldError(field, f"has {len(value)} whole numbers; write decimals with a point")
    return east, north


def _stated_crs(member: Any) -> str | None:
    """Return the `crs` member of the 2008 format, which GDAL and QGIS still write."""
    if member is None or isinstance(member, str):
        return member
    about = member.get("properties") if isinstance(member, dict) else None
    if isinstance(about, dict) and "code" in about:
        return f"EPSG:{str(about['code']).removesuffix('.0')}"
    # Anything else is passed on to be refused by name, unless `map.crs` replaces it.
    return str(about.get("name", about) if isinstance(about, dict) else member)
