"""A map file as one network of roads in metres, with notes on what was changed on the way."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import islice, pairwise
from pathlib import Path

import networkx as nx
import numpy as np
import shapely

from lomoro.errors import InputError
from lomoro.refusal import FieldError, quoted
from lomoro.scenario.limits import MAP_PIECES
from lomoro.scenario.maps.crs import CoordinateSystem
from lomoro.scenario.maps.drawing import Box, Drawing, Line, MapError, Request, Shape
from lomoro.scenario.maps.formats.choice import read_drawing
from lomoro.scenario.maps.junctions import (
    AT_GROUND,
    HEADING,
    Piece,
    join_crossings,
    snap_loose_ends,
)
from lomoro.scenario.maps.kinds import choose
from lomoro.scenario.maps.map_file import MapFile
from lomoro.scenario.maps.projection import plain_metres, to_site
from lomoro.scenario.maps.tags import Table
from lomoro.scenario.schema import RoadMap

_COVERED = "covered"


def read_map(path: Path, source: MapFile) -> RoadMap:
    """Read the map at `path` as `source` asks.

    Raises an `InputError` for a fault in the file, and a `FieldError` for one in `source`.
    """
    request = Request((Shape.LINE,), source.layer, source.bbox, source.crs)
    try:
        return _road_map(read_drawing(path, request), source, request)
    except MapError as error:
        raise InputError(f"{path}: {error}") from None


def _road_map(drawing: Drawing, source: MapFile, request: Request) -> RoadMap:
    table = Table([each for each in drawing.features if len(each.points) > 1])
    lines = table.lines()
    short = sum(len(each.points) < 2 for each in drawing.features)
    drawing.dropped["lines with fewer than two points"] = short
    drawing.dropped["outlines of areas"] = len(drawing.features) - short - len(lines)
    notes = drawing.notes
    if not lines:
        raise MapError(". ".join(["has no roads; export lines, with their nodes", *notes]))
    kinds = (source.kinds,) if isinstance(source.kinds, str) else source.kinds
    lines, left_out = choose(lines, kinds, table.has_classes)
    if left_out:
        counts = ", ".join(f"{count:,} {quoted(kind)}" for kind, count in left_out.most_common(12))
        notes.append(f"Dropped lines of other `kinds`: {counts}")

    system = CoordinateSystem(drawing.crs, request.crs)
    points = system.to_degrees(_points(lines))
    if source.bbox:
        lines = _cut_to(source.bbox, lines, points)
        points = _points(lines)
    _refuse_too_many((len(points) - len(lines)) // 2, request)  # each may be drawn both ways
    if system.is_local:
        metres, origin = plain_metres(points), source.origin
    else:
        metres, origin = to_site(points, source.origin, request)

    graph = _joined_at_equal_points(lines, metres)
    if not drawing.is_network:
        notes += _find_junctions(graph, source)
    _refuse_too_many(graph.number_of_edges(), request)
    notes += _sort_out_pieces(graph, source.largest_piece)
    names = {point: f"n{number}" for number, point in enumerate(graph, start=1)}
    covered = [(start, end) for start, end, is_covered in graph.edges(data=_COVERED) if is_covered]
    return RoadMap(
        nodes={name: point for point, name in names.items()},
        roads=tuple((names[start], names[end]) for start, end in graph.edges),
        one_way=tuple((names[start], names[end]) for start, end in _one_way(graph)),
        covered=tuple((names[start], names[end]) for start, end in covered if source.tunnels),
        origin=origin,
        credit=source.credit or (drawing.credit if drawing.is_network else table.credit),
        notes=tuple(notes),
    )


def _points(lines: Sequence[Line]) -> np.ndarray:
    return np.array([point for line in lines for point in line.points])


def _cut_to(box: Box, lines: Sequence[Line], points: np.ndarray) -> list[Line]:
    """Return what is inside `box` of the lines, whose points are now `points`."""
    owners = np.repeat(np.arange(len(lines)), [len(line.points) for line in lines])
    whole = shapely.linestrings(points, indices=owners)
    parts, rows = shapely.get_parts(shapely.clip_by_rect(whole, *box), return_index=True)
    if not len(parts):
        east, north = points[0]
        raise FieldError(
            ("bbox",),
            f"holds no road; write [west, south, east, north] round the site. One road is at "
            f"{east:.6g} east, {north:.6g} north",
        )
    return [
        replace(lines[row], points=list(part.coords)) for part, row in zip(parts, rows, strict=True)
    ]


def _refuse_too_many(pieces: int, request: Request) -> None:
    if pieces > MAP_PIECES.most:
        raise MapError(f"is over the limit of {MAP_PIECES}; {request.narrowing}")


def _joined_at_equal_points(lines: Sequence[Line], metres: np.ndarray) -> nx.Graph:
    graph = nx.Graph()
    points = map(tuple, metres.tolist())
    for line in lines:
        for start, end in pairwise(list(islice(points, len(line.points)))):
            if start == end:
                continue
            heading = (end[0] - start[0], end[1] - start[1]) if line.is_one_way else None
            if graph.has_edge(start, end) and graph.edges[start, end][HEADING] != heading:
                heading = None  # it is drawn once for each direction
            known = {AT_GROUND: line.at_ground, HEADING: heading, _COVERED: line.is_covered}
            graph.add_edge(start, end, **known)
    if not graph:
        raise MapError("has no road that is a millimetre long; check its coordinate system")
    return graph


def _one_way(graph: nx.Graph) -> Iterator[Piece]:
    for start, end, heading in graph.edges(data=HEADING):
        if heading:
            along = heading[0] * (end[0] - start[0]) + heading[1] * (end[1] - start[1])
            yield (start, end) if along > 0 else (end, start)


def _find_junctions(graph: nx.Graph, source: MapFile) -> list[str]:
    notes = []
    # Crossings come first, or an end that overshoots a road would be joined to it twice.
    count, joined = join_crossings(graph, source.join_crossings)
    if count:
        taken_as, other = ("junctions", "false") if joined else ("bridges", "true")
        notes.append(
            f"Crossings without a shared point, taken as {taken_as}: {count:,} "
            f"(`join_crossings: {other}` changes that)"
        )
    if source.snap and (snapped := snap_loose_ends(graph, source.snap)):
        notes.append(f"Loose ends joined to a road within {source.snap:g} m: {snapped:,}")
    return notes


def _sort_out_pieces(graph: nx.Graph, only_largest: bool) -> list[str]:
    pieces = [
        (sum(math.dist(*edge) for edge in graph.edges(nodes)), nodes)
        for nodes in nx.connected_components(graph)
    ]
    (largest, _), *others = sorted(pieces, key=lambda piece: -piece[0])
    if not others:
        return []
    about = (
        f"{len(others):,}, with {sum(length for length, _ in others):,.0f} m of road "
        f"beside the main piece's {largest:,.0f} m"
    )
    if not only_largest:
        return [f"Separate pieces, kept: {about} (`largest_piece: true` drops them)"]
    graph.remove_nodes_from(node for _, nodes in others for node in nodes)
    return [f"Dropped separate pieces: {about}"]
