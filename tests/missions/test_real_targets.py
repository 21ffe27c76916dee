"""Whole missions under `junctions: free`, judged by the audit."""

import pytest
import yaml
from benchmarks.redundancy import judge
from tests.sites import DRONE, alerts, fly, town, walker

import lomoro
from lomoro.mission.coordinator import Coordinator

CROWD = [
    walker((x, y), (0, 0)) for x, y in ((-50, 0), (100, 30), (0, -120), (-100, 150), (60, 100))
]
VAN = walker((-150, 100), (0, 100), speed=(0, 10.0))


def on_tracks(folder, rows, **keys):
    (folder / "tracks.csv").write_text("\n".join(["id,time,x,y", *rows]), "utf-8")
    document = town(**keys).model_dump(mode="json", exclude_unset=True)
    document["targets"] = [{"tracks": "tracks.csv", "speed": [0, 2.0], "max_gap": 120}]
    document["rules"]["ceiling"] = "none"
    (folder / "site.yaml").write_text(yaml.safe_dump(document), "utf-8")
    return lomoro.load_scenario(folder / "site.yaml")


def test_a_patrol_keeps_walkers_with_under_half_of_the_uavs_that_follow_takes():
    rules = {"junctions": "free", "separation": 10}
    patrol, follow = (
        lomoro.simulate(town(8, targets=CROWD, rules=rules), planner=name)
        for name in ("patrol", "follow")
    )
    assert patrol.misses == follow.misses == []
    assert patrol.active_uavs < follow.active_uavs / 2


def test_the_nmpc_flies_sweeps_and_an_escort_round_a_zone():
    zone = {"id": "school", "polygon": [(20, -80), (80, -80), (80, -20), (20, -20)]}
    scenario = town(
        targets=[*CROWD[:3], VAN],
        no_fly=[zone],
        rules={"junctions": "free", "separation": 10},
        controller="nmpc",
        duration=180,
    )
    run = lomoro.simulate(scenario)
    assert run.misses == []
    assert run.failed_solves == 0


def test_targets_that_stop_turn_back_and_cross_a_block_are_kept(tmp_path):
    stops = "stops,0,-50,0", "stops,20,-25,0", "stops,200,-25,0", "stops,300,100,0"
    turns = "turns,0,0,100", "turns,50,65,100", "turns,170,-100,100", "turns,300,-100,-80"
    strays = "strays,0,100,0", "strays,40,100,-50", "strays,140,200,-150", "strays,300,200,50"
    run = lomoro.simulate(on_tracks(tmp_path, stops + turns + strays, duration=300))
    assert run.misses == []


def test_a_target_that_vanishes_is_said_to_be_lost_and_is_searched_for_until_found(tmp_path):
    rows = "a,0,-50,0", "a,60,20,0", "a,61,150,-100", "a,600,150,-100"
    run = lomoro.simulate(on_tracks(tmp_path, rows, duration=420))
    lost, *_, found = alerts(run, "lost")
    assert (lost.stands, found.message) == (True, "is found again")
    assert run.standing_alerts == []


def test_an_escort_is_relieved_without_a_gap():
    scenario = town(4, {"battery": 22.0}, targets=[VAN], duration=300)
    run = lomoro.simulate(scenario)
    assert run.misses == []
    assert run.count.peak_charging
    assert run.longest_gaps["target_1"] < 40  # the first flight out


@pytest.mark.parametrize("watch_time", [0.0, 8.0])
def test_any_watch_time_is_kept(watch_time):
    rules = {"junctions": "free", "watch_time": watch_time}
    assert lomoro.simulate(town(targets=CROWD[:3], rules=rules)).misses == []


def test_short_batteries_are_flown_as_sorties():
    changes = {"rules.junctions": "free", "targets.0.speed": [0, 0.2], "targets.0.count": 5}
    scenario = lomoro.load_scenario("paper_small", changes | {"duration": 300})
    run = lomoro.simulate(scenario, controller="kinematic")
    assert scenario.planner.name == "patrol"
    assert run.misses == []
    assert run.count.mean_airborne < 4


