import math

import pytest
from tests.sites import roads

from lomoro.model.roads import RoadNetwork


def network(*lines):
    road_map = roads(*lines)
    return RoadNetwork(road_map["nodes"], road_map["roads"])


def test_a_road_runs_through_bends_from_junction_to_junction():
    net = network([(0, 0), (10, 0)], [(0, 0), (5, 5), (10, 0)], [(0, 0), (5, -5), (10, 0)])
    assert set(net.junctions.values()) == {(0, 0), (10, 0)}
    assert sorted(road.length for road in net.roads) == pytest.approx([10, *[math.sqrt(200)] * 2])


def test_the_lane_of_a_dead_end_runs_out_and_back():
    net = network([(-4, 0), (0, 0), (6, 0)], [(0, 0), (0, 5)])
    assert sorted(lane.line.length for lane in net.lanes) == [8, 10, 12]
    assert {lane.end for lane in net.lanes} == {(0, 0)}


def test_a_target_may_take_any_other_road_but_not_its_own():
    net = network([(-4, 0), (0, 0), (6, 0)], [(0, 0), (0, 5)])
    for lane in net.lanes:
        assert {on.road for on in net.onward(lane)} == {0, 1, 2} - {lane.road}


@pytest.mark.parametrize(
    ("line", "lengths"),
    [([(0, 0), (3, 0), (3, 4), (0, 0)], [12, 12]), ([(0, 0), (3, 0), (3, 4)], [14])],
    ids=["ring", "two dead ends"],
)
def test_a_road_without_a_junction_is_endless(line, lengths):
    net = network(line)
    assert [lane.line.length for lane in net.lanes] == lengths
    assert all(lane.junction is None and lane.end == lane.line.points[0] for lane in net.lanes)


def test_a_place_on_a_road_is_on_it_in_both_directions():
    net = network([(-4, 0), (0, 0), (6, 0)], [(0, 0), (0, 5)])
    assert sorted(foot.heading for _, foot in net.near((2, 1))) == [(-1, 0), (1, 0)]
