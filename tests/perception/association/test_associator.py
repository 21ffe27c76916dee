import math

import pytest
from tests.perception.scenes import Scene, standing, walking

from lomoro.model.target import Detection

DOUBTFUL = {"noise": 2.0, "miss_rate": 0.1, "name_rate": 0.3, "wrong_name_rate": 0.01}
EAST = walking((-50, 0), (1.3, 0))
FAR = standing((300, 300))


def scene_of(sensing=DOUBTFUL, **keys):
    paths = {"a": EAST, "b": FAR} | keys.pop("others", {})
    return Scene(paths, ("a", "b"), sensing=sensing, **keys)


@pytest.mark.parametrize("seed", range(5))
def test_a_target_is_kept_through_a_meeting_with_a_bystander(seed):
    scene = scene_of(others={"x": walking((-24, 1), (-1.3, 0))}, seed=seed)
    assert scene.run(25, EAST)["a"].due > 140
    assert scene.error() < 4


def test_a_bystander_where_the_target_should_be_is_not_its_watch():
    scene = scene_of(others={"x": EAST})
    scene.paths["a"] = standing((-100, -100))
    scene.run(20)
    assert scene.run(30, EAST)["a"].due == 120
    assert scene.tracker.tracks["a"].fix.time == 0


def test_one_name_that_does_not_fit_changes_nothing():
    scene = scene_of(others={"x": standing((250, -250))})
    scene.run(20)
    scene.run(20.2, standing((250, -250)), (Detection("a", (240.0, -250.0)),))
    assert scene.run(26, standing((250, -250)))["a"].due == 120
    assert scene.share_near((240, -250), 50) == 0


def test_one_name_that_fits_is_a_lead_and_no_watch():
    scene = scene_of(real={"miss_rate": 0.0})
    scene.run(10, EAST)
    due, turned = scene.run(80)["a"].due, (0.0, 45.0)
    scene.paths["a"], before = FAR, scene.share_near(turned)
    scene.run(80.2, standing((0, 78)), (Detection("a", turned),))
    assert scene.run(83)["a"].due == due
    assert before < 0.3 < 0.6 < scene.share_near(turned) < 0.95


def test_names_that_keep_coming_are_believed_wherever_they_are():
    scene = scene_of()
    scene.run(20)
    scene.paths["a"] = standing((250, -250))
    assert scene.run(35, standing((250, -250)))["a"].due > 140
    assert scene.error() < 4


def test_an_unknown_name_does_not_discard_its_scan():
    scene = scene_of({"noise": 2.0})
    assert scene.run(5, EAST, (Detection("nobody", (-30.0, 10.0)),))["a"].due == 125


def test_with_no_names_at_all_a_lone_target_is_found_by_its_place():
    scene = scene_of({"noise": 2.0, "name_rate": 0.0})
    scene.run(10, EAST)
    scene.run(25)
    assert scene.run(30, EAST)["a"].due == pytest.approx(150, abs=0.5)
    assert math.dist(scene.tracker.tracks["b"].fix.position, (300, 300)) < 1


def test_a_name_rate_that_is_lower_than_rated_is_learned():
    scene = scene_of({"noise": 2.0}, real={"name_rate": 0.3})
    assert scene.run(60, EAST)["a"].due > 175
    assert scene.tracker.sensor.name_rate.value == pytest.approx(0.3, abs=0.12)
