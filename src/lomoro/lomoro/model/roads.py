"""The road network, cut into the stretches on which a target has no choice."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise

import networkx as nx
import shapely

from lomoro.model.geometry import Foot, Point, Polyline


@dataclass(frozen=True, eq=False)
class Lane:
    """One direction of a road, from a junction to the next.

    The lane of a dead end runs out and back. A lane without a `junction` is endless: a ring,
    or a road with two dead ends.
    """

    index: int
    road: int
    line: Polyline
    junction: str | None
    turns_round: bool

    @property
    def end(self) -> Point:
        return self.line.points[-1]

    def road_end_ahead(self, along: float) -> Point:
        halfway = self.line.length / 2
        return self.line.point_at(halfway) if self.turns_round and along < halfway else self.end


class RoadNetwork:
    """Two-way roads: chains of straight pieces between junctions and dead ends.

    `one_way` lists pieces as (from, to). No rule holds a target to them: trackers only prefer them.
    `landmarks` are the places of the site that need be on no road. There may be no roads at all.
    """

    def __init__(
        self,
        nodes: Mapping[str, Point],
        pieces: Iterable[tuple[str, str]],
        one_way: Iterable[tuple[str, str]] = (),
        landmarks: Iterable[Point] = (),
    ) -> None:
        self.one_way, self.landmarks = frozenset(one_way), tuple(landmarks)
        self.graph = nx.Graph(list(pieces))
        self.nodes = {name: nodes[name] for name in self.graph}
        self.junctions = {name: nodes[name] for name, degree in self.graph.degree if degree > 2}
        self.roads: list[Polyline] = []
        self.lanes: list[Lane] = []
        self._leaving: dict[str, list[Lane]] = defaultdict(list)
        for chain in self._chains():
            self._add_road(chain)
        self._tree = shapely.STRtree([shapely.LineString(lane.line.points) for lane in self.lanes])

    @property
    def points(self) -> list[Point]:
        """Every node and every landmark."""
        return [*self.nodes.values(), *self.landmarks]

    @property
    def bounds(self) -> tuple[float, float, float, float]:
        """West, south, east and north."""
        xs, ys = zip(*self.points, strict=True)
        return min(xs), min(ys), max(xs), max(ys)

    def onward(self, lane: Lane) -> list[Lane]:
        """Return the lanes that a target may take at the end of `lane`."""
        if lane.junction is None:
            return []
        return [other for other in self._leaving[lane.junction] if other.road != lane.road]

    def near(self, point: Point, tolerance: float = 1e-6) -> list[tuple[Lane, Foot]]:
        """Return the places on lanes that are within `tolerance` of being nearest to `point`."""
        spot = shapely.Point(point)
        _, distances = self._tree.query_nearest(spot, return_distance=True, all_matches=False)
        reach = float(distances[0]) + tolerance
        found = sorted(self._tree.query(spot, predicate="dwithin", distance=reach))
        return [
            (self.lanes[index], foot)
            for index in found
            for foot in self.lanes[index].line.feet(point)
            if foot.offset <= reach
        ]

    def inside(self, area: Sequence[Point]) -> shapely.MultiLineString:
        """Return the parts of the roads that lie in a polygon."""
        lines = [shapely.LineString(road.points) for road in self.roads]
        parts = shapely.get_parts(shapely.intersection(lines, shapely.Polygon(area)))
        return shapely.MultiLineString([part for part in parts if part.length])

    def sample(self, spacing: float) -> list[Point]:
        """Return `points`, and others along the roads that are no more than `spacing` apart."""
        points = self.points
        for road in self.roads:
            count = math.ceil(road.length / spacing)
            points += [road.point_at(road.length * k / count) for k in range(1, count)]
        return points

    def _chains(self) -> Iterator[list[str]]:
        walked: set[frozenset[str]] = set()
        # Ends come first, so whatever is left for the other nodes is a ring.
        for start in sorted(self.graph, key=lambda node: self.graph.degree[node] == 2):
            for first in self.graph[start]:
                if frozenset((start, first)) in walked:
                    continue
                chain = [start, first]
                while chain[-1] != start and self.graph.degree[chain[-1]] == 2:
                    chain.append(next(n for n in self.graph[chain[-1]] if n != chain[-2]))
                walked.update(map(frozenset, pairwise(chain)))
                yield chain

    def _add_road(self, chain: list[str]) -> None:
        if self.graph.degree[chain[0]] == 1:
            chain = chain[::-1]
        road = len(self.roads)
        self.roads.append(Polyline([self.nodes[name] for name in chain]))
        dead_end = self.graph.degree[chain[-1]] == 1
        for names in [chain + chain[-2::-1]] if dead_end else [chain, chain[::-1]]:
            junction = names[-1] if names[-1] in self.junctions else None
            line = Polyline([self.nodes[name] for name in names])
            self.lanes.append(Lane(len(self.lanes), road, line, junction, dead_end))
            self._leaving[names[0]].append(self.lanes[-1])
