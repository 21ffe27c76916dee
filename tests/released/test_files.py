"""A scenario and a run folder of the release open whole. It flew files/site.yaml to files/run."""

import csv
import json
import shutil

import pytest
import yaml
from tests.released.record import FILES

import lomoro
from lomoro.cli.main import main
from lomoro.runs.saved import load_run

RUN = FILES / "run"


def assert_holds(now, released, place=""):
    """`now` may have more keys than `released`, at any depth."""
    if isinstance(released, dict):
        for key, value in released.items():
            assert_holds(now[key], value, f"{place}.{key}")
    elif isinstance(released, list):
        assert len(now) == len(released), place
        for index, value in enumerate(released):
            assert_holds(now[index], value, f"{place}.{index}")
    else:
        assert now == pytest.approx(released, abs=1e-6), place


def rows_of(path):
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.reader(file))


@pytest.mark.parametrize("path", [FILES / "site.yaml", RUN / "scenario.yaml"], ids=["typed", "run"])
def test_a_scenario_means_what_it_meant(path):
    released = yaml.safe_load((RUN / "scenario.yaml").read_bytes())
    released.pop("format", None)
    assert_holds(lomoro.load_scenario(path).model_dump(mode="json"), released)


def test_a_run_folder_is_read_whole():
    saved, released = load_run(RUN), json.loads((RUN / "summary.json").read_bytes())
    summary = saved.summary.model_dump(mode="json")
    assert released["misses"]
    for key in ("active_uavs", "misses", "alerts", "longest_gaps", "replan_seconds", "complete"):
        assert_holds(summary[key], released[key], key)
    assert [each.reason for each in saved.replans] == [
        row[1] for row in rows_of(RUN / "replans.csv")[1:]
    ]


def test_a_run_folder_is_reported_and_exported(tmp_path):
    folder = shutil.copytree(RUN, tmp_path / "run")
    exports = ["--mcap", str(tmp_path / "run.mcap"), "--geojson", str(tmp_path / "run.geojson")]
    assert main(["report", str(folder), *exports]) == 0
    assert "outside any watch" in (folder / "report.html").read_text("utf-8")
    assert (tmp_path / "run.mcap").stat().st_size > (RUN / "trace.csv").stat().st_size / 10
    tracks = (tmp_path / "run.geojson").read_text("utf-8")
    assert all(f'"{name}"' in tracks for name in ("scout", "relief", "van", "late"))
