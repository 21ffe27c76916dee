"""Street graphs in GraphML, as OSMnx saves them."""

import math
import warnings
from typing import Any

import networkx as nx
import shapely

from lomoro.model.geometry import Point
from lomoro.refusal import quoted
from lomoro.scenario.maps.drawing import OSM_CREDIT, Drawing, Feature, MapError, Shape
from lomoro.scenario.maps.formats.markup import refuse_too_many_elements
from lomoro.scenario.parsing.text import number


def read_graphml(text: str) -> Drawing:
    refuse_too_many_elements(text)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about ports and untyped keys, which roads do not use
            graph = nx.parse_graphml(text, force_multigraph=True)
    except Exception as error:  # networkx lets through whatever a bad value happens to raise
        raise MapError.invalid("GraphML", error) from None
    from_osm = "osmnx" in str(graph.graph.get("created_with")).casefold()
    drawing = Drawing(crs=graph.graph.get("crs"), is_network=True)
    drawing.credit = OSM_CREDIT if from_osm else None
    places = {name: _place(name, node) for name, node in graph.nodes.items() if graph.degree[name]}
    for *ends, edge in graph.edges(data=True):
        drawn = [edge.get("from"), edge.get("to")]  # what OSMnx notes on an undirected edge
        is_noted = not graph.is_directed() and set(map(str, drawn)) == set(ends)
        start, end = map(str, drawn) if is_noted else ends
        is_oriented = graph.is_directed() or is_noted
        one_way = edge.get("oneway", graph.is_directed()) if is_oriented else False
        try:
            points = _course(places[start], places[end], edge.get("geometry"))
        except ValueError as error:
            raise MapError(f"edge from {quoted(start)} to {quoted(end)}: {error}") from None
        tags = {"highway": edge.get("highway"), "oneway": one_way}
        drawing.features.append(Feature(Shape.LINE, points, tags))
    return drawing


def _place(name: str, node: dict[str, Any]) -> Point:
    for east, north in (("x", "y"), ("lon", "lat")):
        if east in node and north in node:
            try:
                return number(node[east]), number(node[north])
            except ValueError as error:
                raise MapError(f"node {quoted(name)}: {error}") from None
    raise MapError(f"node {quoted(name)} has no position; give it `x` and `y`")


def _course(start: Point, end: Point, geometry: object) -> list[Point]:
    if not geometry:
        return [start, end]
    # Only a plain line is handed on: GEOS would follow nested collections to any depth.
    is_line = str(geometry).lstrip().upper().startswith("LINESTRING")
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        line = shapely.from_wkt(str(geometry), on_invalid="ignore") if is_line else None
    if line is None or line.is_empty:
        raise ValueError(f"`geometry` needs a WKT LINESTRING, not {quoted(geometry)}")
    points = [(number(x), number(y)) for x, y in shapely.get_coordinates(line).tolist()]
    # An undirected edge does not say from which end its line is drawn.
    if math.dist(points[0], start) > math.dist(points[-1], start):
        points.reverse()
    return [start, *points[1:-1], end]
