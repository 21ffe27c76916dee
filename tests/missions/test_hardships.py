"""The promise when the world does not cooperate, under both planners."""

import math

import pytest
from tests.sites import UAV, alerts, fly, roads, scenario, target

from lomoro import load_scenario
from lomoro.mission.checkpoint import Checkpoint
from lomoro.mission.coordinator import Coordinator
from lomoro.model.orders import Recall
from lomoro.model.uav import AIRBORNE, LANDED, FlightState


@pytest.fixture(params=["mam", "refined"])
def site(request):
    return lambda *args, **keys: scenario(*args, planner={"name": request.param}, **keys)


@pytest.fixture
def paper():
    """These missions are long, and test what both planners share, so only the default flies."""
    base = {"controller": "kinematic"}
    return lambda **keys: load_scenario("paper_small", base | keys)


def states(frames):
    return {uav.state for frame in frames for uav in frame.uavs}


def test_a_uav_stays_at_a_junction_until_the_new_road_and_speed_are_known(site):
    run, _ = fly(site(targets=[target(speed=(0.2, 0.6))], duration=300))
    assert (run.misses, alerts(run, "lost")) == ([], [])


def test_an_escort_is_relieved_on_a_map_of_nothing_but_short_roads(site):
    corners = [(0, 0), (2, 0), (1, 2)]
    knot = roads([*corners, corners[0]], *([corner, (1, 0.7)] for corner in corners))
    run, frames = fly(
        site(
            map=knot,
            targets=[target((0.1, 0), (9, 0), (0.3, 0.5))],
            uav={"battery": 8.0},
            duration=200,
            pad=(2, 0),
        )
    )
    assert run.misses == []
    assert sum(len(frame.passes) for frame in frames) > 40
    assert run.count.ever_flew >= 2  # a battery lasts 40 s


def test_a_drained_uav_goes_by_way_of_a_station_to_a_far_target(site):
    stations = [{"id": "far", "position": (100, 5), "charge_rate": 1.0}]
    far = target((150, 0), (200, 0), speed=0.05, max_gap=100)
    run, _ = fly(
        site(1, {"battery": 9.5}, map=roads([(0, 0), (200, 0)]), stations=stations, targets=[far])
    )
    assert run.misses == []
    assert run.longest_gaps["target_1"] > 50


def test_one_slot_to_a_station_keeps_uavs_queued_but_none_flat(paper):
    one_slot = {
        f"stations.{k}.{key}": v
        for k in range(3)
        for key, v in [("slots", 1), ("charge_rate", 0.3)]
    }
    run, frames = fly(paper(**one_slot))
    assert run.misses == []
    assert max(run.count.peak_charging.values()) == 1
    assert FlightState.QUEUED in states(frames)


def test_with_a_fifth_more_drain_than_modelled_the_estimate_adapts(paper):
    factors = []

    def note(simulation):
        factors[:] = [
            status.drain_factor for status in simulation.coordinator.fleet.statuses.values()
        ]

    run, frames = fly(paper(**{"simulator.drain_factor": 1.2, "uavs.0.reserve": 0.2}), note)
    assert [miss for miss in run.misses if miss.uav] == []
    assert max(factors) == pytest.approx(1.2, abs=0.01)
    assert FlightState.FAILED not in states(frames)


def test_a_failed_uav_s_visit_moves_to_another_at_once(site):
    failed = []

    def fail_the_first_to_fly(simulation):
        if not failed and any(uav.state in AIRBORNE for uav in simulation.world.frame.uavs):
            failed.append((simulation.world.fail_uav("busiest"), simulation.world.time))

    near = {"id": "home", "position": (0, 4), "charge_rate": 0.4}
    run, _ = fly(
        site(stations=[near], targets=[target(max_gap=500)], uav={"takeoff_time": 1}),
        fail_the_first_to_fly,
    )
    [(name, time)] = failed
    assert [r.time - time for r in run.replans if r.reason == f"{name} is unavailable"] == [
        pytest.approx(0.2)
    ]
    assert run.count.ever_flew >= 2
    assert run.longest_gaps["target_1"] < 100


def test_a_target_that_turns_round_is_lost_searched_for_and_taken_up_again(site):
    events = [{"at": 2, "turn_target": "target_1"}]
    run, _ = fly(
        site(targets=[target((-25, 0), speed=0.1, max_gap=60)], events=events, duration=300)
    )
    lost, found = alerts(run, "lost")
    assert (lost.message, found.message) == ("is lost, and is being searched for", "is found again")
    assert found.time - lost.time < 30
    assert all(miss.time < found.time for miss in run.misses)


def test_with_too_few_uavs_the_higher_priority_is_kept_and_the_rest_explained(site):
    lines = roads([(-45, 0), (-35, 0)], [(35, 0), (45, 0)], [(0, 40), (5, 40)])
    targets = [
        target((-40, 0), max_gap=45, id="low"),
        target((40, 0), max_gap=45, id="high", priority=1),
        target((2, 40), max_gap=45, id="lower", priority=-1),
    ]
    home = {"id": "home", "position": (10, 0), "charge_rate": 0.3}
    run, _ = fly(site(1, map=lines, targets=targets, stations=[home], duration=500))
    assert {miss.target for miss in run.misses} == {"low", "lower"}
    assert "would have been enough" in run.misses[0].explanation


