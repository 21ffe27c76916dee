import math
from itertools import combinations, islice

import numpy as np
import pytest
from tests.sites import scenario

from lomoro.advice.placement import Placement, Whereabouts

LONG_RANGE = {"battery": 200.0}


def at(places, present):
    return Whereabouts(np.array(places, float), np.array(present, float), np.zeros(len(places)))


@pytest.mark.parametrize("seed", range(5))
def test_the_layout_is_about_as_cheap_as_the_best_of_all(seed):
    rng = np.random.default_rng(seed)
    targets, sites = at(rng.uniform(0, 900, (40, 2)), rng.random(40)), rng.uniform(0, 900, (11, 2))
    placement = Placement(scenario(uav=LONG_RANGE).mission, targets)
    for count, layout in enumerate(islice(placement.layouts(sites), 3), start=1):
        prices = sorted(placement.price(each).uavs for each in combinations(sites, count))
        assert len(set(layout.stations)) == count
        assert prices[0] - 1e-9 <= layout.uavs <= prices[0] + 0.05 * (prices[-1] - prices[0])


def test_a_place_that_no_target_is_expected_at_is_still_kept_in_reach():
    placement = Placement(scenario(uav=LONG_RANGE).mission, at([(0, 0), (4000, 0)], [1, 0]))
    one, two = islice(placement.layouts(np.array([(0, 0), (9, 0), (3000, 0)])), 2)
    assert (one.uavs, two.stations) == (math.inf, [(0, 0), (3000, 0)])


def test_the_way_round_a_zone_counts():
    wall = [{"id": "wall", "polygon": [(-22, -200), (-20, -200), (-20, 200), (-22, 200)]}]
    sites, targets = np.array([(-30, 0), (40, 0)]), at([(0, 0)], [1])
    missions = [scenario(uav=LONG_RANGE, no_fly=zones).mission for zones in ([], wall)]
    best = [next(Placement(mission, targets).layouts(sites)).stations for mission in missions]
    assert best == [[(-30, 0)], [(40, 0)]]


def test_tracks_count_by_their_time_and_by_where_they_enter_and_leave():
    standing, passing = np.array([(-9, 0, 0), (200, 0, 0)]), np.array([(10, 50, 0), (35, 90, 0)])
    targets = Whereabouts.of_tracks([standing, passing], duration=100)
    east = targets.places[:, 0] > 1
    assert (targets.present[~east].sum(), targets.present[east].sum()) == pytest.approx((1, 0.25))
    assert targets.places[targets.trips > 0, 0] == pytest.approx([50, 90], abs=0.5)
