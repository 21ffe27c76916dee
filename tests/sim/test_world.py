import math

import numpy as np
import pytest
from tests.sites import roads, scenario, target

from lomoro import InputError, load_scenario
from lomoro.model.uav import Command, FlightState
from lomoro.scenario.files import vary
from lomoro.sim.world import World


def after(world, seconds, intent=FlightState.IDLE, velocity=(0.0, 0.0, 0.0)):
    frames = []
    for _ in range(round(seconds / 0.2)):
        commands = {
            me.uav: Command(me.uav, world.time, intent, velocity) for me in world.frame.uavs
        }
        frames.append(world.step(commands))
    return frames


def test_a_target_heads_for_the_end_of_its_road_that_is_nearer_to_toward():
    site = scenario(targets=[target((-10, 2), (5, 30)), target((-10, 2), (-35, 30))])
    assert after(World(site), 4)[-1].positions.tolist() == [[-9, 0], [-11, 0]]


def test_a_target_turns_round_at_a_dead_end_and_keeps_its_speed():
    world = World(scenario(targets=[target((-39, 0), (-40, 0), speed=(0.5, 2.0))]))
    speed = math.hypot(*world.frame.targets["target_1"].velocity)
    assert after(world, 10)[-1].positions[0] == pytest.approx((-41 + 10 * speed, 0))


def test_at_a_junction_it_takes_any_other_road_at_a_new_speed():
    crowd = target((-1, 0), speed=(1.0, 2.0), count=40)
    frames = after(World(scenario(targets=[crowd])), 5)
    assert sum(len(frame.passes) for frame in frames) == 40
    ways = (frames[-1].positions - frames[-2].positions) / 0.2
    headings = {(round(x / math.hypot(x, y)), round(y / math.hypot(x, y))) for x, y in ways}
    assert headings == {(1, 0), (0, 1), (0, -1)}
    assert len({round(math.hypot(*way), 6) for way in ways}) == 40


def test_targets_placed_at_random_are_a_horizon_before_a_junction():
    frames = after(World(load_scenario("paper_small", {"targets.0.count": 200})), 32)
    assert 30.0 <= min(event.time for frame in frames for event in frame.passes) < 32.0


def test_drain_grows_with_the_square_of_speed_and_is_zero_on_the_ground():
    world = World(scenario(1, {"hover_drain": 0.1, "cruise_drain": 0.5}))
    assert after(world, 2)[-1].uavs[0].battery == 20.0
    first, *_, last = after(world, 4.2, FlightState.TAKEOFF, (1.5, 0.0, 0.0))[5:]
    assert first.uavs[0].battery - last.uavs[0].battery == pytest.approx(3 * (0.1 + 0.4 / 4))


def test_a_uav_cannot_outfly_its_limits_or_the_wind():
    world = World(scenario(1, simulator={"wind": (-1.0, 0.0)}))
    speeds = [f.uavs[0].velocity[0] for f in after(world, 1, FlightState.TAKEOFF, (99.0, 0.0, 0.0))]
    assert speeds == pytest.approx([0.6, 1.2, 1.8, 2.0, 2.0])


@pytest.mark.parametrize(("place", "charging"), [((8, 8), 2), ((8, 8.6), 0)])
def test_a_station_charges_one_uav_to_a_slot_within_its_radius(place, charging):
    station = {"id": "home", "position": place, "charge_rate": 0.1, "slots": 2}
    world = World(scenario(3, stations=[station]))
    after(world, 5, FlightState.TAKEOFF)
    after(world, 1, FlightState.LANDING)
    uavs = after(world, 2, FlightState.CHARGING)[-1].uavs
    assert [uav.state for uav in uavs].count(FlightState.CHARGING) == charging
    assert sum(uav.battery for uav in uavs) == pytest.approx(3 * 19 + charging * 0.2)


def test_a_swap_gives_nothing_until_its_time_is_up_and_then_all():
    site = scenario(2, stations=[{"id": "home", "position": (8, 8), "swap_time": 4, "slots": 1}])
    assert site.mission.stations["home"].charge_rate == 20 / 4
    assert vary(site, {"uavs.0.battery": 40}).stations[0].charge_rate == 40 / 4
    world = World(site.without_truth())
    after(world, 5, FlightState.TAKEOFF)
    after(world, 1, FlightState.LANDING)
    for seconds, levels in [(3.8, [19, 19]), (0.2, [20, 19]), (3.8, [20, 19]), (0.2, [20, 20])]:
        uavs = after(world, seconds, FlightState.CHARGING)[-1].uavs
        assert [uav.battery for uav in uavs] == pytest.approx(levels)


def test_a_mission_with_no_end_is_kept_so_but_not_simulated():
    endless = vary(scenario().model_copy(update={"duration": math.inf}), {"seed": 2})
    assert endless.duration == math.inf
    with pytest.raises(InputError, match="`duration` is missing"):
        World(endless)


def test_from_a_speed_of_0_targets_stop_change_pace_and_turn_back_as_their_habits_say():
    habits = {"stop_every": 30, "stop_for": (10, 10), "turn_back_every": 50}
    walkers = target((0, 0), speed=(0, 2), count=20, habits=habits)
    site = scenario(1, targets=[walkers], map=roads([(-9000, 0), (9000, 0)]))
    assert site.rules.junctions == "free"
    eastings = np.array([frame.positions[:, 0] for frame in after(World(site), 600)])
    speeds = np.diff(eastings, axis=0) / 0.2
    assert np.mean(speeds == 0) == pytest.approx(10 / 40, abs=0.04)
    assert np.percentile(abs(speeds[speeds != 0]), [10, 100]) == pytest.approx([1.1, 2], abs=0.07)
    turns = sum(np.count_nonzero(np.diff(np.sign(own[own != 0]))) for own in speeds.T)
    assert turns == pytest.approx(20 * 450 / 50, rel=0.2)


def test_with_habits_targets_prefer_to_go_straight_on():
    crowd = target((-1, 0), speed=(0, 2), count=400, habits={"straight_on": 6})
    eastings = after(World(scenario(targets=[crowd])), 2)[-1].positions[:, 0]
    assert np.mean(eastings > 0) == pytest.approx(6 / 8, abs=0.06)