def test_an_impossible_deadline_is_reported_with_what_it_needs(site):
    run, _ = fly(site(targets=[target((-1, 0), speed=0.5)], pad=(30, 30), duration=60))
    [miss] = run.misses
    assert (miss.kind, miss.time) == ("junction", 2.0)
    assert "the nearest UAV needs 16.2 s to get there and has 1.6 s" in miss.explanation


def test_a_road_beyond_the_fleet_s_range_is_reported_and_no_uav_is_lost(site):
    run, _ = fly(site(map=roads([(200, 0), (210, 0)]), targets=[target((205, 0))]))
    [miss] = run.misses
    assert "out of range" in miss.explanation
    assert run.count.ever_flew == 0


def test_a_target_deep_in_a_no_fly_zone_is_reported_as_that(site):
    zone = {"id": "z", "polygon": [(15, -15), (45, -15), (45, 15), (15, 15)]}
    run, _ = fly(site(map=roads([(25, 0), (35, 0)]), targets=[target((30, 0))], no_fly=[zone]))
    [miss] = run.misses
    assert "cannot be seen from outside a no-fly zone" in miss.explanation


def test_a_target_that_crosses_a_zone_is_watched_before_it_goes_in(site):
    zone = {"id": "z", "polygon": [(14, -9), (30, -9), (30, 5), (14, 5)]}
    crossing = target((0, 0), (99, 0), speed=0.25, max_gap=80)
    run, _ = fly(
        site(map=roads([(-9, 0), (70, 0)]), targets=[crossing], no_fly=[zone], duration=200)
    )
    assert run.misses == []


def test_two_watched_targets_meet_at_a_junction_with_separation(site):
    targets = [target((-24, 0), speed=0.8), target((0, 24), speed=0.8)]
    fleet = [UAV | {"count": 4, "max_targets": 1, "sensor_range": 1.0}]
    run, _ = fly(site(uavs=fleet, targets=targets, rules={"separation": 2.0}, duration=60))
    assert run.misses == []


def test_a_closed_station_is_left_and_the_mission_goes_on(paper):
    run, frames = fly(
        paper(events=[{"at": 100, "close_station": "west"}], **{"uavs.0.battery": 16})
    )
    assert run.misses == []
    assert all(frame.charging["west"] == 0 for frame in frames if frame.time > 100)


def test_with_every_station_closed_no_uav_is_lost(site):
    run, frames = fly(
        site(2, {"battery": 6}, events=[{"at": 30, "close_station": "home"}], duration=600)
    )
    assert {miss.kind for miss in run.misses} <= {"gap", "junction"}
    assert all(uav.state in LANDED for uav in frames[-1].uavs)


def test_a_recall_lands_the_fleet_at_stations(paper):
    def recall(simulation):
        if simulation.world.time == 62.0:
            simulation.order(Recall())

    site = paper(duration=110)
    _, frames = fly(site, recall)
    homes = [site.pad, *(station.position for station in site.stations)]
    assert states(frames[305:315]) & AIRBORNE
    for uav in frames[-1].uavs:
        assert uav.state in LANDED
        assert min(math.dist(uav.position[:2], home) for home in homes) <= 0.5


def test_a_silent_uav_counts_as_failed_and_is_taken_back(site):
    def cut_the_link(simulation):
        coordinator = simulation.coordinator
        silent = 5 <= simulation.world.time < 15
        coordinator.report = lambda status: (
            None if silent and status.telemetry.uav == "uav_1" else coordinator.fleet.report(status)
        )

    run, _ = fly(site(1), cut_the_link)
    assert [(a.time, a.message) for a in alerts(run, "uav")] == [
        (pytest.approx(7, abs=1), "is unavailable: it is silent"),
        (pytest.approx(15, abs=1), "is back"),
    ]
    assert run.misses == []


def test_a_coordinator_restarted_from_its_memory_carries_on(paper):
    site = paper(duration=250)

    def restart(simulation):
        if simulation.world.time in (61.0, 143.0):
            checkpoint = Checkpoint.from_json(simulation.coordinator.checkpoint().to_json())
            simulation.coordinator, simulation.pending = Coordinator(site.mission), None
            simulation.coordinator.restore(checkpoint)

    run, _ = fly(site, restart)
    assert run.misses == []
    assert [replan.reason for replan in run.replans].count("a restart") == 2


def test_pilots_that_lose_the_planner_land_at_stations(paper):
    def lose(simulation):
        if simulation.world.time == 62.0:
            simulation.coordinator.review = lambda now: None

    run, frames = fly(paper(duration=300), lose)
    assert all(uav.state is FlightState.IDLE and uav.battery == 10 for uav in frames[-1].uavs)
    assert run.misses
    assert all(miss.target for miss in run.misses)


def test_the_planner_warns_when_no_uav_is_spare(site):
    run, _ = fly(site(1))
    assert alerts(run, "no_spare")
    run, _ = fly(site(3))
    assert not alerts(run, "no_spare")
