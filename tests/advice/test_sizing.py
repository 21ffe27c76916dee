import math

import numpy as np
import pytest
from tests.experiments.fakes import outcome, runner_of
from tests.scenario.samples import SCENARIO, load_text, write
from tests.sites import town

from lomoro import load_scenario
from lomoro.advice.gap_curve import gap_curve, save_gap_plot
from lomoro.advice.odds import Odds
from lomoro.advice.sizing import Sizing, Trials
from lomoro.advice.steady_state import lengthened
from lomoro.errors import InputError

SEEDS = range(1, 4)
STATION = {"id": "home", "position": (-50, 50), "charge_rate": 0.04}


def needing(uavs, slots, doomed=()):
    """Seed 2 is the hardest, and a failure takes two more UAVs."""

    def rule(trial):
        scenario = trial.scenario
        need = uavs - (trial.seed != 2) + 2 * bool(scenario.events)
        is_short = len(scenario.fleet) < need or (scenario.stations[0].slots or 99) < slots
        peak = min(len(scenario.fleet), uavs + 1)
        return outcome(misses=is_short + (trial.seed in doomed), peak_active=peak)

    return runner_of(rule)


def smallest(runner, scenario=None, group=0, failure=False):
    return Sizing(Trials(runner, SEEDS, failure), scenario or load_scenario(), group).smallest()


@pytest.mark.parametrize(("uavs", "slots"), [(1, 1), (7, 2), (12, 6), (50, 3)])
def test_the_smallest_fleet_is_found_below_or_above_the_scenarios_own(uavs, slots):
    size = smallest(needing(uavs, slots))
    assert (size.uavs, size.equipment, size.unavoidable) == (uavs, {"slots": slots}, {})


def test_the_busiest_uav_fails_at_another_time_in_each_seed():
    runner = needing(7, 2)
    assert smallest(runner, failure=True).uavs == 9
    events = {(e.fail_uav, round(e.at)) for t in runner.workers.flown for e in t.scenario.events}
    assert events == {("busiest", 80), ("busiest", 160), ("busiest", 240)}


def test_a_miss_that_more_uavs_do_not_mend_is_reported_and_ends_the_search():
    runner = needing(7, 2, doomed=[3])
    size = smallest(runner)
    assert (size.uavs, list(size.unavoidable)) == (7, [3])
    assert max(len(trial.scenario.fleet) for trial in runner.workers.flown) == 24


def test_the_other_groups_stay_and_count_towards_the_fleet():
    group = load_scenario().uavs[0].model_dump(exclude_none=True)
    runner = needing(7, 2)
    mixed = load_scenario(changes={"uavs": [group | {"count": 3}, group]})
    assert smallest(runner, mixed, group=1).uavs == 7
    assert {trial.scenario.uavs[0].count for trial in runner.workers.flown} == {3}


@pytest.mark.parametrize(
    ("keys", "uavs", "equipment"),
    [
        ({}, 5, {"slots": 3}),
        ({"holds": 1}, 5, {"holds": 3, "slots": 3}),
        ({"swap_time": 60, "batteries": 50}, 3, {"batteries": 3, "chargers": 3, "slots": 1}),
    ],
)
def test_a_fleet_that_only_lives_off_its_starting_charge_is_not_enough(keys, uavs, equipment):
    """No mission has a miss. Each keeps 2.2 UAVs in the air, which charge as fast as they drain."""
    runner = runner_of(lambda _: outcome(mean_airborne=2.2, mean_drain=2.2 * 0.04, gaps=10))
    size = smallest(runner, town(1, stations=[STATION | keys]))
    assert (size.uavs, size.equipment, size.odds) == (uavs, equipment, Odds(0, 30))


def test_spares_that_are_never_charged_have_no_steady_state():
    rack = {"id": "home", "position": (-50, 50), "swap_time": 60, "batteries": 9, "chargers": 0}
    with pytest.raises(InputError, match="add `chargers`"):
        smallest(needing(1, 1), town(stations=[rack]))


@pytest.mark.parametrize(("late_anyway", "uavs"), [(0, 4), (1, 3)])
def test_a_patrol_may_be_late_only_about_as_often_as_an_ample_one(late_anyway, uavs):
    def rule(trial):
        late = {1: 99, 2: 99, 3: 2}.get(len(trial.scenario.fleet), late_anyway)
        return outcome(misses=late, late_gaps=late, gaps=1000)

    size = smallest(runner_of(rule), town())
    assert (size.uavs, size.unavoidable) == (uavs, {})


def test_a_short_mission_is_flown_for_two_batteries_and_its_tracks_go_to_and_fro(tmp_path):
    rows = "stays,0,0,0\nstays,100,50,0\npasses,20,60,0\npasses,50,60,30\n"
    write(tmp_path / "a.csv", f"id,t,x,y\n{rows}")
    group = {"tracks": "a.csv", "speed": [0, 1], "max_gap": 60}
    long = lengthened(load_text(tmp_path, SCENARIO, {"targets": [group], "duration": 30}))
    assert long.duration > 2 * long.mission.envelopes["uav_1"].endurance
    tracks = long.targets[0].tracks.rows
    assert tracks["stays"][:3].tolist() == [[0, 0, 0], [100, 50, 0], [200, 0, 0]]
    assert tracks["stays"][-1, 0] >= long.duration
    np.testing.assert_equal(tracks["passes (2)"], [[150, 60, 30], [180, 60, 0]])


def test_the_gap_curve_starts_with_the_scenarios_own_fleet(tmp_path):
    def rule(trial):
        uavs, gap = len(trial.scenario.fleet), trial.scenario.targets[0].max_gap
        is_late = uavs < 3 or uavs * gap < 600
        return outcome(misses=9 * is_late, late_gaps=9 * is_late, gaps=20)

    curve = list(gap_curve(Trials(runner_of(rule), SEEDS), town(4), 0))
    gaps = [(each.uavs, each.gap) for each in curve]
    assert gaps == [(4, 150), (3, 240), (2, math.inf), (6, 120), (8, 90)]
    assert curve[0].odds == Odds(0, 60)
    save_gap_plot(town(4), curve, tmp_path / "gap.svg")
    assert "0 late in 60" in (tmp_path / "gap.svg").read_text()
