"""The shipped missions, flown whole."""

import csv
import json
import math
from collections import defaultdict

import pytest

from lomoro import load_scenario, simulate

planners = pytest.mark.parametrize("planner", ["mam", "refined"])


@pytest.mark.parametrize(
    ("name", "planner"),
    [("paper_small", "refined"), ("paper_small", "mam"), ("paper_wide", "refined")],
)
def test_the_paper_s_missions_have_no_miss_with_the_nmpc(name, planner):
    run = simulate(load_scenario(name), planner=planner, controller="nmpc")
    assert (run.misses, run.duration) == ([], 400.0)
    assert [alert for alert in run.alerts if alert.kind != "no_spare"] == []


@pytest.mark.parametrize("name", ["uav_failure", "targets_entering", "moving_stations"])
def test_the_demonstrations_have_no_miss(name):
    assert simulate(load_scenario(name), controller="kinematic").misses == []


@pytest.mark.parametrize("controller", ["kinematic", "nmpc"])
def test_the_shared_sky_has_no_miss(controller):
    assert (
        simulate(load_scenario("airspace", {"duration": 160}), controller=controller).misses == []
    )


@planners
def test_reacquiring_has_no_miss(planner):
    scenario = load_scenario("paper_small", {"rules.junctions": "reacquire"})
    assert simulate(scenario, planner=planner, controller="kinematic").misses == []


@planners
def test_noise_missed_detections_and_delay_cause_no_miss(planner):
    sensing = {"noise": 0.3, "miss_rate": 0.1, "delay": 0.4}
    scenario = load_scenario("paper_small", {"sensing": sensing})
    assert simulate(scenario, planner=planner, controller="kinematic").misses == []


def test_mam_leads_gcf_by_the_paper_s_count_and_refined_needs_a_fifth_fewer_uavs():
    changes = {"targets.0.count": 30, "uavs.0.count": 48, "uavs.0.max_targets": 5, "duration": 240}
    scenario = load_scenario("paper_small", changes)
    gcf, mam, refined = (
        simulate(scenario, planner=name, controller="kinematic")
        for name in ("gcf", "mam", "refined")
    )
    assert (gcf.misses, mam.misses, refined.misses) == ([], [], [])
    assert mam.count.mean_holding_plan < 0.8 * gcf.count.mean_holding_plan
    assert refined.active_uavs < min(0.8 * mam.active_uavs, 10.8)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    out = tmp_path_factory.mktemp("run")
    simulate(
        load_scenario("paper_small", {"duration": 200}), seed=3, controller="kinematic", out=out
    )
    return out


def test_running_a_run_s_own_scenario_repeats_its_trace(folder, tmp_path):
    simulate(load_scenario(folder / "scenario.yaml"), out=tmp_path)
    assert (tmp_path / "trace.csv").read_bytes() == (folder / "trace.csv").read_bytes()


def test_the_trace_alone_bears_out_the_summary(folder):
    """What an outside tool would work out from the files."""
    steps = defaultdict(lambda: {"uav": [], "target": []})
    with (folder / "trace.csv").open() as file:
        for row in csv.DictReader(file):
            steps[float(row["t"])][row["kind"]].append(
                row | {"at": (float(row["x"]), float(row["y"]))}
            )
    since, watched, longest, active = {}, defaultdict(float), 0.0, 0.0
    for time, step in steps.items():
        active += 0.2 * sum(uav["state"] not in ("idle", "failed") for uav in step["uav"])
        since = {
            (uav["id"], target["id"]): since.get((uav["id"], target["id"]), time)
            for uav in step["uav"]
            for target in step["target"]
            if uav["state"] in ("transit", "watching") and math.dist(uav["at"], target["at"]) <= 3
        }
        for (_, target), start in since.items():
            if time - start >= 2 - 1e-6:
                longest, watched[target] = max(longest, start - watched[target]), time
    owed = sum(10 - float(uav["battery"]) for uav in steps[200.0]["uav"]) / 0.2
    summary = json.loads((folder / "summary.json").read_text())
    assert 70 < longest <= 80
    assert len(watched) == 10
    assert min(watched.values()) >= 200 - 82
    assert summary["active_uavs"] == pytest.approx((active + owed) / 200, abs=1e-4)
    assert (summary["misses"], summary["complete"]) == ([], True)
    assert set(summary["replan_seconds"]) == {"median", "p95", "max"}
