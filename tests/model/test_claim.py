import math

import numpy as np
import pytest
import shapely

from lomoro.model.airspace.claim import Claim


def drawn(rng):
    """On a coarse grid, so that lines often touch, cross, run together or have no length."""
    start, end = map(tuple, rng.integers(0, 5, (2, 2)).astype(float).tolist())
    return Claim(start, end, *sorted(rng.integers(0, 6, 2).tolist()))


def line(claim):
    return shapely.MultiPoint([claim.start, claim.end]).convex_hull


def test_the_gap_is_the_shortest_and_a_plane_across_it_parts_the_two():
    rng = np.random.default_rng(0)
    for _ in range(500):
        one, other = drawn(rng), drawn(rng)
        rise = max(one.bottom - other.top, other.bottom - one.top, 0)
        distance, gap = math.hypot(line(one).distance(line(other)), rise), one.gap_from(other)
        back = other.gap_from(one)
        assert one.distance_to(other) == pytest.approx(distance, abs=1e-9)
        assert np.add(gap, back) == pytest.approx((0, 0, 0), abs=1e-9)
        assert one.least_along(gap) + other.least_along(back) == pytest.approx(distance**2)
