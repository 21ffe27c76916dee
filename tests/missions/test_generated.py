"""A slice of the missions that `benchmarks/promise.py` flies in full."""

import pytest
from benchmarks.missions import generate
from benchmarks.promise import judge

from lomoro.scenario.files import vary


@pytest.mark.parametrize("planner", ["mam", "refined"])
@pytest.mark.parametrize("seed", range(6))
def test_with_enough_uavs_there_is_no_miss(seed, planner):
    assert judge(vary(generate(seed), {"planner.name": planner}))[0] == {}


@pytest.mark.parametrize("seed", range(6, 12))
def test_with_failures_only_what_no_uav_could_reach_is_missed(seed):
    assert judge(generate(seed, "failing"))[0].keys() <= {"unreachable", "while_lost"}


def test_with_too_few_uavs_targets_are_missed_but_no_battery_reaches_its_reserve():
    kinds = {kind for seed in range(12, 18) for kind in judge(generate(seed, "too_few"))[0]}
    assert kinds == {"avoidable"}


def test_a_uav_that_fails_just_after_a_pass_does_not_leave_its_target_forgotten():
    assert judge(generate(1010, "failing"))[0] == {"unreachable": 1}
