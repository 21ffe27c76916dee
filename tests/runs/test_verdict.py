"""A verdict says what it covers."""

import json

import pytest
from tests.sites import scenario, target

from lomoro import load_scenario
from lomoro.model.alert import Alert
from lomoro.runs.recording import Recording
from lomoro.runs.saved import load_run
from lomoro.runs.verdict import verdict_of
from lomoro.scenario.files import save_scenario
from lomoro.sim.world import World

STANDING = target(speed=0, max_gap=20)
SILENT = Alert(3.0, "node", "planner", "is silent", stands=True)


def stay_on_the_ground(site, alerts=(), out=None):
    world, recording = World(site), Recording(site, out)
    while not world.finished:
        for alert in alerts:
            if alert.time == world.time:
                recording.note_alert(alert)
        recording.add(world.step({}))
    return recording.finish()


def said(run, kind):
    return [caveat.message for caveat in run.judgement.caveats if caveat.kind == kind]


def test_a_verdict_on_no_target_says_so():
    run = stay_on_the_ground(scenario(targets=[], duration=5))
    assert run.judgement.outcome == "doubtful"
    assert run.verdict().splitlines()[0].endswith("; there was no target")


def test_a_dropped_target_fails_the_run_unless_it_is_taken_on_later(tmp_path):
    alerts = [Alert(1.0, "dropped", name, "is not watched: why", True) for name in ("dog", "cat")]
    alerts.append(Alert(2.0, "dropped", "cat", "is taken on after all"))
    run = stay_on_the_ground(scenario(targets=[], duration=5), alerts, tmp_path)
    assert (run.misses, run.judgement.outcome, run.judgement.exit_status) == ([], "broken", 1)
    assert said(run, "dropped_target") == ["The target dog is not watched: why."]
    saved = load_run(tmp_path)
    assert verdict_of(saved.scenario, saved.summary) == run.judgement
    written = json.loads((tmp_path / "summary.json").read_text())["verdict"]
    assert (written["exit_status"], written["doubts"][1]) == (1, "1 target was dropped")


@pytest.mark.parametrize(("ann_starts", "status"), [(0, 0), (50, 1)])
def test_a_track_that_is_never_flown_is_named(tmp_path, ann_starts, status):
    save_scenario(scenario(duration=5), site := tmp_path / "site.yaml")
    rows = f"ann,{ann_starts},0,0\nann,60,3,0\nben,900,0,0\nben,909,3,0\n"
    (tmp_path / "walk.csv").write_text(f"id,time,x,y\n{rows}")
    targets = [{"tracks": "walk.csv", "speed": [0, 1], "max_gap": 60}]
    run = stay_on_the_ground(load_scenario(site, {"targets": targets}))
    assert "never flown" in run.verdict().splitlines()[0]
    assert said(run, "never_flown")[0].endswith("ben.")
    assert run.judgement.exit_status == status


def test_a_short_mission_has_tested_neither_the_gap_nor_the_battery():
    run = stay_on_the_ground(scenario(targets=[STANDING], duration=15))
    assert run.judgement.headline == "No miss in 15 s; too short to test a max_gap"
    assert "a battery, which lasts 100 s" in said(run, "untested_battery")[0]
    longer = stay_on_the_ground(scenario(targets=[STANDING], duration=101))
    assert said(longer, "untested_gap") == said(longer, "untested_battery") == []


def test_a_gap_that_no_watch_has_ended_is_shown_as_open():
    run = stay_on_the_ground(scenario(targets=[STANDING], duration=50))
    assert "50.0 s of 20 s allowed, still open" in run.verdict()
    summary = run.summary()
    assert (summary["gaps"], summary["late_gaps"], summary["worst_gap"]) == (1, 1, 50)
    assert summary["targets"]["target_1"]["open_gap"] == 50


def test_protections_that_are_off_are_named():
    unsafe = stay_on_the_ground(scenario(duration=1))
    assert "`rules.separation` is 0" in unsafe.verdict()
    rules = {"separation": 1, "ceiling": 50}
    safe = stay_on_the_ground(scenario(uav={"reserve": 2}, rules=rules, duration=1))
    assert (len(said(unsafe, "protection_off")), said(safe, "protection_off")) == (3, [])


@pytest.mark.parametrize(("back_at", "is_the_cause"), [(5.0, False), (290.0, True), (999.0, True)])
def test_a_silent_planner_is_the_cause_of_the_misses_that_follow(tmp_path, back_at, is_the_cause):
    site = scenario(targets=[], events=[{"at": 280, "add_target": STANDING}], duration=305)
    stay_on_the_ground(site, [SILENT, Alert(back_at, "node", "planner", "is back")], tmp_path)
    saved = load_run(tmp_path).summary
    [fault] = [each.message for each in verdict_of(site, saved).caveats if each.kind == "fault"]
    words = f"planner is silent (from 3.0 s{f' to {back_at} s' * (back_at < 305)})"
    assert fault == f"There was a fault: {words}."
    assert saved.misses[0].explanation == (words if is_the_cause else None)


def test_a_pause_is_the_cause_of_a_miss_and_not_the_fleet_that_it_leaves_short():
    paused = Alert(3.0, "order", "", "the mission is paused", stands=True)
    short = Alert(9.0, "unserved", "target_1", "1 more UAV would do", stands=True)
    run = stay_on_the_ground(scenario(targets=[STANDING], duration=25), [paused, short])
    assert run.misses[0].explanation == "the mission is paused (from 3.0 s)"
