import json
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from tests.audit.scripted import FORMULA_NAME, HTML_NAME, record
from tests.runs.scripts import Script
from tests.scenario.samples import refusal

from lomoro import load_scenario, simulate
from lomoro.audit.ledger import Gap, Watch
from lomoro.audit.watches import WatchAudit
from lomoro.runs.export import write_geojson, write_mcap, write_page
from lomoro.runs.page.data import page_data
from lomoro.runs.saved import load_run
from lomoro.runs.tables.trace import thinned
from lomoro.runs.watches import circumstances


def test_names_and_times_come_back_as_they_were(tmp_path):
    record(tmp_path)
    run = load_run(tmp_path)
    spans = {track.name: track.times[[0, -1]].tolist() for track in run.trace.targets}
    assert spans == {HTML_NAME: [0, 130], FORMULA_NAME: [20, 29.8]}
    assert run.watches == [Watch(52, 68, HTML_NAME, "uav_1")]
    assert run.gaps == [
        Gap(20, 29.8, FORMULA_NAME, open=True),
        Gap(0, 52, HTML_NAME),
        Gap(68, 130, HTML_NAME, late=True, open=True),
    ]


def test_a_folder_without_watches_and_gaps_has_the_same_ones_from_its_trace(tmp_path):
    simulate(load_scenario(changes={"duration": 150, "controller": "kinematic"}), out=tmp_path)
    audited = load_run(tmp_path)
    for name in "watches.csv", "gaps.csv":
        (tmp_path / name).unlink()
    recomputed = load_run(tmp_path)
    assert len(audited.watches) > 10
    assert sorted(recomputed.watches, key=str) == sorted(audited.watches, key=str)
    assert set(recomputed.gaps) == set(audited.gaps)


def test_a_miss_is_told_with_the_nearest_uav_in_the_air(tmp_path):
    record(tmp_path, {"duration": 45, "targets.0.max_gap": 40})
    run = load_run(tmp_path)
    assert circumstances(run.summary.misses[0], run.trace, run.scenario.mission) == (
        "Nearest in the air was uav_1 (watching, battery 85%), 20.0 m away, with a sensor range "
        "of 8.1 m. The fleet: 1 watching, 1 idle."
    )


def test_a_killed_run_is_shown_as_far_as_it_was_judged(tmp_path):
    record(tmp_path)
    summary = json.loads((tmp_path / "summary.json").read_text())
    cut = {"duration": 40, "complete": False, "misses": []}
    (tmp_path / "summary.json").write_text(json.dumps(summary | cut))
    with (tmp_path / "trace.csv").open("a") as trace:
        trace.write("130.2,uav,ua")
    run = load_run(tmp_path)
    assert run.trace.times[-1] == 40
    assert "No miss in 40 s of 130 s (interrupted)" in write_page(run).read_text(encoding="utf-8")


def test_a_station_that_closes_is_recorded(tmp_path):
    record(tmp_path, {"duration": 3, "events": [{"at": 2, "close_station": "van"}]})
    assert load_run(tmp_path).site_changes == [(2, "close_station", "van", (), None, None)]


def test_a_folder_of_the_first_release_opens(tmp_path):
    record(tmp_path)
    for name in "beliefs.csv", "routes.csv":
        (tmp_path / name).unlink()
    summary = json.loads((tmp_path / "summary.json").read_text())
    for key in "standing_alerts", "judged_by", "failed_solves":
        del summary[key]
    for alert in summary["alerts"]:
        alert.pop("stands", None)
    (tmp_path / "summary.json").write_text(json.dumps(summary))
    assert "1 miss in 130 s" in write_page(load_run(tmp_path)).read_text(encoding="utf-8")


def test_without_truth_the_watches_are_the_judges_and_not_the_traces(tmp_path):
    def short_sighted(mission):
        uavs = {k: uav.model_copy(update={"sensor_range": 4.1}) for k, uav in mission.uavs.items()}
        return WatchAudit(replace(mission, uavs=uavs))

    run = Script(tmp_path, judge=short_sighted).fly_to(130).recording.finish()
    assert "judged by detections" in run.verdict()
    saved = load_run(tmp_path)
    target = page_data(saved, saved.trace)["targets"][0]
    assert (target["watches"], target["gaps"]) == ([(56, 64, 0)], [(0, 56), (64, 130)])
    assert "judged by detections" in write_page(saved).read_text(encoding="utf-8")


def test_without_a_trace_there_is_a_page_and_no_export(tmp_path):
    record(tmp_path, {"simulator.trace": False})
    run = load_run(tmp_path)
    assert "1 miss in 130 s" in write_page(run).read_text(encoding="utf-8")
    for write in write_geojson, write_mcap:
        assert "simulator.trace: true" in refusal(write, run, tmp_path / "out")
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize(
    ("name", "sound", "damaged", "message"),
    [
        ("summary.json", '"format": 1', '"format": 2', "summary.json: format"),
        ("summary.json", "}", "", "summary.json: Invalid JSON"),
        ("replans.csv", "0.004", "soon", "replans.csv:2: is not a row of time,reason"),
        ("beliefs.csv", "chance\n", "chance\n1,a,0,7,\n", "beliefs.csv:2: is not a row of t,id"),
        ("routes.csv", "path\n", "path\n1,a,hover,nan,,\n", "routes.csv:2: is not a row of t,id"),
        ("beliefs.csv", "chance\n", "chance\ninf,a,0,,\n", "beliefs.csv:2: is not a row of t,id"),
        ("trace.csv", "idle", "asleep", "trace.csv:2: is not a row of t,kind,id"),
        ("trace.csv", "60.0000", "nan", "not finite"),
        ("trace.csv", "uav_2", "uav_3", "does not have a row per step for the UAVs"),
    ],
)
def test_a_damaged_folder_is_refused_by_name(tmp_path, name, sound, damaged, message):
    record(tmp_path, {"duration": 1})
    (tmp_path / name).write_bytes(
        (tmp_path / name).read_bytes().replace(*map(str.encode, (sound, damaged)))
    )
    assert message in refusal(load_run, tmp_path)


def test_a_folder_that_is_no_run_is_refused(tmp_path):
    assert "has no summary.json" in refusal(load_run, tmp_path)


@settings(derandomize=True, deadline=None)
@given(st.lists(st.floats(-5, 5), min_size=1, max_size=60), st.floats(0.01, 3))
def test_thinning_stays_within_its_tolerance(steps, tolerance):
    times, values = np.arange(len(steps)) * 0.2, np.cumsum(steps)
    kept = thinned(times, values, tolerance)
    assert np.abs(np.interp(times, times[kept], values[kept]) - values).max() <= tolerance + 1e-9


def test_thinning_keeps_a_stop_on_a_straight_way():
    times = np.arange(300.0)
    assert thinned(times, np.clip(times, 100, 200), 0.1).tolist() == [0, 100, 200, 299]
