"""Whole missions with cameras, judged by the audit."""

from tests.missions.test_real_targets import CROWD, VAN
from tests.sites import town

import lomoro

LENS = {"pixels": (1920, 1080), "field_of_view": (7, 62)}


def with_camera(**camera):
    return {"sensor_range": None, "altitude": 100, "camera": LENS | camera}


def test_one_gimbal_keeps_five_walkers_and_a_van():
    run = lomoro.simulate(town(1, with_camera(slew=90), targets=[*CROWD, VAN | {"size": 2}]))
    assert run.misses == []
    assert max(run.longest_gaps.values()) < 70


def test_a_fixed_camera_zooms_in_to_put_enough_pixels_on_walkers():
    scenario = town(4, with_camera(), targets=CROWD[:2], duration=200)
    assert lomoro.simulate(scenario).misses == []


def test_a_target_that_is_too_small_for_the_camera_is_named_as_such():
    scenario = town(1, with_camera(field_of_view=90), duration=130)
    (miss,) = lomoro.simulate(scenario).misses
    assert "too small" in miss.explanation


def test_gimbals_keep_the_town_among_its_buildings():
    scenario = lomoro.load_scenario("hill_town", {"duration": 240, "controller": "kinematic"})
    run = lomoro.simulate(scenario)
    assert run.misses == []
    assert run.count.mean_airborne < 3
