"""The fence against brute force, and on outlines with many corners."""

import math
import pickle
from itertools import combinations, pairwise
from types import SimpleNamespace

import networkx as nx
import numpy as np
import pytest
import shapely
from tests.sites import scenario

from lomoro.kernels import walls
from lomoro.model.airspace import corner_graph
from lomoro.model.airspace.geofence import geofence
from lomoro.model.airspace.outlines import without_holes
from lomoro.model.airspace.zones import Fence, KeepIn, NoFlyZone
from lomoro.strategies.visits.kernels import space

ELL = KeepIn(polygon=[(0, 0), (100, 0), (100, 20), (20, 20), (20, 100), (0, 100)])


def circle(x, y, radius, corners, wobble=0.0):
    angles = np.linspace(0, 2 * math.pi, corners, endpoint=False)
    radii = radius + wobble * np.random.default_rng(corners).uniform(-1, 1, corners)
    return np.column_stack([x + radii * np.cos(angles), y + radii * np.sin(angles)]).tolist()


def zones(*outlines):
    return [NoFlyZone(id=str(k), polygon=outline) for k, outline in enumerate(outlines)]


def town(blocks, seed):
    """Return a grid of houses of three to five corners, and places between them."""
    rng = np.random.default_rng(seed)
    middles = 30 * np.mgrid[:blocks, :blocks].reshape(2, -1).T + rng.uniform(-4, 4, (blocks**2, 2))
    houses = [circle(x, y, rng.uniform(6, 14), rng.integers(3, 6)) for x, y in middles]
    return zones(*houses), rng.uniform(0, 30 * blocks, (40, 2)).tolist()


def ways(fence, places):
    for start, end in pairwise(fence.outside(tuple(place)) for place in places):
        corners, cost = fence.way(start, end)
        path = [start, *corners, end]
        assert fence.is_clear_along(path)
        assert cost == pytest.approx(
            shapely.LineString(path).length + fence.corner_cost * len(corners)
        )
        yield start, end, cost


def test_ways_are_the_cheapest_in_the_whole_visibility_graph():
    houses, places = town(5, seed=1)
    fence = Fence(houses, margin=1.0, corner_cost=7.0)
    ends = [fence.outside(tuple(place)) for place in places]
    graph = nx.Graph()
    for a, b in combinations(fence.corners + ends, 2):
        if fence.is_clear(a, b):
            graph.add_edge(a, b, weight=math.dist(a, b) + 7.0)
    for start, end, cost in ways(fence, places):
        own = graph.subgraph([*fence.corners, start, end])
        best = nx.dijkstra_path_length(own, start, end) - 7.0
        assert cost == pytest.approx(math.dist(start, end) if fence.is_clear(start, end) else best)


def test_with_corners_thinned_out_every_way_is_still_found(monkeypatch):
    houses, places = town(7, seed=2)
    exact = sum(cost for *_, cost in ways(Fence(houses, 1.0, 7.0), places))
    monkeypatch.setattr(corner_graph, "MOST_CORNERS", 40)
    fence = Fence(houses, 1.0, 7.0)
    assert len(fence.corners) < 50
    assert exact < sum(cost for *_, cost in ways(fence, places)) < 2 * exact


def test_a_way_stays_inside_the_keep_in_area():
    fence = Fence([], margin=2.0, corner_cost=0.0, keep_in=ELL)
    assert fence
    assert fence.corners == [(18, 18)]
    assert fence.way((90, 10), (10, 90)) == ([(18, 18)], pytest.approx(2 * math.hypot(72, 8)))
    assert fence.outside((50, 5000)) == (18, 98)
    assert fence.edges_ahead((50, 10), (50, 30)) == [((50, 20), (0, -1))]


@pytest.mark.parametrize("place", [(50, 50), (-3e6, 10), (10, 10), (6, 50)])
def test_the_kernels_read_the_walls_as_the_fence_does(place):
    fence = Fence(zones(circle(5, 50, 3, 4)), 2.0, 0.0, ELL)
    assert walls.outside(fence.wall_tree, *place) == pytest.approx(fence.outside(place), abs=0.005)


