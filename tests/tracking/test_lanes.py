"""The tracker against the simulated targets, seen by a sensor that is put wherever a test likes."""

import math

import numpy as np
import pytest
from tests.sites import CROSS, roads, scenario, target

from lomoro.model.target import Detection, Scan
from lomoro.sim.traffic import Traffic
from lomoro.tracking.lanes.tracker import LaneTracker


class Rig:
    def __init__(self, seed=1, noise=0.0, road_map=CROSS, **spec):
        site = scenario(targets=[target(**spec)], sensing={"noise": noise}, map=road_map)
        self.traffic, self.tracker = Traffic(site.mission, seed), LaneTracker(site.mission)
        self.traffic.add("t", site.first_targets[0], 0.0)
        self.tracker.brief(self.traffic.briefings)
        self.track, self.time = self.tracker.tracks["t"], 0.0
        self.noise, self.rng = noise, np.random.default_rng(seed)

    def run(self, seconds, look=None):
        """`look` maps the true position to the middle of the footprint."""
        for _ in range(round(seconds / 0.2)):
            self.time += 0.2
            self.truth = tuple(self.traffic.advance(self.time)[0][0])
            if look:
                centre = look(self.truth)
                seen = Detection("t", tuple(self.truth + self.rng.normal(0, self.noise, 2)))
                found = (seen,) if math.dist(centre, self.truth) <= 3.0 else ()
                self.tracker.observe(Scan("uav_1", self.time, centre, found))

    @property
    def error(self):
        return math.dist(self.track.estimate.position(self.time), self.truth)


def overhead(truth):
    return truth


@pytest.mark.parametrize("seed", range(4))
def test_three_looks_after_a_pass_give_the_road_and_its_speed(seed):
    rig = Rig(seed, position=(-1, 0), speed=(0.2, 0.6))
    rig.run(rig.track.estimate.pass_times[1] + 0.7, overhead)
    rig.run(100)
    assert (rig.track.lanes_taken, rig.error) == (1, pytest.approx(0, abs=0.02))


@pytest.mark.parametrize("seed", range(20))
def test_with_noise_no_road_is_chosen_until_the_evidence_is_in(seed):
    rig = Rig(seed, noise=0.3, position=(-1, 0), speed=0.2)
    rig.run(5.4, overhead)
    assert (rig.track.lanes_taken, len(rig.track.hypotheses)) == (0, 3)
    rig.run(4.6, overhead)
    rig.run(100)
    assert (rig.track.lanes_taken, rig.error) == (1, pytest.approx(0, abs=0.01))


@pytest.mark.parametrize("seed", range(10))
def test_the_stated_doubt_covers_the_error_when_the_speed_is_unknown(seed):
    rig = Rig(seed, noise=0.3, position=(-1, 0), speed=(0.2, 0.4))
    rig.run(16, overhead)
    rig.run(40)
    assert rig.error <= rig.track.estimate.position_error(rig.time) < 5.0


@pytest.mark.parametrize("seed", range(4))
def test_a_target_is_kept_through_a_roundabout_of_one_metre_roads(seed):
    ring = [(0, 0), (1, 0), (1, 1), (0, 1), (0, 0)]
    spokes = [[(x, y), (60 * x - 30, 60 * y - 30)] for x, y in ring[:4]]
    rig = Rig(seed, road_map=roads(ring, *spokes), position=(-1, -1), speed=(0.5, 1.5))
    rig.run(25, overhead)
    assert rig.track.lanes_taken >= 2
    assert rig.error == pytest.approx(0, abs=0.01)


def test_only_a_full_watch_counts_towards_the_gap():
    rig = Rig()
    rig.run(2.0, overhead)
    rig.run(3.0)
    assert rig.track.watched_until == 0.0
    rig.run(2.2, overhead)
    assert rig.track.watched_until == pytest.approx(7.2)


def test_a_target_that_is_not_where_it_should_be_is_lost_then_found():
    rig = Rig(position=(-20, 0))
    rig.run(4)
    rig.traffic.turn_round("t", rig.time)
    rig.run(20)
    rig.run(1, lambda _: rig.track.estimate.position(rig.time))
    belief = rig.tracker.beliefs(rig.time)["t"]
    assert belief.lost
    assert min(math.dist(place, rig.truth) for place in belief.places) < 1.0
    assert max(math.dist(place, (-20, 0)) for place in belief.places) <= 0.25 * 25 + 0.1
    rig.run(1, overhead)
    rig.run(30)
    assert (rig.track.search, rig.error) == (None, pytest.approx(0, abs=0.01))


@pytest.mark.parametrize("seed", range(12))
def test_a_road_that_was_chosen_on_too_little_evidence_is_put_right(seed):
    fork = roads([(-40, 0), (0, 0), (8, 0.01), (20, 30)], [(0, 0), (8, -0.01), (20, -30)])
    rig = Rig(seed, noise=0.3, road_map=fork, position=(-1, 0), speed=0.2)
    rig.run(30, overhead)
    assert rig.track.is_ambiguous
    rig.run(30, overhead)
    assert (rig.error, rig.track.is_ambiguous) == (pytest.approx(0, abs=0.05), False)


@pytest.mark.parametrize("seed", range(6))
def test_of_two_roads_that_cannot_be_told_apart_the_one_that_ends_first_is_planned_for(seed):
    ends_soon = [[(0, 0), (9, 0.01), (9, 30)], [(9, 0.01), (-9, 30)]]
    twins = roads([(-40, 0), (0, 0), (60, -0.01)], *ends_soon)
    rig = Rig(seed, noise=0.3, road_map=twins, position=(-1, 0), speed=0.2)
    rig.run(30, overhead)
    assert rig.track.estimate.pass_times == pytest.approx((50, 50), abs=0.1)
