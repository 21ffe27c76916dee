import math
from types import SimpleNamespace

import numpy as np
import pytest

from lomoro.model.geometry import Polyline
from lomoro.tracking.lanes.hypothesis import SIGMAS, Hypothesis

NOISE, SPEEDS = 0.22, (0.14, 0.22)


@pytest.mark.parametrize("degrees", [0, 90, 135, 175])
def test_a_look_at_a_bend_leaves_the_target_within_the_filter_s_bounds(degrees):
    turn = math.radians(degrees)
    line = Polyline([(0, 0), (6, 0), (6 + 10 * math.cos(turn), 10 * math.sin(turn))])
    lane = SimpleNamespace(line=line, junction="end")
    rng, outside = np.random.default_rng(0), 0
    for _ in range(150):
        speed, guess = rng.uniform(*SPEEDS), Hypothesis.of_unknown_speed(lane, 0, 0, 0.003, SPEEDS)
        look = 6 / speed + rng.uniform(-4, 2)
        for time in *np.arange(0.2, 5, 0.2), *np.arange(look, look + 4.5, 0.2):
            seen = tuple(lane.line.point_at(speed * time) + rng.normal(0, NOISE, 2))
            guess = guess.at(time).corrected(seen, NOISE).hypothesis
        outside += abs(guess.along - speed * time) > SIGMAS * math.sqrt(guess.along_variance)
    assert outside <= (1 if degrees <= 90 else 7)  # the nearer leg alone gives over 20
