import math
import unicodedata

import pytest
import shapely
from pyproj import Geod
from tests.scenario.samples import (
    MAPS,
    MIDDLE,
    WITHOUT_MAP,
    geojson,
    load_text,
    load_with_map,
    refusal,
    shared,
    write,
)

from lomoro.scenario.files import load_scenario, save_scenario, vary

OSM = MAPS["site.osm"]


def degrees(lon, lat):
    return {"lat": lat, "lon": lon}


def test_the_origin_is_the_middle_of_the_roads(tmp_path):
    origin = load_with_map(tmp_path, OSM).map.origin
    assert (origin.lat, origin.lon) == pytest.approx((35.7005, 139.7))


def test_any_position_may_be_in_degrees(tmp_path):
    def at(bearing, metres):
        return degrees(*Geod(ellps="WGS84").fwd(*MIDDLE, bearing, metres)[:2])

    changes = {
        "pad": at(90, 100),
        "stations.0.position": at(0, 50),
        "targets.0.toward": at(270, 20),
        "no_fly": [{"id": "z", "polygon": [at(180, 10), at(180, 30), [9, -20]]}],
        "events": [{"at": 1, "add_target": {"speed": 1, "max_gap": 9, "position": at(0, 7)}}],
    }
    scenario = load_with_map(tmp_path, OSM, changes=changes, origin=degrees(*MIDDLE))
    assert scenario.pad == (100, 0)
    assert scenario.stations[0].position == (0, 50)
    assert scenario.targets[0].toward == (-20, 0)
    assert scenario.no_fly[0].polygon == ((0, -10), (0, -30), (9, -20))
    assert scenario.events[0].add_target.position == (0, 7)
    assert vary(scenario, {"pad": at(0, 5)}).pad == (0, 5)


@pytest.mark.parametrize(
    ("place", "message"),
    [
        (degrees(35.7, 139.7), "latitude and longitude are swapped; write lat: 35.7, lon: 139.7"),
        (degrees(-139.7, 35.7), "has a wrong sign; write lat: 35.7, lon: 139.7"),
        (degrees(10, 10), "is over 100 km from the map"),
        ({"lat": 35.7, "lng": 139.7}, "did you mean `lon`?"),
    ],
)
def test_a_place_that_is_not_on_the_site_is_explained(tmp_path, place, message):
    assert message in refusal(load_with_map, tmp_path, OSM, changes={"pad": place})
    assert message in refusal(load_with_map, tmp_path, OSM, origin=place)


def test_a_swap_is_told_where_both_orders_are_on_the_earth(tmp_path):
    zurich = geojson([(8.54, 47.37), (8.541, 47.37)])
    assert "are swapped" in refusal(load_with_map, tmp_path, zurich, origin=degrees(47.37, 8.54))


@pytest.mark.parametrize("pad", [[35.7002, 139.7001], [139.7001, 35.7002]])
def test_degrees_in_brackets_are_not_taken_for_metres(tmp_path, pad):
    said = refusal(load_with_map, tmp_path, OSM, changes={"pad": pad})
    assert said.endswith("is read as metres; write {lat: 35.7002, lon: 139.7001}")
    assert load_with_map(tmp_path, OSM, changes={"pad": [35.7, 139.7]}).pad == (35.7, 139.7)


def test_wind_is_no_position(tmp_path):
    changes = {"simulator.wind": degrees(*MIDDLE)}
    assert "wind: needs a list, not" in refusal(load_with_map, tmp_path, OSM, changes=changes)


def test_inline_nodes_may_be_in_degrees(tmp_path):
    roads = "map: {nodes: {a: {lat: 0, lon: 0}, b: {lat: 0, lon: 0.001}}, roads: [[a, b]]}"
    nodes = load_text(tmp_path, WITHOUT_MAP + roads).map.nodes
    assert nodes == {"a": (-55.66, 0), "b": (55.66, 0)}


def test_a_map_may_span_the_date_line(tmp_path):
    nodes = load_with_map(tmp_path, geojson([(179.9995, 0), (-179.9995, 0)])).map.nodes
    assert math.dist(*nodes.values()) == pytest.approx(111.32, abs=0.01)


def test_a_saved_scenario_needs_its_map_file_no_more(tmp_path):
    scenario = load_with_map(tmp_path, OSM, kinds="drive")
    save_scenario(scenario, tmp_path / "saved.yaml")
    (tmp_path / "roads").unlink()
    assert load_scenario(tmp_path / "saved.yaml") == scenario
    assert "OpenStreetMap" in scenario.map.credit


def test_a_path_written_on_another_system_is_found(tmp_path):
    (tmp_path / "maps").mkdir()
    write(tmp_path / "maps" / unicodedata.normalize("NFD", "Zürich.OSM"), OSM)
    assert len(load_text(tmp_path, WITHOUT_MAP + r"map: {file: maps\Zürich.OSM}").map.roads) == 3


def test_a_change_may_name_the_map_by_a_path(tmp_path):
    changes = {"map": {"file": write(tmp_path / "site.osm", OSM)}}
    assert len(load_scenario(changes=changes).map.roads) == 3


def test_a_missing_map_is_reported_at_its_line(tmp_path):
    said = refusal(load_text, tmp_path, WITHOUT_MAP + "map:\n  file: gone.osm")
    assert ":16: map.file: there is no file `gone.osm`" in said


def test_the_reference_city_loads():
    assert len(load_scenario(shared("scenarios/city.yaml")).mission.roads.junctions) == 35


def test_a_zone_may_be_a_circle_with_heights_and_times(tmp_path):
    clinic = {"id": "clinic", "position": degrees(139.699, 35.7), "radius": "35 m"}
    clinic |= {"heights": ["0 ft", "100 ft"], "times": ["1 min", "2 min"]}
    changes = {"no_fly": [clinic], "keep_in": {"position": [0, 0], "radius": "0.5 km"}}
    scenario = load_with_map(tmp_path, OSM, changes=changes, origin=degrees(*MIDDLE))
    [zone], middle = scenario.no_fly, shapely.Point(0, 0)
    outline = shapely.Polygon(zone.polygon)
    assert outline.area == pytest.approx(3848, rel=0.002)
    assert outline.exterior.distance(shapely.Point(-90.504, 0)) >= 35
    assert 499.9 < max(middle.distance(shapely.points(scenario.keep_in.polygon))) <= 500
    assert (zone.heights, zone.times) == ((0, 30.48), (60, 120))
    save_scenario(scenario, tmp_path / "saved.yaml")
    assert load_scenario(tmp_path / "saved.yaml") == scenario


@pytest.mark.parametrize(
    ("zone", "message"),
    [
        ({"position": [0, 50]}, "no_fly.0: `radius` is missing"),
        ({"position": [0, 50], "radius": -1}, "no_fly.0.radius: must be at least 0.1"),
        ({"radius": 5, "polygon": [[0, 0], [1, 0], [1, 1]]}, "give either `polygon`, or"),
        ({"position": [60, 10], "radius": 5, "heights": [2, 50]}, "pad: is in the no-fly zone"),
    ],
)
def test_a_circle_that_cannot_hold_is_refused(tmp_path, zone, message):
    changes = {"no_fly": [{"id": "z"} | zone]}
    assert message in refusal(load_with_map, tmp_path, OSM, changes=changes)


def test_a_zone_high_above_the_pad_does_not_block_it(tmp_path):
    shelf = {"id": "shelf", "position": [60, 10], "radius": 500, "heights": [120, 900]}
    assert load_with_map(tmp_path, OSM, changes={"no_fly": [shelf]}).no_fly[0].heights[0] == 120
