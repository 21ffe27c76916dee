"""The tracker against the simulated targets, seen by a sensor that is put wherever a test likes."""

import math

import numpy as np
import pytest
from benchmarks.passes import watched_passes
from tests.sites import CROSS, roads, scenario, target

from lomoro.model.target import Detection, Scan
from lomoro.sim.traffic import Traffic
from lomoro.strategies.visits.tracker.tracker import LaneTracker


class Rig:
    def __init__(self, seed=1, noise=0.0, road_map=CROSS, rated=None, simulator=None, **spec):
        sensing = {"noise": noise if rated is None else rated}
        site = scenario(
            targets=[target(**spec)], sensing=sensing, map=road_map, simulator=simulator or {}
        )
        self.mission, self.miss_rate = site.mission, 0.0
        self.traffic = Traffic(site.mission, seed, site.simulator)
        self.tracker = LaneTracker(site.mission)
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
                if self.miss_rate and self.rng.random() < self.miss_rate:
                    found = ()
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
    rig.run(1.2, lambda _: rig.track.estimate.position(rig.time))
    belief = rig.tracker.beliefs(rig.time)["t"]
    assert belief.lost
    assert min(math.dist(place, rig.truth) for place in belief.places) < 1.0
    assert max(math.dist(place, (-20, 0)) for place in belief.places) <= 0.25 * 25.2 + 0.1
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


@pytest.mark.parametrize(
    ("seed", "duration"),
    [
        pytest.param(8, 300, id="a rival road leads while the junction is passed"),
        pytest.param(340, 170, id="the true road is at long odds"),
        pytest.param(285, 930, id="the only road on is taken up before the pass"),
        pytest.param(814, 200, id="a look fits both legs of a dead end"),
    ],
)
def test_with_noise_no_pass_comes_unforeseen(seed, duration):
    assert set(watched_passes(seed, duration)) == {True}


@pytest.mark.parametrize(("rated", "noise"), [(0.0, 0.01), (0.0, 0.05), (0.05, 0.3)])
@pytest.mark.parametrize("seed", range(4))
def test_noise_beyond_the_rating_is_learned_and_allowed_for(seed, rated, noise):
    rig = Rig(seed, noise, rated=rated, position=(-2, 0), speed=(0.2, 0.4))
    rig.run(24, overhead)
    rig.run(40)
    assert rig.tracker.evidence.noise == pytest.approx(noise, rel=0.25)
    assert rig.track.lanes_taken == 1
    assert rig.error <= rig.track.estimate.position_error(rig.time) < 12 * noise


@pytest.mark.parametrize("noise", [0.0, 0.3])
def test_a_true_rating_stands(noise):
    rig = Rig(noise=noise)
    rig.run(60, overhead)
    assert rig.tracker.evidence.noise == pytest.approx(noise, abs=1e-4)
    assert (rig.tracker.evidence.miss_rate, rig.tracker.evidence.delay) == (0, 0)


def test_the_window_of_a_pass_is_as_wide_as_the_errors_warrant():
    """Its ends are 3.5 standard deviations from its middle."""
    errors = []
    for seed in range(40):
        rig = Rig(seed, 0.05, rated=0.0, position=(-1, 0), speed=(0.3, 0.6))
        rig.run(12, overhead)
        earliest, latest = rig.track.estimate.pass_times
        [passing, *_] = rig.traffic.advance(400.0)[1]
        errors.append(7 * (passing.time - (earliest + latest) / 2) / (latest - earliest))
    assert max(map(abs, errors)) < 3.5
    assert 0.6 < np.std(errors) < 1.3


@pytest.mark.parametrize(
    "simulator",
    [
        {"briefed_speed_factor": 0.95},
        {"briefed_speed_factor": 1.05},
        {"briefed_position_noise": 0.2},
    ],
)
@pytest.mark.parametrize("seed", range(3))
def test_the_first_pass_is_in_its_window_though_the_briefing_is_inexact(seed, simulator):
    rig = Rig(seed, simulator=simulator, position=(-20, 0), speed=(0.2, 0.4))
    earliest, latest = rig.track.estimate.pass_times
    [passing] = rig.traffic.advance(110.0)[1]
    assert earliest < passing.time < latest < earliest + 40


