import math

import pytest
from tests.scenario.samples import FORMAT_1 as SCENARIO
from tests.scenario.samples import load_text, write

from lomoro.advice.check.checks import assess
from lomoro.advice.check.demand import escort
from lomoro.advice.check.overview import overview
from lomoro.advice.check.targets import known_targets
from lomoro.scenario.files import load_scenario
from lomoro.sim.world import World

FAR = {"map.nodes.d": [1050, 0], "targets.0.max_gap": 600}


def zone(west, east, depth=30):
    corners = [[west, -depth], [east, -depth], [east, depth], [west, depth]]
    return {"no_fly": [{"id": "school", "polygon": corners}]}


@pytest.fixture
def findings(tmp_path):
    def of(changes):
        return {each.kind: each for each in assess(load_text(tmp_path, SCENARIO, changes))}

    return of


@pytest.mark.parametrize("name", ["paper_small", "paper_wide", "town"])
def test_nothing_is_found_against_a_reference_scenario(name):
    assert assess(load_scenario(name)) == []


def test_a_road_out_of_reach_comes_with_the_range_needed_and_available(tmp_path):
    scenario = load_text(tmp_path, SCENARIO, FAR)
    [finding] = assess(scenario)
    [stretch] = finding.stretches
    assert (finding.level, stretch.worst) == ("problem", (1050, 0))
    assert stretch.needs == pytest.approx(2 * math.hypot(1000, 10))
    # 60 units at 0.25 a second is 240 s, at 5.5 m/s; the planner keeps a little in hand.
    assert 0.9 * 1320 < stretch.has < 1320
    assert stretch.length == pytest.approx(1000 - stretch.has / 2, abs=6)
    assert f"[1050, 0]: needs 2,000 m, has {stretch.has:,.0f} m" in overview(scenario, [finding])


def stations(*eastings):
    return {"stations": [{"id": x, "position": [x, 10], "charge_rate": 1} for x in eastings]}


def test_a_station_helps_only_if_uavs_can_get_to_it_and_it_stays_open(findings):
    assert not findings(FAR | stations(50, 900))
    closing = findings(FAR | stations(50, 900) | {"events": [{"at": 9, "close_station": 900}]})
    assert "once stations close" in closing["out of reach"].message
    stranded = findings(FAR | stations(50, 1500))
    assert stranded.keys() == {"out of reach", "station"}


def test_with_no_station_in_range_no_road_is_in_reach(findings):
    assert "has no way to a station" in findings(stations(9000))["out of reach"].message


def test_a_road_that_only_the_best_uav_of_a_mixed_fleet_reaches_is_a_warning(tmp_path):
    large = (
        "  - {max_speed: 9, battery: 99, hover_drain: 0.1, cruise_drain: 0.1, sensor_range: 8}\n"
    )
    [finding] = assess(load_text(tmp_path, SCENARIO.replace("targets:", large + "targets:"), FAR))
    assert (finding.level, finding.kind) == ("warning", "out of reach")


def test_a_piece_that_no_target_can_get_to_is_no_problem(findings):
    island = {"map.nodes.y": [5000, 0], "map.nodes.z": [5000, 9], "map.roads.2": ["y", "z"]}
    assert "out of reach" in findings(island)
    assert not findings(island | {"targets.0.position": [1, 0]})


def test_roads_under_a_zone_are_judged_by_what_can_be_seen_from_its_edge(findings):
    assert not findings(zone(90, 100))
    brief = findings(zone(80, 110))["out of sight"]
    assert brief.level == "warning"
    assert brief.stretches[0].needs == pytest.approx(16, abs=0.6)
    assert findings(zone(80, 110) | {"targets.0.max_gap": 25})["out of sight"].level == "problem"


def test_a_hidden_junction_is_a_problem_only_where_it_must_be_watched(findings):
    hidden = zone(48, 72) | stations(10) | {"pad": [10, 20]}
    assert "Junctions that cannot be watched: 1" in findings(hidden)["out of sight"].message
    assert findings(hidden | {"rules.junctions": "reacquire"})["out of sight"].level == "warning"


