import math

import pytest
from tests.scenario.samples import MAPS, SHARED_MAPS, geojson, refusal, shared, write

from lomoro.scenario.check.checks import assess
from lomoro.scenario.files import load_scenario
from lomoro.scenario.init.starter import write_starter


def grid(size, blocks):
    marks = [size * k / blocks for k in range(blocks + 1)]
    return geojson(*([(m, 0), (m, size)] for m in marks), *([(0, m), (size, m)] for m in marks))


@pytest.mark.parametrize("name", SHARED_MAPS)
def test_nothing_is_found_against_the_start_on_a_real_map(tmp_path, name):
    assert assess(load_scenario(write_starter(shared(f"maps/{name}"), tmp_path / "a.yaml"))) == []


@pytest.mark.parametrize(("size", "stations"), [(5, [1]), (600, [2]), (12_000, range(9, 40))])
def test_stations_grow_in_number_with_the_site(tmp_path, size, stations):
    roads = write(tmp_path / "grid.json", grid(size, 4))
    scenario = load_scenario(write_starter(roads, tmp_path / "grid.yaml", crs="local"))
    assert len(scenario.stations) in stations
    assert not [finding for finding in assess(scenario) if finding.level == "problem"]
    for station in scenario.stations:
        for place in scenario.mission.start_positions.values():
            assert math.dist(place, station.position) > station.radius + scenario.rules.separation


@pytest.mark.parametrize("name", ["Zürich #2: a {b}.OSM", "null", "1e3.osm", "it's\n.osm"])
def test_any_file_name_is_written_so_that_it_reads_back(tmp_path, name):
    out = write_starter(write(tmp_path / name, MAPS["site.osm"]), tmp_path / "new" / f"{name}.yaml")
    assert load_scenario(out).name == name


def test_the_choice_of_roads_and_targets_is_kept(tmp_path):
    roads = write(tmp_path / "site.osm", MAPS["site.osm"])
    scenario = load_scenario(write_starter(roads, tmp_path / "a.yaml", 7, kinds=["drive"]))
    assert (len(scenario.map.roads), len(scenario.first_targets)) == (2, 7)


def test_nothing_is_overwritten_unasked(tmp_path):
    roads, out = write(tmp_path / "site.osm", MAPS["site.osm"]), write(tmp_path / "a.yaml", "mine")
    assert "already exists" in refusal(write_starter, roads, out)
    assert "is the map" in refusal(write_starter, roads, roads, overwrite=True)
    assert (out.read_text(), roads.read_text(encoding="utf-8")) == ("mine", MAPS["site.osm"])
    assert load_scenario(write_starter(roads, out, overwrite=True)).name == "a"