@pytest.mark.parametrize("corner_cost", [0.0, 7.0, 80.0])
def test_the_kernels_find_the_places_and_ways_that_the_fence_does(corner_cost):
    houses, places = town(6, seed=3)
    fence = Fence(houses, 1.0, corner_cost, KeepIn(polygon=circle(75, 75, 110, 7)))
    tables = SimpleNamespace(
        walls=fence.wall_tree,
        corners=np.array([(x, y, 0.0) for x, y in fence.corners]),
        corner_distances=fence.corner_distances,
        corner_cost=corner_cost,
    )
    for place in map(tuple, places):
        assert walls.outside(fence.wall_tree, *place) == pytest.approx(
            fence.outside(place), abs=0.005
        )
    for start, end, cost in ways(fence, places):
        assert space.distance(tables, *start, *end) == pytest.approx(cost)


@pytest.mark.parametrize(("corners", "wobble"), [(1000, 0.0), (1000, 0.5), (2500, 0.2)])
def test_a_detailed_outline_has_few_corners_and_keeps_its_clearance(corners, wobble):
    outline, edge = circle(0, 0, 40, corners, wobble), circle(0, 0, 300, corners, wobble)
    fence = Fence(zones(outline), 5.0, 50.0, KeepIn(polygon=edge))
    assert len(fence.corners) <= 24
    assert len(fence.walls) <= 100
    near = [wall for wall in fence.wall_tree[:, :4].reshape(-1, 2, 2) if abs(wall[0, 0]) < 1000]
    gaps = shapely.distance(
        shapely.MultiLineString([[*outline, outline[0]], [*edge, edge[0]]]),
        shapely.points(shapely.get_coordinates(shapely.MultiLineString(near).segmentize(1.0))),
    )
    assert 4.99 <= gaps.min() < gaps.max() <= 1.75 * 5.0


def test_simplifying_never_fences_off_a_station():
    outline, stations = zones(circle(0, 0, 40, 1000)), list(map(tuple, circle(0, 0, 45.1, 7)))
    assert all(Fence(outline, 5.0, 0.0).outside(place) != place for place in stations[:2])
    fence = Fence(outline, 5.0, 0.0, ground=shapely.points(stations))
    assert all(fence.outside(place) == place for place in stations)
    assert math.isfinite(fence.way(stations[0], stations[3])[1])


def test_holes_are_cut_open_and_nothing_is_lost():
    area = shapely.Polygon(
        circle(0, 0, 50, 9), [circle(x, y, 5, 5) for x in (-20, 0, 20) for y in (-15, 15)]
    )
    parts = without_holes(area)
    assert not any(part.interiors for part in parts)
    assert shapely.unary_union(parts).symmetric_difference(area).area < 1e-9


def test_an_autopilots_geofence_lies_between_the_rule_and_the_fence():
    zone, edge = circle(20, 20, 5, 400), circle(0, 0, 60, 400)
    beyond = circle(200, 0, 5, 400)
    mission = scenario(no_fly=zones(zone, beyond), keep_in={"polygon": edge}).mission
    assert geofence(mission, 800) == (tuple(map(tuple, edge)), (tuple(map(tuple, zone)),))
    inclusion, [exclusion] = few = geofence(mission, 200)
    assert few.corner_count <= 200
    inclusion, exclusion = shapely.Polygon(inclusion), shapely.Polygon(exclusion)
    assert shapely.Polygon(edge).covers(inclusion)
    assert inclusion.covers(shapely.Polygon(edge).buffer(-mission.zone_margin / 2))
    assert exclusion.covers(shapely.Polygon(zone))
    assert shapely.Polygon(zone).buffer(mission.zone_margin / 2).covers(exclusion)
    with pytest.raises(ValueError, match="geofence holds 10; draw them with fewer"):
        geofence(mission, 10)


@pytest.mark.parametrize("name", ["uavs", "stations", "envelopes", "start_positions", "berths"])
def test_a_plug_in_cannot_change_the_mission(name):
    mission = scenario(keep_in={"polygon": circle(0, 0, 60, 5)}).mission
    before = dict(getattr(mission, name))
    for table in getattr(mission, name), getattr(pickle.loads(pickle.dumps(mission)), name):
        key = next(iter(table))
        for method, *arguments in (
            ("__setitem__", key, None),
            ("__delitem__", key),
            ("__ior__", {key: None}),
            ("update", {key: None}),
            ("setdefault", "new"),
            ("pop", key),
            ("popitem",),
            ("clear",),
        ):
            with pytest.raises(TypeError, match="read-only"):
                getattr(table, method)(*arguments)
        assert table == before
