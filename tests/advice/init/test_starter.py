import math

import pytest
from benchmarks.first_missions import first_mission, placed_anywhere
from tests.scenario.samples import MAPS, SHARED_MAPS, geojson, refusal, shared, write

from lomoro import simulate
from lomoro.advice.check.checks import assess
from lomoro.advice.init import starter_text
from lomoro.advice.init.starter import write_starter
from lomoro.resources import shipped
from lomoro.scenario.files import load_scenario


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


def test_plain_walkers_are_real_and_the_papers_can_be_asked_for(tmp_path):
    roads = write(tmp_path / "site.osm", MAPS["site.osm"])
    real = load_scenario(write_starter(roads, tmp_path / "a.yaml"))
    paper = load_scenario(write_starter(roads, tmp_path / "b.yaml", junctions="present"))
    assert [(s.rules.junctions, s.planner.name, s.targets[0].stops) for s in (real, paper)] == [
        ("free", "patrol", True),
        ("present", "refined", False),
    ]


def test_a_start_for_tracks_suits_their_speed_and_their_time(tmp_path):
    town = shipped("config") / "town"
    out = write_starter(town / "streets.geojson", tmp_path / "a.yaml", tracks=town / "vans.csv")
    scenario = load_scenario(out)
    assert (assess(scenario), scenario.duration, scenario.uavs[0].max_speed) == ([], 3600, 21)
    assert 7 < scenario.targets[0].speed[1] < 8


def test_tracks_that_start_late_start_the_mission_and_draw_the_stations(tmp_path):
    roads = write(tmp_path / "grid.json", grid(3000, 4))
    rows = [f"a,{25200 + k},{k},{90 * (k == 150)}\n" for k in range(600)]  # with one spike
    tracks = write(tmp_path / "a.csv", "".join(["id,t,x,y\n", *rows]))
    scenario = load_scenario(write_starter(roads, tmp_path / "a.yaml", tracks=tracks, crs="local"))
    [group] = scenario.targets
    assert (group.tracks.rows["a"][0, 0], scenario.duration, group.speed) == (0, 599, (0, 1.1))
    assert all(math.hypot(*station.position) < 600 for station in scenario.stations)
    assert "is the track file" in refusal(
        write_starter, roads, tracks, overwrite=True, tracks=tracks, crs="local"
    )


@pytest.mark.parametrize(("seed", "junctions"), [(2, "free"), (3, "free"), (3, "present")])
def test_what_is_written_flies_on_a_generated_map(tmp_path, seed, junctions):
    scenario = first_mission(seed, tmp_path, junctions).model_copy(update={"duration": 240})
    run = simulate(scenario)
    assert (run.misses, run.count.ever_flew > 0) == ([], True)


@pytest.mark.parametrize("seed", [144, 170])
def test_walkers_a_kilometre_apart_all_get_their_first_watch(tmp_path, seed):
    scenario = first_mission(seed, tmp_path, "free").model_copy(update={"duration": 320})
    assert simulate(scenario).misses == []


def test_check_foretells_the_misses_of_the_first_minute(tmp_path):
    scenarios = [placed_anywhere(seed, tmp_path) for seed in range(5)]
    missed = [scenario for scenario in scenarios if simulate(scenario).misses]
    assert missed
    for scenario in missed:
        assert "first watch" in [finding.kind for finding in assess(scenario)]


def test_overwrite_replaces_only_a_scenario_and_only_with_one_that_loads(tmp_path, monkeypatch):
    roads, out = write(tmp_path / "site.osm", MAPS["site.osm"]), write(tmp_path / "a.yaml", "mine")
    notes = write(tmp_path / "site.dbf", "theirs")
    (tmp_path / "link.yaml").symlink_to(tmp_path / "nowhere")
    for other in (notes, tmp_path / "link.yaml", tmp_path):
        assert "is no scenario file" in refusal(write_starter, roads, other, overwrite=True)
    monkeypatch.setattr(starter_text, "TEMPLATE", "duration: 9")
    assert "is missing" in refusal(write_starter, roads, out, overwrite=True)
    assert (out.read_text(), notes.read_text()) == ("mine", "theirs")
    assert len(list(tmp_path.iterdir())) == 4


def test_the_papers_planners_get_a_map_whose_tunnels_hide_nothing(tmp_path):
    tunnel = MAPS["site.osm"].replace('<tag k="name"', '<tag k="tunnel" v="yes"/><tag k="name"')
    out = write_starter(write(tmp_path / "a.osm", tunnel), tmp_path / "a.yaml", junctions="present")
    assert load_scenario(out).map.covered == ()
