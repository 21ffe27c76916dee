import math
from itertools import combinations

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from lomoro.model.airspace.zones import Fence, NoFlyZone
from lomoro.model.flight.motion import distance_covered, flight_time, time_to_reach
from lomoro.model.geometry import Course, Polyline, spiral

SQUARE = NoFlyZone(id="square", polygon=[(-2, -2), (2, -2), (2, 2), (-2, 2)])


def test_points_of_the_spiral_keep_their_spacing_and_stay_close():
    points = [spiral(index, 2.0) for index in range(37)]
    assert min(math.dist(a, b) for a, b in combinations(points, 2)) == pytest.approx(2.0)
    assert max(math.hypot(*point) for point in points) == pytest.approx(6.0)


def test_a_course_follows_bends_and_stops_at_the_end():
    course = Course.along(Polyline([(0, 0), (4, 0), (4, 4)]), start=2.0, time=10.0, speed=2.0)
    assert [course.at(time) for time in (0, 11, 12, 99)] == [(2, 0), (4, 0), (4, 2), (4, 4)]


def test_a_course_goes_round_a_loop_for_as_long_as_asked():
    loop = Polyline([(0, 0), (4, 0), (0, 0)])
    assert Course.along(loop, 0.0, 0.0, 1.0, until=30.0).at(27.0) == pytest.approx((3, 0))


@pytest.mark.parametrize(("distance", "seconds"), [(20.0, 11.0), (2.0, 2.0), (0.5, 1.0)])
def test_flight_time_allows_for_speeding_up_and_braking(distance, seconds):
    assert flight_time(distance, speed=2.0, acceleration=2.0) == pytest.approx(seconds)


@settings(derandomize=True, max_examples=100, deadline=None)
@given(st.floats(0.1, 50), st.floats(0.01, 0.99))
def test_time_to_reach_counts_down_along_a_flight(distance, share):
    total = flight_time(distance, 2.0, 1.5)
    elapsed = share * total
    speed = min(1.5 * elapsed, 2.0, 1.5 * (total - elapsed))
    here = (distance_covered(elapsed, distance, 2.0, 1.5), 0.0)
    left = time_to_reach(here, (speed, 0.0), (distance, 0.0), 2.0, 1.5)
    assert left == pytest.approx(total - elapsed, abs=1e-5)


def test_the_way_round_a_zone_is_priced_with_its_corners():
    corners, cost = Fence([SQUARE], margin=1.0, corner_cost=0.5).way((-7, 0.5), (7, 0.5))
    assert corners == [(-3, 3), (3, 3)]
    assert cost == pytest.approx(2 * math.hypot(4, 2.5) + 6 + 2 * 0.5)


def test_a_place_in_a_zone_is_moved_to_its_fence():
    fence = Fence([SQUARE], margin=1.0, corner_cost=0.0)
    assert fence.outside((1.5, 0.0)) == (3, 0)
    assert fence.outside((4.0, 0.0)) == (4, 0)
