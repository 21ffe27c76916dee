import math
from types import SimpleNamespace

import numpy as np
import pytest
from tests.sites import roads
from tests.strategies.visits.test_tracker import Rig

from lomoro.model.geometry import Polyline
from lomoro.strategies.visits.tracker.hypothesis import SIGMAS, Hypothesis

NOISE, SPEEDS = 0.22, (0.14, 0.22)


@pytest.mark.parametrize("degrees", [0, 90, 135, 175])
def test_a_look_at_a_bend_leaves_the_target_within_the_filter_s_bounds(degrees):
    turn = math.radians(degrees)
    x, y = end = 6 + 10 * math.cos(turn), 10 * math.sin(turn)
    bend = roads([(0, 0), (6, 0), end], [(x - 9, y + 9), end, (x + 9, y + 9)])
    rig = Rig(noise=NOISE, road_map=bend, position=(1, 0), toward=(6, 0), speed=SPEEDS)
    track, lane = rig.track, rig.track.estimate.lane
    bends_at = lane.line.length - 10
    rng, outside = np.random.default_rng(0), 0
    for _ in range(150):
        speed, track.last_seen = rng.uniform(*SPEEDS), 0.0
        track.estimate = Hypothesis.of_unknown_speed(lane, 0, bends_at - 6, 0.003, SPEEDS)
        track.hypotheses, look = [track.estimate], 6 / speed + rng.uniform(-4, 2)
        for time in *np.arange(0.2, 5, 0.2), *np.arange(look, look + 4.5, 0.2):
            along = bends_at - 6 + speed * time
            seen = tuple(lane.line.point_at(along) + rng.normal(0, NOISE, 2))
            track.detect(track.fits(time, seen), seen)
        outside += all(
            abs(each.along - along) > SIGMAS * math.sqrt(each.along_variance)
            for each in track.hypotheses
        )
    assert outside <= 1


def test_a_detection_that_fits_both_legs_of_a_dead_end_gives_a_guess_for_each():
    lane = SimpleNamespace(line=Polyline([(0, 0), (10, 0), (0, 0)]), junction="end")
    vague = Hypothesis(lane, 0.0, 9.8, 0.2, SPEEDS, along_variance=1.0)
    guesses = [each.hypothesis for each in vague.corrected((8.5, 0.0), NOISE)]
    assert [each.along for each in guesses] == pytest.approx([8.5, 11.5], abs=0.1)
    assert guesses[0].log_weight - guesses[1].log_weight == pytest.approx(0.6, abs=0.05)


@pytest.mark.parametrize("side", [-1, 1])
def test_a_road_that_ends_is_no_less_likely_than_one_that_goes_on_beside_it(side):
    def surprise(*points):
        lane = SimpleNamespace(line=Polyline(points), junction="end")
        guess = Hypothesis(lane, 0.0, -points[0][0], 0.2, SPEEDS, along_variance=0.03**2)
        [fit] = guess.corrected((-side * 1.5 * NOISE, NOISE), NOISE)
        return fit.surprise

    ends_here = sorted([(0, 0), (side * 10, 0)])
    assert surprise(*ends_here) == pytest.approx(surprise((-10, 0), (10, 0)), rel=0.02)
