import math

import numpy as np
import pytest
import shapely
from benchmarks.real_targets import is_in_region
from tests.perception.scenes import Scene, standing, walking
from tests.sites import TOWN, fly, town

from lomoro.model.ground.ground import Building, Ground
from lomoro.model.target import TargetReport
from lomoro.strategies.patrol.tracker.tracker import ParticleTracker

EAST = walking((-50, 0), (1.3, 0))


def test_a_cloud_takes_every_road_at_a_junction_and_some_of_it_stops_or_turns_back():
    scene = Scene({"a": EAST})
    scene.run(10, EAST)
    scene.run(80)
    x, y = scene.places().T
    shares = [np.mean(each) for each in (x > 20, y > 20, y < -20, (x < 0) & (abs(y) < 15))]
    assert min(shares) > 0.04
    assert shares[0] > max(shares[1:3])  # straight on is the likeliest


def test_hardly_any_particle_outruns_the_stated_speed():
    scene = Scene({"a": EAST})
    scene.run(60)
    assert scene.share_near((-50, 0), 1.03 * 2.0 * 60 + 25) > 0.99


def test_an_empty_look_moves_the_belief_to_the_other_roads():
    scene = Scene({"a": EAST})
    scene.run(10, EAST)
    scene.run(80)
    ahead, beside = scene.share_near((55, 0), 25), scene.share_near((-15, 0), 35)
    scene.paths["a"] = standing((0, 50))
    scene.run(83, standing((55, 0)))
    assert ahead > 0.15
    assert scene.share_near((55, 0), 25) < 0.02
    assert scene.share_near((-15, 0), 35) > 1.1 * beside


def test_a_vehicle_prefers_not_to_drive_against_a_one_way_street():
    def share_north(one_way):
        scene = Scene(
            {"a": walking((-50, 0), (8, 0))}, speed=(0, 10), map=TOWN | {"one_way": one_way}
        )
        scene.run(14)
        return np.mean(scene.places()[:, 1] > 20)

    assert 0 < share_north([]) > 2 * share_north([("0/100", "0/0")])


def test_a_target_in_sight_is_followed_off_the_roads():
    across = walking((-50, 0), (0.9, 0.9))
    scene = Scene({"a": across})
    belief = scene.run(50, across)["a"]
    assert math.dist(belief.course.at(52), across(52)) < 4
    scene.run(60)
    assert scene.share_near(across(60), 12) > 0.5


def test_a_target_that_is_nowhere_that_it_should_be_is_said_to_be_lost():
    scene = Scene({"a": EAST})
    scene.run(5, EAST)
    scene.paths["a"] = standing((200, 200))
    beliefs = scene.run(16, standing((-40, 0)))
    assert beliefs["a"].lost
    assert scene.tracker.lost == {"a"}

    assert not scene.run(18, standing((200, 200)))["a"].lost
    assert scene.error() < 4


@pytest.mark.parametrize(("seconds", "is_watch"), [(1.6, False), (3.0, True)])
def test_only_a_look_that_lasts_the_watch_time_moves_the_deadline(seconds, is_watch):
    scene = Scene({"a": EAST})
    scene.run(30)
    scene.run(30 + seconds, EAST)
    assert scene.run(40)["a"].due == pytest.approx(120 + is_watch * (30 + seconds), abs=0.5)


def test_a_report_moves_the_belief_and_is_no_watch():
    scene = Scene({"a": EAST})
    scene.run(30)
    scene.tracker.hear(TargetReport("a", 30.0, (-100.0, 20.0)))
    belief = scene.run(31)["a"]
    assert math.dist(belief.course.at(31), (-100, 20)) < 1
    assert belief.due == 120


def test_a_wrong_rating_is_learned():
    scene = Scene({"a": EAST}, sensing={}, real={"noise": 3.0, "miss_rate": 0.3})
    assert scene.run(90, EAST)["a"].due > 205
    assert scene.tracker.sensor.noise == pytest.approx(3.0, rel=0.25)
    assert scene.tracker.sensor.miss_rate.value == pytest.approx(0.3, abs=0.1)
    assert scene.error() < 5


def test_a_target_that_is_faster_than_briefed_is_sought_at_the_pace_that_it_was_seen_at():
    fast = walking((-290, 0), (4.0, 0))
    scene = Scene({"a": fast})
    scene.run(30, fast)
    scene.run(44)
    assert scene.share_near(fast(44), 15) > 0.3


def test_a_restored_tracker_has_the_same_deadline_and_looks_in_the_same_place():
    scene = Scene({"a": EAST})
    scene.run(10, EAST)
    belief, restored = scene.run(30)["a"], ParticleTracker(scene.mission)
    restored.restore(scene.tracker.save())
    again = restored.beliefs(30)["a"]
    assert again.due == belief.due
    assert math.dist(again.course.at(30), belief.course.at(30)) < 8


def test_the_95_percent_region_holds_the_target_about_that_often():
    hits = []

    def judge(simulation):
        frame, tracker = simulation.world.frame, simulation.coordinator.tracker
        if frame.time > 0 and round(frame.time * 5) % 20 == 0:
            hits.extend(
                is_in_region(tracker, name, frame.time, place)
                for name, place in zip(frame.targets, frame.positions, strict=True)
                if not tracker.is_in_contact(name)
            )

    fly(town(targets=[{"count": 10, "speed": (0, 2.0), "max_gap": 180}]), judge)
    assert len(hits) > 300
    assert 0.85 < np.mean(hits) < 0.995


def test_a_place_that_was_searched_in_vain_is_not_ruled_out_for_good():
    scene = Scene({"a": standing((-50, 0))})
    scene.run(20, standing((-50, 0)))
    scene.paths["a"] = standing((900, 900))
    scene.run(40, standing((-50, 0)))
    searched = scene.share_near((-50, 0), 10)
    for corner in ((-10, 0), (-90, 0), (0, 0), (-100, 0)):
        scene.run(scene.time + 5, standing((corner[0] + np.sign(corner[0] + 50) * 10, 0)))
    assert scene.share_near((-50, 0), 10) > searched


def test_a_look_at_a_hidden_place_is_no_evidence():
    wall = Building(shapely.box(-80, 8, -20, 20), roof=50.0)
    shares = []
    for ground in (Ground(), Ground(buildings=(wall,))):
        scene = Scene({"a": standing((-50, 0))}, ground=ground)
        scene.run(5)
        scene.paths["a"] = standing((900, 900))
        scene.run(8, standing((-50, 22)))
        shares.append(scene.tracker.clouds().evidence("a"))
    assert shares[0] < 0.05
    assert shares[1] > 0.9