def test_with_too_few_uavs_the_higher_priority_is_kept_and_the_shortage_is_named():
    other = walker((200, -200), (200, 0), speed=(0, 10.0), id="other")
    run = lomoro.simulate(town(1, targets=[other, VAN | {"id": "first", "priority": 1}]))
    assert {miss.target for miss in run.misses} == {"other"}
    assert "add UAVs" in run.misses[0].explanation


def test_a_target_out_of_range_is_named_and_no_battery_runs_down():
    stations = [{"id": "home", "position": (-300, -300), "radius": 30, "charge_rate": 0.2}]
    far = walker((300, 250), (300, 300), speed=(0, 0.1))
    run = lomoro.simulate(
        town(2, {"battery": 19.0}, targets=[far], stations=stations, pad=(-250, -300))
    )
    assert {miss.kind for miss in run.misses} == {"gap"}
    assert "out of range" in run.misses[0].explanation


def test_uavs_wait_on_the_ground_between_revisits_that_are_far_apart():
    slow = walker(speed=(0, 0.1), max_gap=600)
    run = lomoro.simulate(town(2, targets=[slow], duration=900))
    assert run.misses == []
    assert run.count.mean_airborne < 0.5


def test_a_mixed_fleet_keeps_its_targets_when_a_station_closes_and_another_drives():
    stations = [
        {"id": "home", "position": (-50, 50), "radius": 30, "charge_rate": 0.3},
        {
            "id": "lorry",
            "path": [(50, -50), (150, -50)],
            "speed": 1,
            "radius": 9,
            "charge_rate": 0.3,
        },
    ]
    small = DRONE | {"count": 3, "battery": 22.0, "max_speed": 12.0, "sensor_range": 28.0}
    scenario = town(
        uavs=[DRONE | {"count": 3, "battery": 24.0}, small],
        targets=CROWD[:3],
        stations=stations,
        events=[{"at": 100, "close_station": "home"}],
        duration=400,
    )
    assert lomoro.simulate(scenario).misses == []


def test_walkers_are_kept_among_bystanders_with_few_names_and_some_wrong():
    sensing = {"noise": 2, "miss_rate": 0.1, "handover": 20, "name_rate": 0.3}
    scenario = town(
        targets=CROWD,
        bystanders=[{"count": 60, "speed": (0, 2.0)}],
        sensing=sensing | {"wrong_name_rate": 0.01},
    )
    assert lomoro.simulate(scenario).misses == []


def test_a_wrong_rating_and_an_inexact_briefing_are_borne():
    simulator = {
        "sensing": {"noise": 3.0, "miss_rate": 0.3},
        "briefed_speed_factor": 0.7,
        "briefed_position_noise": 5.0,
    }
    assert lomoro.simulate(town(targets=CROWD[:3], sensing={}, simulator=simulator)).misses == []


def test_a_planner_that_is_restarted_carries_on():
    def restart(simulation):
        if round(simulation.world.time * 5) == 500:
            saved, simulation.pending = simulation.coordinator.checkpoint(), None
            simulation.coordinator = Coordinator(scenario.mission)
            simulation.coordinator.restore(saved)
            simulation.coordinator.brief(simulation.world.frame.targets)

    scenario = town(targets=[*CROWD[:3], VAN])
    assert fly(scenario, restart)[0].misses == []


def test_with_redundancy_no_one_failure_causes_a_miss():
    far_van = walker((250, -300), (0, -300), speed=(0, 10.0), max_gap=35)
    scenario = town(targets=[far_van], sensing={"noise": 2.0, "handover": 60}, duration=200)
    assert judge(scenario, 2, redundancy=0).added
    outcome = judge(scenario, 2)
    assert outcome.failures >= 2
    assert outcome.added == outcome.redundant.misses == []


def test_an_alert_stands_while_there_is_no_spare():
    run = lomoro.simulate(town(1, targets=[VAN], planner={"redundancy": 1}, duration=60))
    assert [alert.kind for alert in run.standing_alerts] == ["redundancy"]
