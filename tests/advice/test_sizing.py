import pytest
from tests.experiments.fakes import outcome, runner_of

from lomoro import load_scenario
from lomoro.advice.sizing import Sizing


def needing(uavs, slots, doomed=()):
    """Seed 2 is the hardest, and a failure takes two more UAVs."""

    def rule(trial):
        scenario = trial.scenario
        need = uavs - (trial.seed != 2) + 2 * bool(scenario.events)
        is_short = len(scenario.fleet) < need or (scenario.stations[0].slots or 99) < slots
        peak = min(len(scenario.fleet), uavs + 1)
        return outcome(misses=is_short + (trial.seed in doomed), peak_active=peak, peak_charging=4)

    return runner_of(rule)


@pytest.mark.parametrize(("uavs", "slots"), [(1, 1), (7, 2), (12, 6), (50, 3)])
def test_the_smallest_fleet_is_found_below_or_above_the_scenarios_own(uavs, slots):
    size = Sizing(needing(uavs, slots), load_scenario(), 0, range(1, 4)).smallest()
    assert (size.uavs, size.slots, size.unavoidable) == (uavs, slots, {})


def test_the_busiest_uav_fails_at_another_time_in_each_seed():
    runner = needing(7, 2)
    assert Sizing(runner, load_scenario(), 0, range(1, 4), failure=True).smallest().uavs == 9
    events = {(e.fail_uav, round(e.at)) for t in runner.workers.flown for e in t.scenario.events}
    assert events == {("busiest", 80), ("busiest", 160), ("busiest", 240)}


def test_a_miss_that_more_uavs_do_not_mend_is_reported_and_ends_the_search():
    runner = needing(7, 2, doomed=[3])
    size = Sizing(runner, load_scenario(), 0, range(1, 4)).smallest()
    assert (size.uavs, list(size.unavoidable)) == (7, [3])
    assert max(len(trial.scenario.fleet) for trial in runner.workers.flown) == 24


def test_the_other_groups_stay_and_count_towards_the_fleet():
    group = load_scenario().uavs[0].model_dump(exclude_none=True)
    scenario = load_scenario(changes={"uavs": [group | {"count": 3}, group]})
    runner = needing(7, 2)
    assert Sizing(runner, scenario, 1, range(1, 4)).smallest().uavs == 7
    assert {trial.scenario.uavs[0].count for trial in runner.workers.flown} == {3}
