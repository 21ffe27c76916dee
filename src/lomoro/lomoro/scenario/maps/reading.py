"""A map file as one network of roads in metres, with notes on what was changed on the way."""

import math
from collections.abc import Sequence
from itertools import islice, pairwise
from pathlib import Path

import networkx as nx
import numpy as np

from lomoro.errors import InputError
from lomoro.scenario.limits import MAP_PIECES, MAP_SIZE
from lomoro.scenario.maps.drawing import Drawing, Line, MapError
from lomoro.scenario.maps.formats import read_drawing
from lomoro.scenario.maps.junctions import AT_GROUND, join_crossings, snap_loose_ends
from lomoro.scenario.maps.kinds import choose
from lomoro.scenario.maps.map_file import MapFile
from lomoro.scenario.maps.projection import to_site
from lomoro.scenario.refusal import quoted
from lomoro.scenario.schema import RoadMap
from lomoro.scenario.text import read_bytes


def read_map(path: Path, source: MapFile) -> RoadMap:
    """Read the map at `path` as `source` asks.

    Raises an `InputError` for a fault in the file, and a `FieldError` for one in `source`.
    """
    try:
        return _road_map(read_drawing(read_bytes(path, MAP_SIZE)), source)
    except MapError as error:
        raise InputError(f"{path}: {error}") from None


def _road_map(drawing: Drawing, source: MapFile) -> RoadMap:
    notes = [f"Dropped {what}: {count:,}" for what, count in drawing.dropped.items() if count]
    if not drawing.lines:
        raise MapError(". ".join(["has no roads; export lines, with their nodes", *notes]))
    kinds = (source.kinds,) if isinstance(source.kinds, str) else source.kinds
    lines, left_out = choose(drawing.lines, kinds)
    if left_out:
        counts = ", ".join(f"{count:,} {quoted(kind)}" for kind, count in left_out.most_common(12))
        notes.append(f"Dropped lines of other `kinds`: {counts}")
    _refuse_too_many(sum(len(line.points) - 1 for line in lines) // 2)  # may be drawn both ways
    points = np.array([point for line in lines for point in line.points])
    metres, origin = to_site(points, drawing.crs, source)
    graph = _joined_at_equal_points(lines, metres)
    if not drawing.knows_junctions:
        notes += _find_junctions(graph, source)
    _refuse_too_many(graph.number_of_edges())
    notes += _sort_out_pieces(graph, source.largest_piece)
    names = {point: f"n{number}" for number, point in enumerate(graph, start=1)}
    return RoadMap(
        nodes={name: point for point, name in names.items()},
        roads=tuple((names[start], names[end]) for start, end in graph.edges),
        origin=origin,
        credit=source.credit or drawing.credit,
        notes=tuple(notes),
    )


def _refuse_too_many(pieces: int) -> None:
    if pieces > MAP_PIECES.most:
        raise MapError(
            f"is over the limit of {MAP_PIECES}; cut out your site, or take fewer `kinds`"
        )


def _joined_at_equal_points(lines: Sequence[Line], metres: np.ndarray) -> nx.Graph:
    graph = nx.Graph()
    points = map(tuple, metres.tolist())
    for line in lines:
        pieces = pairwise(list(islice(points, len(line.points))))
        graph.add_edges_from(((a, b) for a, b in pieces if a != b), **{AT_GROUND: line.at_ground})
    if not graph:
        raise MapError("has no road that is a millimetre long; check its coordinate system")
    return graph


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
