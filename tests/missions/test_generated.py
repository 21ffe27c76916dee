"""A slice of the missions that `benchmarks/promise.py` flies in full."""

import pytest
from benchmarks import redundancy
from benchmarks.hardships import HARDSHIPS, harder, mixed
from benchmarks.missions import generate
from benchmarks.promise import FORCED_BY_FAILURE, judge
from tests.sites import alerts

from lomoro import simulate
from lomoro.advice.check.checks import assess, shortages
from lomoro.advice.check.rehearsal import rehearse
from lomoro.model.uav import AIRBORNE
from lomoro.scenario.files import vary
from lomoro.sim.loop import Simulation


@pytest.mark.parametrize("planner", ["mam", "refined"])
@pytest.mark.parametrize("seed", range(4))
def test_with_enough_uavs_there_is_no_miss(seed, planner):
    assert judge(vary(generate(seed), {"planner.name": planner}))[0] == {}


@pytest.mark.parametrize("seed", range(6, 10))
def test_with_failures_only_what_no_uav_could_reach_is_missed(seed):
    assert judge(generate(seed, "failing"))[0].keys() <= FORCED_BY_FAILURE


def test_with_too_few_uavs_targets_are_missed_but_no_battery_reaches_its_reserve():
    kinds = {kind for seed in range(12, 15) for kind in judge(generate(seed, "too_few"))[0]}
    assert kinds == {"avoidable"}


@pytest.mark.parametrize("seed", [5008, 5014])
def test_noisy_sensors_cause_no_miss_and_no_false_alarm(seed):
    run = simulate(harder(generate(seed), "noise"))
    assert (run.misses, alerts(run, "unserved")) == ([], [])


@pytest.mark.parametrize("seed", [34075, 34137])
def test_what_is_in_hand_raises_no_alarm(seed):
    run = simulate(mixed(seed)[0])
    assert (run.misses, alerts(run, "unserved"), alerts(run, "plan")) == ([], [], [])


@pytest.mark.parametrize("hardship", HARDSHIPS)
def test_one_more_hardship_causes_no_miss(hardship):
    assert simulate(harder(generate(2), hardship)).misses == []


@pytest.mark.parametrize("seed", [7069, 7084])
def test_with_every_hardship_at_once_no_uav_breaks_a_rule(seed):
    assert [miss for miss in simulate(harder(generate(seed), *HARDSHIPS)).misses if miss.uav] == []


def test_a_spare_that_comes_after_the_pass_still_finds_the_target():
    outcome = redundancy.judge(vary(generate(12), {"rules.junctions": "free"}), moments=20)
    assert outcome.failures >= 5
    assert outcome.added == []


@pytest.mark.parametrize(
    ("seed", "uav", "time", "until"),
    [
        pytest.param(113, "uav_2", 180.0, 200, id="the spare is wanted for another visit"),
        pytest.param(101, "uav_1", 30.8, 70, id="a glimpse puts the target on the wrong lane"),
        pytest.param(487, "uav_1", 127.8, 170, id="the finder has turned for home"),
        pytest.param(425, "uav_5", 196.8, 230, id="the nearest UAV has cheaper work"),
    ],
)
def test_a_watch_that_has_spent_its_slack_still_keeps_the_gap(seed, uav, time, until):
    changes = {"rules.junctions": "free", "planner.redundancy": 1}
    simulation = Simulation(vary(generate(seed), changes))
    while simulation.world.time < until:
        if simulation.world.time == pytest.approx(time):
            assert {me.uav: me.state for me in simulation.world.frame.uavs}[uav] in AIRBORNE
            simulation.world.fail_uav(uav)
        simulation.step()
    assert simulation.recording.finish().misses == []


@pytest.mark.parametrize("seed", [21000, 21468, 39473, 61459])
def test_mixed_hardships_cause_no_miss(seed):
    assert simulate(mixed(seed)[0]).misses == []


@pytest.mark.parametrize("seed", [30374, 34021, 34431, 36714])
def test_real_targets_are_kept_by_sorties(seed):
    scenario, _ = mixed(seed)
    run = simulate(scenario)
    assert (scenario.has_real_targets, run.misses, alerts(run, "plan")) == (True, [], [])


def test_two_uavs_on_one_spot_do_not_take_off_a_step_apart():
    assert simulate(mixed(20101)[0]).misses == []


def checked(scenario):
    return assess(scenario) + shortages(scenario, rehearse(scenario))


def test_check_warns_where_half_of_a_mixed_fleet_is_out_of_range():
    assert "out of reach of uav_5 and its like" in assess(mixed(20076)[0])[0].message


def test_check_warns_where_several_escorts_at_once_outrun_the_fleet():
    assert {"escorts", "fleet"} & {finding.kind for finding in checked(mixed(34558)[0])}


def test_check_warns_where_no_battery_lasts_for_the_wait_at_a_junction():
    scenario, _ = mixed(39105)
    assert "may wait 8 s for a target to pass" in assess(scenario)[0].message
    assert "out of reach" not in {
        each.kind for each in assess(vary(scenario, {"sensing.noise": 0}))
    }


def test_check_warns_where_one_berth_cannot_relieve_the_escorts():
    said = " ".join(finding.message for finding in checked(mixed(33353)[0]))
    assert "`station_2` has room for one UAV at a time" in said
