import numpy as np
import pytest
from tests.perception.scenes import Scene, walking

from lomoro.strategies.patrol.tasks.sectors import sectors
from lomoro.strategies.patrol.tasks.source import PatrolTasks

WALKERS = {"a": walking((-50, 0), (1.3, 0)), "b": walking((50, 100), (1.3, 0))}


def tasks_of(paths=WALKERS, always_escort=False, **keys):
    scene = Scene(paths, tuple(paths), **keys)
    return PatrolTasks(scene.mission, scene.tracker, always_escort).tasks(0.0)


def sectors_of(places, before=None):
    count = len(places)
    return sectors(places, np.full(count, 60.0), 15.0, 30.0, 1e3, before or range(count))


def test_walkers_share_a_sweep_that_comes_long_before_their_deadline():
    (task,) = tasks_of()
    assert not task.escort
    assert task.load < 1
    assert all(20 < each.interval < 0.6 * each.max_gap for each in task.revisits)


def test_a_van_is_escorted():
    (task,) = tasks_of({"a": walking((-50, 0), (10, 0))}, speed=(0, 12))
    assert task.escort


@pytest.mark.parametrize("keys", [{"always_escort": True}, {"sensing": {"name_rate": 0}}])
def test_follow_escorts_everyone_and_so_does_a_patrol_that_gets_no_names(keys):
    assert [task.escort for task in tasks_of(**keys)] == [True, True]


def test_more_risk_takes_fewer_uavs():
    (careful,), (bold,) = tasks_of(planner={"risk": 0.5}), tasks_of(planner={"risk": 2})
    assert careful.load == pytest.approx(4 * bold.load)


def test_redundancy_brings_sweeps_forward_by_a_take_off_and_a_flight():
    (plain,), (redundant,) = tasks_of(), tasks_of(planner={"redundancy": 1})
    for one, other in zip(plain.revisits, redundant.revisits, strict=True):
        assert 10 + 50 / 15 < one.due - other.due < 30
        assert other.best_time < one.best_time
    assert plain.load < redundant.load < plain.load + 1


def test_redundancy_counts_on_no_spare_from_a_closed_station():
    stations = [
        {"id": name, "position": (x, 50), "charge_rate": 0.2}
        for name, x in (("near", -50), ("far", -500))
    ]
    scene = Scene(WALKERS, tuple(WALKERS), stations=stations, planner={"redundancy": 1})
    source = PatrolTasks(scene.mission, scene.tracker, always_escort=False)
    (before,) = source.tasks(0.0)
    source.note_closed(frozenset({"near"}))
    (after,) = source.tasks(0.0)
    assert before.revisits[0].due - after.revisits[0].due > 400 / 15


def test_targets_too_far_apart_to_share_a_uav_are_in_different_sectors():
    places = np.array([(0, 0), (100, 0), (3000, 0), (3000, 150)], float)
    (near, near_load), (far, far_load) = sectors_of(places)
    assert (near, far) == ([0, 1], [2, 3])
    assert 0 < near_load < far_load < 1


def test_a_sector_that_is_wider_than_a_plan_sees_is_halved():
    places = np.array([(x, 0) for x in range(0, 2000, 100)], float)
    halves = [members for members, _ in sectors_of(places)]
    assert halves == [list(range(10)), list(range(10, 20))]


def test_targets_at_the_edge_of_sharing_stay_as_they_were():
    places = np.array([(0, 0), (390, 0)], float)  # 24 s of an interval of 60
    assert len(sectors_of(places, before=["one", "one"])) == 1
    assert len(sectors_of(places, before=["one", "other"])) == 2
