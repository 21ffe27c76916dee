"""The roads as particles walk them."""

import math
from itertools import accumulate

import networkx as nx
import numpy as np
import shapely
from numpy.typing import NDArray

from lomoro.model.geometry import Point
from lomoro.model.roads import RoadNetwork
from lomoro.strategies.patrol.tracker.kernels.tables import PIECE

_CUL_DE_SAC = 0.3  # how readily a target turns into roads that lead nowhere else
_LOOK_AHEAD = 20  # pieces, over which the way that a road leads is taken


class PieceGraph:
    """Both directions of every straight piece, ordered by the node that they leave."""

    def __init__(self, roads: RoadNetwork) -> None:
        graph = roads.graph
        pairs = [(start, end) for start in graph for end in graph[start]]
        number = {pair: index for index, pair in enumerate(pairs)}
        first = dict(
            zip(graph, accumulate((len(graph[n]) for n in graph), initial=0), strict=False)
        )
        depth = _depth_in_dead_ends(graph)
        self.pieces = np.array(
            [
                (
                    *roads.nodes[start],
                    *_heading(roads.nodes[start], roads.nodes[end]),
                    math.dist(roads.nodes[start], roads.nodes[end]),
                    *_heading(roads.nodes[start], roads.nodes[_end_of_road(graph, start, end)]),
                    _CUL_DE_SAC if depth[end] > depth[start] else 1.0,
                    first[end],
                    first[end] + len(graph[end]),
                    number[end, start],
                    (end, start) not in roads.one_way or (start, end) in roads.one_way,
                )
                for start, end in pairs
            ],
            PIECE,
        )
        ends = np.array([(roads.nodes[start], roads.nodes[end]) for start, end in pairs])
        self._tree = shapely.STRtree(shapely.linestrings(ends.reshape(-1, 2, 2)))

    def near(self, place: Point, reach: float) -> NDArray[np.intp]:
        """Return the numbers of the pieces within `reach`, in order."""
        return np.sort(self._tree.query(shapely.Point(place), "dwithin", reach))

    def inside(self, area: shapely.Polygon) -> tuple[NDArray[np.intp], NDArray[np.object_]]:
        """Return the parts of pieces that lie in `area`: each one's piece, and its line."""
        numbers = np.sort(self._tree.query(area, "intersects"))
        cut = shapely.intersection(self._tree.geometries[numbers], area)
        parts, rows = shapely.get_parts(cut, return_index=True)
        has_length = shapely.length(parts) > 0
        return numbers[rows][has_length], parts[has_length]


def _heading(start: Point, end: Point) -> Point:
    length = math.dist(start, end) or 1.0
    return (end[0] - start[0]) / length, (end[1] - start[1]) / length


def _end_of_road(graph: nx.Graph, before: str, node: str) -> str:
    for _ in range(_LOOK_AHEAD):
        if len(graph[node]) != 2:
            break
        before, node = node, next(each for each in graph[node] if each != before)
    return node


def _depth_in_dead_ends(graph: nx.Graph) -> dict[str, int]:
    """Return each node's distance, in pieces, from the roads that lie on or between loops."""
    through = [node for node, core in nx.core_number(graph).items() if core > 1]
    depth = dict.fromkeys(graph, 0)
    for level, nodes in enumerate(nx.bfs_layers(graph, through)):
        depth.update(dict.fromkeys(nodes, level))
    return depth
