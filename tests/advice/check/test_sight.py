"""One straight road, from x = 0 to 2,000, and what keeps a part of it from being seen."""

from dataclasses import replace

import pytest
import shapely
from tests.sites import roads, town, walker

from lomoro.advice.check import sight
from lomoro.advice.check.checks import assess, notes, verdict
from lomoro.advice.check.targets import known_targets
from lomoro.cli.main import main
from lomoro.model.ground.ground import Building, Ground

GIMBAL = {"pixels": (1920, 1080), "field_of_view": (7, 62), "slew": 90}
ZONE = {"id": "school", "polygon": [(900, -100), (1100, -100), (1100, 100), (900, 100)]}


def site(camera=None, **keys):
    sensor = {"sensor_range": None, "camera": camera} if camera else {}
    targets = [walker((0, 0), (9, 0), max_gap=600)]
    return town(4, sensor, **{"map": roads([(0, 0), (2000, 0)]), "targets": targets} | keys)


def unseen(scenario, *buildings):
    mission = replace(scenario.mission, ground=Ground(buildings=buildings))
    found = sight.Sight(mission, known_targets(scenario)).unseen(mission.roads.roads)
    return {each.cause: each.length for each in found}


def test_a_gimbal_sees_into_a_zone_that_a_disc_cannot():
    assert unseen(site(no_fly=[ZONE])) == {sight.IN_A_ZONE: pytest.approx(140, abs=8)}
    assert unseen(site(GIMBAL, no_fly=[ZONE])) == {}


def test_a_courtyard_in_a_zone_is_hidden_by_its_walls():
    walls = shapely.box(970, -30, 1030, 30) - shapely.box(990, -10, 1010, 10)
    found = unseen(site(GIMBAL, no_fly=[ZONE]), Building(walls, 30.0))
    assert found == {sight.HIDDEN: pytest.approx(20, abs=5)}


def test_a_wide_lens_from_high_up_has_too_few_pixels():
    scenario = site({"pixels": (1920, 1080), "field_of_view": 81})
    [finding] = [each for each in assess(scenario) if each.kind == "out of sight"]
    assert (finding.level, finding.stretches[0].cause) == ("problem", sight.TOO_FEW_PIXELS)


def test_a_road_beyond_the_radio_is_named_so():
    found = unseen(site(rules={"junctions": "free", "radio_range": 1000}))
    assert found == {sight.BEYOND_RADIO: pytest.approx(1000, abs=80)}


@pytest.mark.parametrize(
    ("limits", "kinds"),
    [
        ({}, ["out of sight"]),
        ({"times": (100, 200)}, ["timed zone"]),
        ({"times": (5000, 6000)}, []),
        ({"heights": (150, 500)}, []),
    ],
)
def test_a_zone_hides_a_road_only_when_and_where_it_holds(limits, kinds):
    assert [each.kind for each in assess(site(no_fly=[ZONE | limits]))] == kinds


def test_a_fixed_place_is_judged_where_it_is_and_the_roads_not_at_all():
    gate = {"position": (50, 0), "speed": 0, "on_road": False, "max_gap": 600}
    assert assess(site(no_fly=[ZONE], targets=[gate])) == []
    [finding] = assess(site(no_fly=[ZONE], targets=[gate | {"position": (1000, 0)}]))
    assert finding.level == "problem"


def test_a_tunnel_is_under_cover():
    mission = replace(site().mission, ground=Ground(covered=(shapely.box(500, -5, 560, 5),)))
    [stretch] = sight.under_cover(mission, mission.roads.roads)
    assert (stretch.cause, stretch.length) == (sight.UNDER_COVER, pytest.approx(60, abs=3))


def test_each_protection_that_is_off_is_named():
    assert verdict(site(), []).endswith("(switched off: separation, ceiling)")
    assert [each.kind for each in notes(site())] == ["off", "off"]


def test_the_picture_replaces_an_earlier_one_and_nothing_else(tmp_path):
    picture, photo = tmp_path / "site.png", tmp_path / "photo.png"
    photo.write_bytes(b"a holiday")
    statuses = [main(["check", "--quick", "--out", str(f)]) for f in (picture, picture, photo)]
    assert (statuses, photo.read_bytes()) == ([0, 0, 2], b"a holiday")
