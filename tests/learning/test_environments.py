import numpy as np
import pytest
from tests.sites import town, walker

import lomoro
from lomoro.learning import PolicyPlanner, actions, observations

pytest.importorskip("pettingzoo", reason="the `learning` extra is not installed")
from gymnasium.utils.env_checker import check_env
from pettingzoo.test import parallel_api_test, parallel_seed_test

from lomoro.learning import FleetEnv, ParallelFleetEnv

BRIEF = {"duration": 16, "uavs.0.count": 3}
OWN, TARGET = len(observations.OWN), len(observations.TARGET)


def test_pettingzoos_api_and_seed_tests_pass():
    parallel_api_test(ParallelFleetEnv("town", BRIEF))
    parallel_seed_test(lambda: ParallelFleetEnv("town", BRIEF))


def test_gymnasiums_checks_pass():
    check_env(FleetEnv("town", BRIEF), skip_render_check=True)


class Greedy(PolicyPlanner):
    """Each UAV seeks a target to which it is the nearest, and otherwise flies north."""

    period, slots = 3.0, 2

    def act(self, rows):
        mine = rows[:, OWN : OWN + 2 * TARGET].reshape(-1, 2, TARGET)[..., -1]
        flights = np.where(mine.any(1), actions.SEEK + mine.argmax(1), actions.HEADINGS[2])
        return [(fly, 0) for fly in flights]


def episode(scenario, act, **options):
    env = FleetEnv(scenario, period=3.0, slots=2, **options)
    (rows, _), total, is_over = env.reset(seed=5), 0.0, False
    while not is_over:
        assert rows in env.observation_space
        rows, reward, _, is_over, _ = env.step(act(rows))
        total += reward
    return env.fleet.run, total


def test_a_policy_flies_as_a_planner_just_as_in_the_environment_and_the_audit_rewards_it():
    events = [{"at": 25, "fail_uav": "uav_2"}, {"at": 31, "add_target": walker((250, 0), (300, 0))}]
    scenario = town(2, duration=60, events=events)
    trained, total = episode(scenario, Greedy(scenario.mission).act, uav_price=0.5)
    flown = lomoro.simulate(scenario, planner=f"{__name__}:Greedy", seed=5)
    assert (trained.count, [*trained.gaps]) == (flown.count, [*flown.gaps])
    assert [each.time for each in trained.replans] == [each.time for each in flown.replans]

    unwatched = sum(gap.end - gap.start for gap in flown.gaps if gap.open)
    kept = 60 + (60 - 31) - unwatched
    assert kept > 20
    assert total == pytest.approx(kept / 120 - 0.5 * flown.active_uavs)


def test_a_fleet_that_rests_pays_for_each_miss_and_nothing_else():
    scenario = town(2, duration=12, targets=[walker(max_gap=5), walker(max_gap=8)])
    run, total = episode(scenario, lambda rows: [actions.REST] * 4)
    assert (len(run.misses), total) == (2, -2)


def test_observations_do_not_change_with_where_an_unseen_target_really_goes():
    def seen(*events):
        env = FleetEnv(town(1, duration=30, sensing={}, events=events), period=10)
        env.reset(seed=1)
        rows = [env.step([actions.REST, 0])[0] for _ in range(2)]
        return np.array(rows), env.fleet._episode.world.frame.positions

    (one, here), (other, there) = seen(), seen({"at": 1, "turn_target": "target_1"})
    assert not np.allclose(here, there)
    assert one[..., OWN].all()
    assert np.array_equal(one, other)


def test_a_mission_with_no_target_and_no_working_uav_still_steps():
    scenario = town(1, duration=9, targets=[], events=[{"at": 1, "fail_uav": "uav_1"}])
    assert episode(scenario, lambda rows: [actions.SEEK, actions.LOOK])[0].duration == 9


@pytest.mark.parametrize("action", [(99, 0), (-1, 0), (0.5, 0), (np.nan, 0), (1, 0, 0)])
def test_an_action_outside_the_space_is_refused(action):
    with pytest.raises(ValueError, match=r"two (whole )?numbers"):
        actions.checked(action, 1, 2)


def test_a_mission_that_no_policy_can_fly_is_refused_with_advice():
    with pytest.raises(lomoro.InputError, match=r"set `rules\.junctions: free`"):
        ParallelFleetEnv("paper_small").reset()
    with pytest.raises(lomoro.InputError, match=r"planner\.latency"):
        ParallelFleetEnv("town", period=0.1)
