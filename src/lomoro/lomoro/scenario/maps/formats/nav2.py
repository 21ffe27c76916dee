"""Route graphs of Nav2's route server: GeoJSON points, and edges that name two of them."""

from typing import Any

from lomoro.model.geometry import Point
from lomoro.refusal import FieldError, quoted
from lomoro.scenario.maps.drawing import LOCAL, Drawing, Feature, Shape
from lomoro.scenario.maps.formats.geojson import position, stated_crs

_ENDS = ("startid", "endid")
_LEAST_SPAN, _FARTHEST = 0.5, 1e5  # a site in degrees spans less, and one in Mercator lies farther


def read_route_graph(document: dict[str, Any]) -> Drawing | None:
    """Return the graph, or None if `document` is some other GeoJSON.

    The numbers are metres in the robot's `map` frame, though the files say EPSG:3857.
    """
    features = document.get("features")
    rows = {
        index: (feature["properties"], feature.get("geometry"))
        for index, feature in enumerate(features if isinstance(features, list) else ())
        if isinstance(feature, dict) and isinstance(feature.get("properties"), dict)
    }
    edges = {index: row for index, (row, _) in rows.items() if all(key in row for key in _ENDS)}
    if not edges or not (stated_crs(document.get("crs")) or "3857").endswith("3857"):
        return None
    nodes = {
        _name(row.get("id")): position(shape.get("coordinates"), ("features", index, "geometry"))
        for index, (row, shape) in rows.items()
        if isinstance(shape, dict) and shape.get("type") == "Point"
    }
    if not _is_a_robots_map(list(nodes.values())):
        return None
    drawing = Drawing(crs=LOCAL, is_network=True)
    for index, edge in edges.items():
        for key in _ENDS:
            if _name(edge[key]) not in nodes:
                reason = (
                    f"no point has the `id` {quoted(_name(edge[key]))}; add it, or drop the edge"
                )
                raise FieldError(("features", index, "properties", key), reason)
        ends = [nodes[_name(edge[key])] for key in _ENDS]
        drawing.features.append(Feature(Shape.LINE, ends, {"oneway": "yes"}))
    return drawing


def _name(value: object) -> str:
    return str(value).removesuffix(".0")


def _is_a_robots_map(places: list[Point]) -> bool:
    axes = list(zip(*places, strict=True))
    is_wide = any(max(axis) - min(axis) >= _LEAST_SPAN for axis in axes)
    return is_wide and all(abs(value) < _FARTHEST for axis in axes for value in axis)
