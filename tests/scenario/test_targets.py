"""What a scenario says of targets that report, fixed places and searches."""

import json

import pytest
import yaml
from tests.sites import CROSS

import lomoro
from lomoro.advice.check.checks import assess
from lomoro.scenario.files import save_scenario
from lomoro.sim.world import World

UAVS = [{"count": 2, "max_speed": 15, "flight_time": "30 min", "sensor_range": 40}]
GATE = {"id": "gate", "position": [30, 150], "speed": 0, "max_gap": 300}
SQUARE = [[10, -20], [50, -20], [50, 20], [10, 20]]
HERE = {"lat": 48.2, "lon": 11.5}


def load(folder, targets, **keys):
    site = {"duration": 60, "pad": [0, 9], "uavs": UAVS, "targets": targets, "map": CROSS}
    site |= {"stations": [{"id": "dock", "position": [0, 60], "swap_time": 60}]} | keys
    path = folder / "site.yaml"
    path.write_text(yaml.safe_dump({key: value for key, value in site.items() if value}))
    return lomoro.load_scenario(path)


def points(folder, *features):
    collection = {
        "type": "FeatureCollection",
        "features": [
            {"type": "Feature", "properties": {"name": name}, "geometry": geometry}
            for name, geometry in features
        ],
    }
    (folder / "gates.geojson").write_text(json.dumps(collection))
    return {"places": "gates.geojson", "max_gap": 300}


def point(lon, lat):
    return {"type": "Point", "coordinates": [lon, lat]}


def test_a_place_stays_where_it_is_put_and_format_1_moves_it_to_the_road(tmp_path):
    assert World(load(tmp_path, [GATE])).frame.positions.tolist() == [[30, 150]]
    old = load(tmp_path, [GATE], format=1)
    assert World(old).frame.positions.tolist() == [[0, 40]]
    assert old.planner.name == "refined"


def test_places_from_a_file_need_no_map_and_are_saved_whole(tmp_path):
    north, south = point(11.5, 48.201), point(11.5, 48.199)
    group = points(tmp_path, ("gate", north), ("gate", south), ("", point(11.501, 48.2)))
    group["max_gap"] = 110
    scenario = load(tmp_path, [group], map=None, pad=HERE)
    places = scenario.targets[0].places
    assert list(places) == ["gate_1", "gate_2", "gates"]
    assert places["gate_1"] == pytest.approx((0, 111.2), abs=0.1)
    assert scenario.planner.name == "patrol"
    assert scenario.without_truth().mission.roads.bounds == scenario.mission.roads.bounds
    assert assess(scenario) == []
    save_scenario(scenario, tmp_path / "saved.yaml")
    assert lomoro.load_scenario(tmp_path / "saved.yaml") == scenario


RING = [[11.5, 48.2], [11.501, 48.2], [11.5, 48.201], [11.5, 48.2]]


@pytest.mark.parametrize(
    ("geometry", "words"),
    [
        ({"type": "Polygon", "coordinates": [RING]}, "`odd` is not a point"),
        ({"type": "LineString", "coordinates": RING[:2]}, "`odd` is not a point"),
        (point(48.2, 11.5), "Dropped shapes in other regions: 1"),
        (None, "`odd` is not a point"),
    ],
)
def test_no_feature_of_a_file_of_places_is_passed_over(tmp_path, geometry, words):
    group = points(tmp_path, ("gate", point(11.5, 48.201)), ("odd", geometry))
    with pytest.raises(lomoro.InputError, match=f"targets.0.places: .*{words}"):
        load(tmp_path, [group], map=None, pad=HERE)


WALKER = {"speed": [0, 2], "max_gap": 300}


@pytest.mark.parametrize(
    ("target", "keys", "words"),
    [
        (WALKER, {"map": None}, "map: has no roads"),
        (GATE, {"planner": {"name": "mam"}}, "cannot keep a fixed place"),
        (GATE | {"reports": {"every": 5}}, {}, "reports: has no meaning for a fixed place"),
        (WALKER | {"area": SQUARE, "position": [0, 0]}, {}, "area: stands in place of"),
        (WALKER | {"area": [[5, 5], [9, 5], [9, 9]]}, {}, "area: holds no road"),
        (WALKER | {"area": SQUARE}, {"rules": {"junctions": "present"}}, "area: the paper's"),
        (WALKER | {"age": 60}, {}, "age: needs the `position` or the `area`"),
        (WALKER | {"places": {"gate": [0, 0]}}, {}, "speed: has no meaning beside `places`"),
    ],
)
def test_what_cannot_be_meant_is_refused_by_its_key(tmp_path, target, keys, words):
    with pytest.raises(lomoro.InputError, match=words):
        load(tmp_path, [target], **keys)


def test_a_place_inside_a_building_is_refused_as_it_could_never_be_late(tmp_path):
    outline = [[20, 140], [40, 140], [40, 160], [20, 160], [20, 140]]
    house = {"type": "Feature", "properties": {"height": 8}}
    house["geometry"] = {"type": "Polygon", "coordinates": [outline]}
    (tmp_path / "b.geojson").write_text(
        json.dumps({"type": "FeatureCollection", "features": [house]})
    )
    with pytest.raises(lomoro.InputError, match="position: is in a building"):
        load(tmp_path, [GATE], buildings={"file": "b.geojson", "crs": "local"})


def test_the_planner_is_told_nothing_of_where_in_its_area_a_target_starts(tmp_path):
    keys = {"sensing": {"handover": 60}}
    worlds = [World(load(tmp_path, [WALKER | {"area": SQUARE}], seed=n, **keys)) for n in (1, 2)]
    starts = [world.frame.positions[0].tolist() for world in worlds]
    assert starts[0] != starts[1]
    assert all(10 <= x <= 40 and y == 0 for x, y in starts)
    assert worlds[0].frame.targets == worlds[1].frame.targets
    for _ in range(25):
        worlds[0].step({})
        assert worlds[0].reports == []


def test_reports_come_at_their_rate_some_out_of_order_and_stop_when_told(tmp_path):
    target = WALKER | {"id": "a", "reports": {"every": 2, "noise": 8, "delay": 6}}
    events = [{"at": 31, "stop_reports": "a"}, {"at": 51, "resume_reports": "a"}]
    world, times = World(load(tmp_path, [target], events=events, duration=80)), []
    while not world.finished:
        world.step({})
        times += [report.time for report in world.reports]
    assert times != sorted(times)
    assert sorted(times)[:25] == [*range(2, 31, 2), *range(52, 71, 2)]


def test_check_warns_of_a_search_that_takes_longer_than_the_gap(tmp_path):
    wide = [[-300, -300], [300, -300], [300, 300], [-300, 300]]
    changes = {"targets": [WALKER | {"area": wide, "max_gap": 90}], "uavs.0.count": 2}
    (finding,) = assess(lomoro.load_scenario("town", changes))
    assert "One sweep of the roads where `target_1` may be" in finding.message
    assert assess(lomoro.load_scenario("town", changes | {"targets.0.max_gap": 900})) == []