@pytest.mark.parametrize(
    ("changes", "kinds"),
    [
        ({}, set()),
        ({"targets.0.max_gap": 5}, {"first watch"}),
        ({"targets.0.max_gap": 5, "targets.0.position": [120, 0]}, {"first watch"}),
        ({"targets.0.max_gap": 5, "targets.0.position": [60, 10]}, set()),
        ({"targets.0.speed": 6}, {"speed"}),
        ({"simulator.wind": [1, 0]}, {"wind"}),
        ({"rules.separation": 2}, {"berths"}),
        ({"rules.separation": 2, "stations.0.radius": 5}, set()),
    ],
)
def test_each_shortage_is_named(findings, changes, kinds):
    assert findings(changes).keys() == kinds


NEAR_JUNCTION = {"targets.0.position": [58, 0], "targets.0.toward": [60, 0], "pad": [0, 30]}
REAL = {"targets.0.speed": [0, 0.8], "targets.0.count": 1}
FAST = REAL | {"targets.0.speed": [0, 4], "targets.0.position": [60, 0], "pad": [60, 130]}


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        (NEAR_JUNCTION, "must be watched at a junction after"),
        (NEAR_JUNCTION | {"targets.0.toward": [0, 0]}, ""),
        (NEAR_JUNCTION | {"rules.junctions": "free"}, ""),
        (REAL | {"bystanders": [{"speed": 1}], "sensing.name_rate": 0.03}, "from a bystander"),
        (REAL | {"bystanders": [{"speed": 1}], "sensing.name_rate": 0.05}, ""),
        (REAL, ""),
        (REAL | {"planner.name": "refined"}, "counts on targets that keep their speed"),
        (FAST | {"targets.0.max_gap": 42}, "may get away"),
        (FAST | {"targets.0.max_gap": 42, "sensing.handover": 42}, ""),
        (REAL | {"targets.0.speed": [0, 6]}, "Use faster UAVs"),
        ({"uavs.0.battery": 0.5}, "A battery lasts 2 s"),
        ({"simulator.drain_factor": 12}, "out of reach"),
        ({"targets.0.position": [0, 900], "targets.0.toward": [0, 0]}, "is 862 m from every road"),
    ],
)
def test_what_can_be_known_before_take_off_is_said(tmp_path, changes, words):
    said = " ".join(each.message for each in assess(load_text(tmp_path, SCENARIO, changes)))
    assert words in said if words else not said


def test_targets_are_judged_where_the_simulator_starts_them(tmp_path):
    write(tmp_path / "a.csv", "id,t,x,y\na,-5,0,0\na,5,4,0\n")
    groups = [{"count": 3, "speed": [0.5, 1]}, {"tracks": "a.csv", "speed": 1}, {"speed": [0, 1]}]
    groups = [group | {"max_gap": 60} for group in groups]
    events = [{"at": 0, "add_target": {"speed": 1, "max_gap": 60}}]
    scenario = load_text(tmp_path, SCENARIO, {"targets": groups, "events": events, "seed": 7})
    told = {name: each.position for name, each in World(scenario).frame.targets.items()}
    assert {target.name: target.first_place for target in known_targets(scenario)} == told


@pytest.fixture
def recorded(tmp_path, findings):
    def of(rows, changes):
        write(tmp_path / "a.csv", f"id,t,x,y\n{rows}")
        group = {"tracks": "a.csv", "speed": [0, 1], "max_gap": 60}
        return findings(changes | {"targets": [group]})

    return of


def test_tracks_are_judged_by_where_they_go(recorded):
    far = {"map.nodes.d": [1050, 0]}
    assert not recorded("a,0,0,0\na,90,50,0", far)
    assert "out of reach" in recorded("a,0,0,0\na,990,950,0", far)
    passing, parking = "a,0,70,0\na,50,120,0", "a,0,70,0\na,25,95,0\na,200,95,0"
    assert "hidden track" not in recorded(passing, zone(80, 110))
    assert (
        "to 200 s, and its `max_gap` is 60"
        in recorded(parking, zone(80, 110))["hidden track"].message
    )


def test_an_escort_costs_its_flying_and_its_charging(tmp_path):
    cost = escort(load_text(tmp_path, SCENARIO, {"uavs.0.battery": 1e6}).mission)
    assert (cost.airborne, cost.charging) == pytest.approx((1, 0.25 / 0.5), abs=1e-3)
