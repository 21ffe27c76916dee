"""Junctions that a drawing shows without a shared point: near misses and crossings."""

import math
from collections import defaultdict
from collections.abc import Iterator
from itertools import accumulate, pairwise

import networkx as nx
import numpy as np
import shapely

from lomoro.model.geometry import Point
from lomoro.scenario.limits import MAP_CROSSINGS, MAP_OVERLAPS
from lomoro.scenario.maps.drawing import MapError

Piece = tuple[Point, Point]

AT_GROUND, HEADING = "at_ground", "heading"
"""What is known of each piece. Only a one-way piece has a heading."""
_SAME_PLACE = 0.005  # metres within which rounding may have parted two points
_ADVICE = "keep only the roads, or set `bbox` round your site"
_BATCH = 16  # pieces tested at once, so that a tangle cannot fill the memory


def snap_loose_ends(graph: nx.Graph, reach: float) -> int:
    """Join each dead end to another road within `reach` metres. Return how many were joined."""
    pieces, tree = _indexed(graph)
    cuts: dict[Piece, set[Point]] = defaultdict(set)
    links: dict[Point, Point] = {}
    for end in [node for node, degree in graph.degree if degree == 1]:
        spot = shapely.Point(end)
        # A short way along its own road is near too, and is no gap.
        own = nx.single_source_dijkstra_path_length(graph, end, 3 * reach, weight=_length)
        near = tree.query(spot, predicate="dwithin", distance=reach)
        near = [k for k in sorted(near) if own.keys().isdisjoint(pieces[k])]
        if not near or end in links.values():
            continue
        nearest = min(near, key=lambda k: spot.distance(tree.geometries[k]))
        corner = min(pieces[nearest], key=lambda point: math.dist(point, end))
        if math.dist(corner, end) <= reach:
            links[end] = corner
        else:
            links[end] = end
            cuts[pieces[nearest]].add(end)
    _cut(graph, cuts)
    graph.add_edges_from((a, b, {AT_GROUND: True}) for a, b in links.items() if a != b)
    return len(links)


def join_crossings(graph: nx.Graph, choice: bool | None) -> tuple[int, bool]:
    """Make junctions of crossings, or not. Return how many there are, and whether they were made.

    Left to itself, it goes by the habit of the file: where most junctions have a shared point,
    the few crossings without one are bridges.
    """
    cuts = _crossings(graph)
    count = len({place for places in cuts.values() for place in places})
    if choice is None:
        choice = count >= sum(degree > 2 for _, degree in graph.degree)
    if choice:
        _cut(graph, cuts)
    return count, choice


def _crossings(graph: nx.Graph) -> dict[Piece, set[Point]]:
    """Return the places where pieces on the ground cross, by piece."""
    pieces, tree = _indexed(graph)
    cuts: dict[Piece, set[Point]] = defaultdict(set)
    for i, j in _crossing_pairs(graph, pieces, tree):
        meeting = tree.geometries[i].intersection(tree.geometries[j])
        for x, y in (shapely.get_coordinates(meeting).round(3) + 0.0).tolist():
            corners = (c for c in (*pieces[i], *pieces[j]) if math.dist(c, (x, y)) < _SAME_PLACE)
            place = next(corners, (x, y))
            cuts[pieces[i]].add(place)
            cuts[pieces[j]].add(place)
    return cuts


def _crossing_pairs(graph: nx.Graph, pieces: list[Piece], tree: shapely.STRtree) -> list[list[int]]:
    lines, ends = tree.geometries, np.array(pieces) @ (1, 1j)
    at_ground = np.array([graph.edges[piece][AT_GROUND] for piece in pieces])
    pairs: list[list[int]] = []
    # Counting the overlaps is far quicker than testing them, so a tangle is refused first.
    overlaps = accumulate(len(i) // 2 for i, _ in _overlaps(tree))
    if any(count > MAP_OVERLAPS.most for count in overlaps):
        raise MapError(f"is over the limit of {MAP_OVERLAPS}; {_ADVICE}")
    for i, j in _overlaps(tree):
        joined = (ends[i, :, None] == ends[j, None, :]).any(axis=(1, 2))
        near = np.column_stack([i, j])[(i < j) & ~joined & at_ground[i] & at_ground[j]]
        pairs += near[shapely.intersects(*lines[near.T])].tolist()
        if len(pairs) > MAP_CROSSINGS.most:
            raise MapError(f"is over the limit of {MAP_CROSSINGS}; {_ADVICE}")
    return pairs


def _overlaps(tree: shapely.STRtree) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    for start in range(0, len(tree), _BATCH):
        own, other = tree.query(tree.geometries[start : start + _BATCH])
        yield own + start, other


def _indexed(graph: nx.Graph) -> tuple[list[Piece], shapely.STRtree]:
    pieces = list(graph.edges)
    return pieces, shapely.STRtree(shapely.linestrings(np.array(pieces)))


def _length(start: Point, end: Point, _: object) -> float:
    return math.dist(start, end)


def _cut(graph: nx.Graph, cuts: dict[Piece, set[Point]]) -> None:
    tags = {piece: graph.edges[piece] for piece in cuts}
    graph.remove_edges_from(cuts)
    for (start, end), places in cuts.items():
        inner = sorted(places - {start, end}, key=lambda place: (math.dist(start, place), place))
        graph.add_edges_from(pairwise([start, *inner, end]), **tags[start, end])
