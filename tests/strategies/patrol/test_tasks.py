"""The chance of a late watch, and the intervals that follow from it."""

import numpy as np
import pytest
import shapely
from tests.perception.scenes import Scene, walking
from tests.sites import DRONE

from lomoro.model.ground.ground import Building, Ground
from lomoro.model.target import Briefing
from lomoro.strategies.patrol.kinds import Kinds
from lomoro.strategies.patrol.tasks.kernels.tables import EFFORT
from lomoro.strategies.patrol.tasks.source import PatrolTasks

WALKER = {"a": walking((-50, 0), (1.3, 0))}
VAN = {"a": walking((-50, 0), (10, 0))}
GIMBAL = {
    "sensor_range": None,
    "altitude": 100,
    "camera": {"pixels": (1920, 1080), "field_of_view": (7, 62), "slew": 90},
}


def outlook_of(scene, closed=frozenset(), helpers=2):
    source = PatrolTasks(scene.mission, Kinds(scene.mission), scene.tracker)
    return source.outlook(scene.time, scene.time, closed, 1, helpers)


def interval_of(paths=WALKER, helpers=2, **keys):
    return outlook_of(Scene(paths, **keys), helpers=helpers).tasks["interval"][0]


def test_a_walker_can_be_left_for_a_good_part_of_its_gap_and_a_van_hardly_at_all():
    assert 30 < interval_of() < 100
    assert interval_of(VAN, speed=(0, 12)) < 10


def test_a_gimbal_can_leave_a_van_for_longer_than_a_disc_can():
    assert interval_of(VAN, speed=(0, 12), uav=GIMBAL) > 3 * interval_of(VAN, speed=(0, 12))


def test_a_greater_accepted_chance_gives_a_longer_interval():
    careful, bold = (interval_of(planner={"late_chance": each}) for each in (0.001, 0.1))
    assert careful < interval_of() < bold


def test_a_longer_gap_never_gives_a_shorter_interval():
    intervals = []
    for max_gap in (60.0, 180.0, 600.0, 1200.0):
        scene = Scene(WALKER)
        scene.tracker.brief({"a": Briefing("a", 0.0, (-50, 0), (1.3, 0), (0, 2.0), max_gap)})
        intervals.append(outlook_of(scene).tasks["interval"][0])
    assert intervals == sorted(intervals)


def test_a_search_that_starts_later_is_likelier_to_fail_and_one_at_the_deadline_is_sure_to():
    efforts = outlook_of(Scene(WALKER)).curves[0, 0, EFFORT]
    assert (np.diff(efforts) <= 1e-9).all()
    assert efforts[0] > 5
    assert efforts[-1] == pytest.approx(0, abs=1e-6)


def test_among_tall_buildings_a_gimbal_must_come_closer():
    blocks = [(x, y) for x in range(-300, 300, 100) for y in range(-300, 300, 100)]
    walls = tuple(Building(shapely.box(x + 8, y + 8, x + 92, y + 92), 30.0) for x, y in blocks)
    in_the_open, in_town = (
        outlook_of(Scene(WALKER, uav=GIMBAL, ground=ground)).services["standoff"][0, 0]
        for ground in (Ground(), Ground(buildings=walls))
    )
    assert in_the_open > 400
    assert in_town < 100


def test_no_spare_is_counted_on_from_a_closed_station():
    stations = [
        {"id": name, "position": (x, 50), "charge_rate": 0.2}
        for name, x in (("near", -50), ("far", -500))
    ]
    scene = Scene(WALKER, stations=stations)
    before, after = (outlook_of(scene, frozenset(c)).tasks["response"][0] for c in ((), ["near"]))
    assert after - before > 400 / 15


def test_one_odd_uav_changes_neither_the_pace_of_planning_nor_an_interval():
    fleet = [DRONE | {"count": 4}, DRONE | {"count": 1, "max_speed": 5, "sensor_range": 10}]
    plain, mixed = Scene(WALKER), Scene(WALKER, uavs=fleet)
    assert Kinds(mixed.mission).step == Kinds(plain.mission).step
    assert outlook_of(mixed).tasks["interval"] == pytest.approx(
        outlook_of(plain).tasks["interval"], rel=0.1
    )


def test_a_priority_weighs_little_just_after_a_watch_and_in_full_after_an_interval():
    outlook, times = outlook_of(Scene(WALKER), helpers=0), np.array([60.0])
    interval = outlook.tasks["interval"][0]

    def weight_at(age):
        """What the chance of a late watch counts for, where it counts once with no priority."""
        outlook.tasks["age"], outlook.tasks["weight"] = age, 1.0
        plain = outlook.urgency(times).item()
        outlook.tasks["weight"] = 301.0
        for_age = min((age + 60) / interval, 2) ** 3
        return (outlook.urgency(times).item() - for_age) / (plain - for_age)

    weights = [weight_at(share * interval) for share in (0.0, 0.1, 1.0, 1.5)]
    assert weights == pytest.approx([1, 1.3, 301, 301], rel=1e-3)
