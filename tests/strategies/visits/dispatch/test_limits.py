from dataclasses import replace

import pytest
import shapely
from tests.sim.test_cameras import site as camera_site
from tests.sites import scenario

from lomoro import InputError, simulate
from lomoro.mission.coordinator import Coordinator
from lomoro.model.ground.ground import Building, Ground

BLOCK = shapely.box(20, 20, 30, 30)


def test_a_camera_is_refused_with_the_planner_that_can_aim_it():
    site = camera_site(planner={"name": "mam"})
    with pytest.raises(InputError, match=r"`mam` cannot aim a `camera`.*planner.name: patrol"):
        simulate(site)


@pytest.mark.parametrize(
    ("ground", "words"),
    [
        (Ground(buildings=(Building(BLOCK, 1.0),)), "buildings"),
        (Ground(covered=(BLOCK,)), "tunnel"),
    ],
)
def test_ground_that_can_hide_a_target_is_refused(ground, words):
    with pytest.raises(InputError, match=words):
        Coordinator(replace(scenario().mission, ground=ground))
