"""Small files of kinds that users have brought, each with its right result."""

import sys
from pathlib import Path

import pytest
from benchmarks.advice import first_miss
from tests.scenario.samples import SCENARIO, refusal, shared, write
from tests.sites import fly

from lomoro import load_scenario, simulate
from lomoro.cli.main import main
from lomoro.scenario.earth import MapFrame
from lomoro.scenario.files import vary

INPUTS = Path(__file__).with_name("inputs")


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize(
    ("name", "status", "words"),
    [
        ("just_before_junction", 0, "must be watched at a junction after 1.4 s"),
        ("target_far_away", 0, "is 5,360 m from every road"),
        ("no_range", 1, "A battery lasts 6.25 s"),
        ("one_slot", 0, "Raise its `slots` from 1 to 2"),
    ],
)
def test_check_does_not_reassure(capsys, name, status, words):
    assert main(["check", str(INPUTS / f"{name}.yaml"), "--out", "site.svg"]) == status
    said = " ".join(capsys.readouterr().out.split())
    assert words in said
    assert "nothing found" not in said


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("zone_in_degrees", "write each corner as {lat: 48.201, lon: 11.501}"),
        ("pasted_ring", "has extra brackets"),
        ("battery_in_mah", "with your battery's voltage, or give it in Wh"),
    ],
)
def test_a_refusal_has_the_mend(name, words):
    assert words in refusal(load_scenario, INPUTS / f"{name}.yaml")


def test_a_pad_in_minutes_and_seconds_is_where_it_says():
    scenario = load_scenario(INPUTS / "pad_in_dms.yaml")
    [degrees] = MapFrame(scenario.map.origin).to_degrees(scenario.pad)
    assert degrees == pytest.approx([11.504028, 48.200278], abs=5e-7)


@pytest.mark.parametrize("junctions", ["free", "present"])
def test_a_start_on_a_loop_has_no_miss(junctions):
    roads = str(INPUTS / "loop.geojson")
    assert main(["init", roads, "--targets", "1", "--junctions", junctions]) == 0
    run = simulate(load_scenario("loop.yaml", {"duration": 200, "controller": "kinematic"}))
    assert run.misses == []


def test_a_verdict_shows_the_alert_that_stands(capsys):
    main(["run", str(INPUTS / "no_range.yaml"), "--out", "run"])
    assert "a battery lasts 6 s" in " ".join(capsys.readouterr().out.split())


@pytest.mark.parametrize("uavs", [4, 10])
def test_a_miss_for_want_of_a_slot_names_it_and_the_mend_works(uavs):
    scenario = load_scenario(INPUTS / "one_slot.yaml", {"uavs.0.count": uavs})
    assert "short of slots" in first_miss(scenario).explanation
    assert first_miss(vary(scenario, {"stations.0.slots": 2, "stations.0.radius": 4})) is None


def test_giving_way_keeps_under_the_ceiling():
    run, frames = fly(load_scenario(INPUTS / "above_120_m.yaml", {"rules.ceiling": 120}))
    assert run.misses == []
    assert 100 < max(uav.position[2] for frame in frames for uav in frame.uavs) <= 120


@pytest.mark.parametrize("name", ["station_closes", "thousand_corners"])
def test_it_flies_with_no_miss(name):
    assert simulate(load_scenario(INPUTS / f"{name}.yaml")).misses == []


def test_the_answer_to_a_query_that_failed_is_refused(capsys):
    assert main(["init", str(INPUTS / "overpass_timed_out.osm")]) == 2
    assert "is incomplete" in capsys.readouterr().err


@pytest.mark.parametrize("name", ["bubenec.gpkg", "nav2_warehouse.geojson", "visnjan.gpx"])
def test_a_real_file_goes_through_init_check_and_run(name):
    """`benchmarks/first_missions.py files` flies the larger ones too, and for longer."""
    assert main(["init", str(shared(f"maps/formats/{name}")), "--out", "a.yaml"]) == 0
    assert main(["check", "a.yaml", "--out", "site.svg"]) == 0
    short = ["--controller", "kinematic", "--set", "duration=240"]
    assert main(["run", "a.yaml", "--out", "run", *short]) == 0


def test_only_a_run_imports_a_planner_that_a_file_names(tmp_path, monkeypatch, capsys, caplog):
    write(
        tmp_path / "strangers.py", "from lomoro.strategies.visits.planners.mam.planner import Mam"
    )
    write(tmp_path / "a.yaml", f"{SCENARIO}planner: {{name: 'strangers:Mam'}}")
    monkeypatch.syspath_prepend(tmp_path)
    simulate(load_scenario("a.yaml", {"duration": 1, "controller": "kinematic"}), out="run")
    assert f"importing `strangers` ({tmp_path / 'strangers.py'})" in caplog.text
    del sys.modules["strangers"]
    load_scenario("a.yaml")
    assert (main(["check", "a.yaml", "--out", "site.svg"]), main(["report", "run"])) == (0, 0)
    assert "a run imports `strangers`" in capsys.readouterr().out
    assert "strangers" not in sys.modules


def test_check_refuses_a_planner_that_does_not_exist(capsys):
    assert main(["check", "paper_small", "--planner", "patrl"]) == 2
    assert "no planner is called `patrl`" in capsys.readouterr().err