def test_a_briefed_speed_is_held_to_the_stated_range():
    rig = Rig(simulator={"briefed_speed_factor": 0.8}, position=(-20, 0), speed=0.25)
    assert rig.track.estimate.pass_times == pytest.approx((80, 80), abs=0.01)


def test_unrated_missed_scans_neither_lose_a_target_nor_break_its_watch():
    rig = Rig()
    rig.miss_rate = 0.3
    rig.run(30, overhead)
    assert rig.tracker.evidence.miss_rate == pytest.approx(0.3, abs=0.1)
    assert (rig.track.lanes_taken, rig.track.watched_until) == (0, pytest.approx(30))


def test_an_unrated_delay_is_learned():
    rig = Rig()
    rig.run(0.2, overhead)
    rig.tracker.advance(rig.time + 1.4)
    assert rig.tracker.evidence.delay == pytest.approx(1.4)


def test_one_wrong_name_does_not_move_a_track():
    rig = Rig()
    rig.tracker.observe(Scan("uav_1", 0.2, (0.0, 20.0), (Detection("t", (0.0, 20.0)),)))
    rig.run(10)
    assert (rig.track.lanes_taken, rig.error) == (0, pytest.approx(0, abs=0.01))


def test_a_track_that_stays_just_possible_on_the_wrong_road_starts_afresh():
    parallel = roads([(-40, 0), (40, 0)], [(-40, 1.5), (40, 1.5)])
    rig = Rig(noise=0.3, road_map=parallel)
    rig.run(80, overhead)
    for step in range(1, 11):  # five standard deviations off: no one detection refutes it
        seen = (rig.truth[0] + 0.05 * step, 1.5)
        rig.tracker.observe(Scan("uav_1", 80 + 0.2 * step, seen, (Detection("t", seen),)))
    assert math.dist(rig.track.estimate.position(82.0), seen) < 0.5


def test_a_slow_camera_still_makes_a_watch():
    rig = Rig()
    for time in (1.0, 2.0, 3.0):
        place = tuple(rig.traffic.advance(time)[0][0])
        rig.tracker.observe(Scan("uav_1", time, place, (Detection("t", place),), interval=1.0))
    assert rig.track.watched_until == 3.0


def test_a_belief_has_a_region_that_spreads_while_the_target_is_out_of_sight():
    rig = Rig(noise=0.3, position=(-1, 0), speed=(0.2, 0.4))
    rig.run(12, overhead)
    assert rig.tracker.beliefs(rig.time)["t"].places == ()
    spreads = []
    for _ in range(2):
        rig.run(20)
        places = rig.tracker.beliefs(rig.time)["t"].places
        spreads.append(math.dist(places[0], places[-1]))
        assert min(math.dist(place, rig.truth) for place in places) < 0.3
    assert 0.2 < spreads[0] < 0.7 * spreads[1]


def test_an_exact_belief_has_no_region():
    rig = Rig()
    rig.run(20)
    assert rig.tracker.beliefs(rig.time)["t"].places == ()


def test_a_restart_keeps_the_search_and_what_was_learned():
    rig = Rig(noise=0.05, rated=0.0, position=(-20, 0))
    rig.run(4, overhead)
    rig.traffic.turn_round("t", rig.time)
    rig.run(20)
    rig.run(2, lambda _: rig.track.estimate.position(rig.time))
    before, heir = rig.tracker.beliefs(rig.time), LaneTracker(rig.mission)
    heir.restore(rig.tracker.save())
    assert before["t"].lost
    assert heir.beliefs(rig.time)["t"].places == before["t"].places
    assert heir.evidence.calibration == rig.tracker.evidence.calibration
