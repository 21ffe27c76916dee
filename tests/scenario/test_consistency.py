import pytest
from tests.scenario.samples import FORMAT_1, SCENARIO, load_text, refusal

from lomoro.scenario.files import vary
from lomoro.scenario.warnings import scenario_warnings

NEW = "add_target: {id: van, speed: 1, max_gap: 60}"
ZONE = "no_fly: [{id: school, polygon: [[%d, 5], [%d, 5], [%d, 15]]}]"
FAIR = "{id: fair, polygon: [[30, 5], [49.5, 5], [49.5, 15], [30, 15]]}"
LOW = "events: [{at: 1, add_zone: {id: low, position: [60, 10], radius: 3, heights: [0, 2]}}]"


@pytest.mark.parametrize(
    ("added", "message"),
    [
        ("events: [{at: 1, fail_uav: uav_5}]", "18: events.0.fail_uav: no UAV is called `uav_5`"),
        ("events: [{at: 1, close_station: Yard}]", "is called `Yard`; did you mean `yard`?"),
        ("events: [{at: 1, turn_target: van}]", "events.0.turn_target: no target present by then"),
        (f"events: [{{at: 9, {NEW}}}, {{at: 1, remove_target: van}}]", "events.1.remove_target"),
        (f"events: [{{at: 1, {NEW}}}, {{at: 9, {NEW}}}]", "events.1.add_target.id: another"),
        (
            "events: [{at: 1, remove_target: target_1}, {at: 2, remove_target: target_1}]",
            "events.1.remove_target: no target present by then",
        ),
        ("events: [{at: 1}]", "18: events.0: give exactly one of"),
        (ZONE % (55, 65, 60), "3: pad: is in the no-fly zone `school`"),
        (ZONE % (45, 55, 50), "5: stations.0.position: is in the no-fly zone `school`"),
        (f"no_fly: [{FAIR}]", "5: stations.0.position: is 0.5 m from the no-fly zone `fair`"),
        (f"events: [{{at: 1, add_zone: {FAIR}}}]", "`yard` is 0.5 m from the no-fly zone `fair`"),
        (LOW, "events.0.add_zone: the pad is in the no-fly zone `low`"),
        ("planner: {max_wind: 5.5}", "18: planner.max_wind: must be less than the `max_speed`"),
        ("planner: {distance_margin: 8}", "18: planner.distance_margin: leaves nothing"),
        ("planner: {redundancy: 1}", "18: planner.redundancy: is not made for `junctions"),
        ("planner: {redundancy: 2}", "18: planner.redundancy: cannot be `2`; choose from 0, 1"),
        ("planner: {name: follow}", "18: planner.name: `follow` is not made for `junctions: pre"),
    ],
)
def test_fields_that_contradict_each_other_are_refused(tmp_path, added, message):
    assert message in refusal(load_text, tmp_path, SCENARIO + added)


def test_format_1_still_opens_with_a_station_in_the_margin_of_a_zone(tmp_path):
    scenario = load_text(tmp_path, f"{FORMAT_1}no_fly: [{FAIR}]")
    (warning,) = scenario_warnings(vary(scenario, {"seed": 2}))
    assert "stations.0.position: is 0.5 m from the no-fly zone `fair`" in str(warning)


def test_a_station_just_outside_the_margin_of_a_zone_can_be_landed_on(tmp_path):
    mission = load_text(tmp_path, f"{SCENARIO}no_fly: [{FAIR.replace('49.5', '49')}]").mission
    assert 0.5 < mission.zone_margin < 1
    assert mission.fence.outside((50, 10)) == (50, 10)


def test_events_count_in_the_order_of_time_not_of_the_file(tmp_path):
    events = (
        f"events: [{{at: 9, remove_target: van}}, {{at: 1, {NEW}}}, {{at: 2, fail_uav: busiest}}]"
    )
    assert len(load_text(tmp_path, SCENARIO + events).events) == 3


def test_an_added_target_without_an_id_takes_the_next_number(tmp_path):
    events = "events: [{at: 1, add_target: {speed: 1, max_gap: 9}}, {at: 2, turn_target: target_3}]"
    assert load_text(tmp_path, SCENARIO + events).events[1].turn_target == "target_3"


def test_a_station_may_not_drive_through_a_zone(tmp_path):
    text = SCENARIO.replace("position: [50, 10]", "path: [[0, 10], [30, 10]], speed: 1")
    assert "stations.0.path: is in the" in refusal(load_text, tmp_path, text + ZONE % (10, 20, 15))


def test_an_id_may_not_repeat_a_numbered_one(tmp_path):
    text = SCENARIO.replace("map:", "  - {id: target_2, speed: 1, max_gap: 9}\nmap:")
    assert "15: targets.1.id: two are called `target_2`" in refusal(load_text, tmp_path, text)


def test_redundancy_reaches_the_mission(tmp_path):
    text = SCENARIO + "planner: {redundancy: 1}\nrules: {junctions: free}"
    assert load_text(tmp_path, text).without_truth().mission.planner.redundancy == 1


@pytest.mark.parametrize(
    ("changes", "planner"),
    [
        ({"rules.junctions": "free"}, "refined"),
        ({"rules.junctions": "free", "targets": []}, "patrol"),
        ({"targets.0.speed": [0, 1]}, "patrol"),
        ({"events": [{"at": 1, "add_target": {"speed": [0, 1], "max_gap": 9}}]}, "patrol"),
    ],
)
def test_patrol_is_the_default_where_targets_may_be_real(tmp_path, changes, planner):
    scenario = load_text(tmp_path, SCENARIO, changes)
    assert (scenario.rules.junctions, scenario.without_truth().planner.name) == ("free", planner)
