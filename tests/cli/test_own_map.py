"""From a map to a report, by the commands that docs/maps.md gives."""

import json
from pathlib import Path

import pytest
from tests.scenario.samples import MAPS, SHARED_MAPS, geojson, shared, write

from lomoro import load_scenario, simulate
from lomoro.cli.main import main

SHORT = {"duration": 240, "controller": "kinematic"}


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_a_map_becomes_a_report_and_its_exports(capsys):
    write(Path("Campus.OSM"), MAPS["site.osm"])
    assert main(["init", "Campus.OSM", "--targets", "1", "--kinds", "drive"]) == 0
    assert "Dropped lines of other `kinds`: 1 `footway`" in capsys.readouterr().out
    assert main(["check", "Campus.yaml"]) == 0
    assert Path("Campus_site.png").read_bytes().startswith(b"\x89PNG")
    simulate(load_scenario("Campus.yaml", SHORT | {"duration": 20}), out="first")
    assert main(["report", "first", "--mcap", "a.mcap", "--geojson", "out/a.geojson"]) == 0
    assert "No miss in 20 s" in Path("first/report.html").read_text(encoding="utf-8")
    assert Path("a.mcap").read_bytes().startswith(b"\x89MCAP")
    assert "OpenStreetMap" in json.loads(Path("out/a.geojson").read_text())["attribution"]


def test_init_cuts_a_site_out_and_gives_advice_as_its_own_options(capsys):
    write(Path("a.osm"), MAPS["site.osm"])
    assert main(["init", "a.osm", "--bbox=139.6985,35.699,139.6995,35.701"]) == 0
    assert load_scenario("a.yaml").mission.roads.junctions == {}
    write(Path("b.json"), geojson([(0, 0), (900, 0)]))
    assert main(["init", "b.json"]) == 2
    assert "set --crs to" in capsys.readouterr().err


def test_check_fails_on_a_problem_and_draws_names_as_text(capsys):
    changes = ["--set", "uavs.0.battery=3", "--set", r"stations.0.id=$\oops$"]
    assert main(["check", "paper_small", "--out", "site.svg", *changes]) == 1
    assert "out of reach" in capsys.readouterr().out
    assert "out of reach" in Path("site.svg").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("init gone.osm", "gone.osm: cannot be read"),
        ("init gone.osm --targets 0", "--targets: must be from 1"),
        ("check paper_small --out site.yaml", "name the picture with one of"),
        ("report .", "has no summary.json"),
    ],
)
def test_refused_input_exits_with_2_and_writes_nothing(capsys, command, message):
    assert main(command.split()) == 2
    assert message in capsys.readouterr().err
    assert not list(Path().iterdir())


@pytest.mark.parametrize("name", SHARED_MAPS)
def test_init_then_run_has_no_miss_on_a_real_map(name):
    assert main(["init", str(shared(f"maps/{name}")), "--out", "site.yaml"]) == 0
    run = simulate(load_scenario("site.yaml", SHORT))
    assert run.misses == []
    assert run.count.ever_flew > 0
