"""The beliefs of targets that report, of fixed places, and of those not yet found."""

import itertools
import math
from dataclasses import replace

import numpy as np
import pytest
import shapely
from tests.perception.scenes import Scene, standing, walking

from lomoro.model.ground.ground import Building, Ground
from lomoro.model.target import Briefing, Reporting, TargetReport
from lomoro.strategies.patrol.planner.rounds import shortest_round

EAST = walking((-250, 0), (8, 0))
WALKER = Briefing("a", 0.0, (0, 0), (0, 0), (0.0, 2.0), 300.0)
NORTH_EAST = ((50, 50), (250, 50), (250, 250), (50, 250))


def scene_of(briefing, paths=None, **keys):
    scene = Scene(paths or {}, targets=(), **keys)
    scene.targets = ("a",)
    scene.tracker.brief({"a": briefing})
    return scene


def van(**keys):
    told = Briefing("a", 0.0, EAST(0), (8, 0), (0.0, 10.0), 300.0, reports=Reporting(10, 8))
    return scene_of(told, **keys)


def report(scene, time):
    scene.tracker.hear(TargetReport("a", time, EAST(time)))


def test_reports_keep_the_belief_narrow_and_are_no_watch():
    scene = van()
    for time in range(10, 61, 10):
        scene.run(time)
        report(scene, time)
    assert scene.run(62)["a"].due == 300
    assert scene.share_near(EAST(62), 35) > 0.8


def test_a_late_report_counts_from_when_it_was_made_and_an_older_one_changes_nothing():
    scene = van()
    scene.run(26)
    report(scene, 20)
    report(scene, 10)
    scene.run(27)
    assert scene.tracker.tracks["a"].fix.time == 20
    assert np.median(scene.places()[:, 0]) > EAST(20)[0] + 20


def test_reports_have_stopped_once_two_are_missed_and_the_belief_then_spreads():
    scene = van()
    scene.run(10)
    report(scene, 10)
    scene.run(34)
    assert scene.tracker.silent == set()
    scene.run(50)
    assert scene.tracker.silent == {"a"}
    assert np.ptp(scene.places(), axis=0).min() > 200
    report(scene, 50)
    assert scene.tracker.silent == set()


def test_a_phone_does_not_make_a_stranger_beside_it_the_target():
    told = replace(WALKER, position=(-100, 0), reports=Reporting(1, 8))
    sensing = {"noise": 2.0, "name_rate": 0.5}
    scene = scene_of(told, {"stranger": standing((5, 0))}, sensing=sensing)
    scene.run(60)
    for time in range(60, 70):
        scene.tracker.hear(TargetReport("a", time, (0, 0)))
        belief = scene.run(time + 1, standing((0, 0)))["a"]
    assert belief.due == 300


PLACE = replace(WALKER, position=(50, 50), speed_range=(0, 0), is_place=True)


def test_a_place_is_watched_by_having_it_in_view_though_nothing_is_detected():
    scene = scene_of(PLACE)
    assert scene.run(20, standing((0, 50)))["a"].due == 300
    assert scene.run(21.6, standing((30, 50)))["a"].due == 300
    belief = scene.run(23, standing((30, 50)))["a"]
    assert belief.due == pytest.approx(323)
    assert not belief.lost
    assert np.unique(scene.places(), axis=0).tolist() == [[50, 50]]


def test_a_place_behind_a_wall_is_not_watched():
    wall = Ground(buildings=(Building(shapely.box(44, 0, 48, 99), 40.0),))
    assert scene_of(PLACE, ground=wall).run(10, standing((30, 50)))["a"].due == 300


def test_a_search_starts_spread_over_the_roads_of_its_area():
    scene = scene_of(replace(WALKER, position=(150, 150), area=NORTH_EAST))
    assert scene.run(0.2)["a"].found_chance == pytest.approx(0, abs=1e-9)
    x, y = scene.places().T
    assert min(x.min(), y.min()) > 30
    assert max(x.max(), y.max()) < 270
    for along in (x, y):
        assert np.mean(abs(along - 100) < 15) == pytest.approx(0.25 + 0.5 * 0.15, abs=0.08)


def test_the_chance_of_a_find_is_the_share_of_the_roads_that_has_been_searched():
    told = replace(WALKER, position=(150, 150), area=NORTH_EAST, speed_range=(0.0, 0.05))
    belief = scene_of(told).run(20, walking((0, 100), (15, 0)))["a"]
    assert belief.found_chance == pytest.approx((200 + 2 * 70) / 800, abs=0.05)


def test_an_area_with_no_road_is_searched_all_over():
    field = ((420, 0), (620, 0), (420, 200))
    scene = scene_of(replace(WALKER, position=(520, 100), area=field))
    scene.run(0.2)
    assert shapely.Polygon(field).buffer(25).contains(shapely.multipoints(scene.places()))
    assert scene.places().mean(0) == pytest.approx((487, 67), abs=12)


def test_a_last_known_place_spreads_by_its_age_and_a_sighting_ends_the_search():
    scene = scene_of(replace(WALKER, age=120.0), {"a": standing((100, 0))})
    scene.run(0.2)
    assert 50 < np.median(np.hypot(*scene.places().T)) < 240
    belief = scene.run(4, standing((100, 0)))["a"]
    assert belief.found_chance is None
    assert belief.due == pytest.approx(304)
    assert scene.tracker.tracks["a"].paces == []


def test_the_round_of_a_few_places_is_the_shortest():
    points = np.random.default_rng(1).uniform(0, 100, (8, 2))

    def length(tour):
        return sum(math.dist(*points[[a, b]]) for a, b in itertools.pairwise([*tour, tour[0]]))

    tour = shortest_round(np.linalg.norm(points[:, None] - points, axis=2))
    best = min(length((0, *rest)) for rest in itertools.permutations(range(1, 8)))
    assert sorted(tour) == list(range(8))
    assert length(tour) == pytest.approx(best)
