import json
import pickle
import tracemalloc
from dataclasses import replace

import numpy as np
import pytest
from tests.runs.scripts import ROUTE, Script
from tests.sites import scenario

from lomoro.model.alert import Alert
from lomoro.model.geometry import Course
from lomoro.model.replan import Replan
from lomoro.model.target import Belief
from lomoro.model.uav import FlightState, Status, Telemetry
from lomoro.runs.alerts import AlertLog
from lomoro.runs.page.data import page_data
from lomoro.runs.recording import Recording
from lomoro.runs.saved import load_run
from lomoro.runs.spool import BATCH
from lomoro.runs.tables.beliefs import BELIEFS
from lomoro.runs.tables.routes import RouteSampler
from lomoro.sim.loop import Simulation, simulate


def belief(places=(), lost=False):
    return {"=a": Belief("=a", Course.fixed((0, 0)), 180, 180, lost, tuple(places))}


def test_beliefs_are_thinned_but_no_turn_is_left_out(tmp_path):
    recording = Recording(scenario(), tmp_path)
    for step in range(150):
        time = step / 5
        spread = [(-k * time, 1.0) for k in range(64)] if 3 <= time < 20 else []
        beliefs = belief(spread, lost=14 <= time < 20) if time < 26 else belief([(1, 2)])
        recording.note_beliefs(time, beliefs if time < 28 else {})
    recording.finish()
    samples = BELIEFS.read(tmp_path)
    assert [(each.time, each.lost, len(each.places)) for each in samples] == [
        *[(time, False, 32) for time in (3, 8, 13)],
        *[(time, True, 32) for time in (14, 19)],
        (20, False, 0),
        (26, False, 1),
        (28, False, 0),
    ]
    assert (samples[0].target, samples[0].places[-1]) == ("=a", (-186, 1))


def test_a_sweep_that_is_renewed_is_thinned_but_no_other_order_is_left_out():
    sampler, home = RouteSampler(), replace(ROUTE, stops=ROUTE.stops[1:])
    routes = {20: ROUTE, 21: ROUTE, 22: ROUTE, 22.2: home, 22.4: ROUTE}
    kept = {time: sampler.sample(time, route) for time, route in routes.items()}
    assert [len(stops) for stops in kept.values()] == [2, 0, 2, 1, 2]
    assert (kept[22][0].path[0], kept[22][0].path[-1]) == ((22, 60, -2), (37, 60, -17))


def test_a_height_is_recorded_as_it_is_whatever_the_state(tmp_path):
    script = Script(tmp_path)
    frame = script.world.frame
    uavs = [replace(uav, position=(0, 0, z)) for uav, z in zip(frame.uavs, (80, -3), strict=True)]
    script.recording.add(replace(frame, time=0.2, uavs=uavs))
    script.recording.finish()
    saved = load_run(tmp_path)
    assert [uav["height"][-1][1] for uav in page_data(saved, saved.trace)["uavs"]] == [80, -3]


def test_a_verdict_shows_an_alert_that_stands(tmp_path):
    run = simulate(scenario(uav={"battery": 0.5}, duration=39), out=tmp_path)
    assert (run.misses, run.count.ever_flew) == ([], 0)
    headline, *lines = run.verdict().splitlines()
    assert "active" in headline
    assert any("alert since" in line and "target_1" in line for line in lines)
    summary = json.loads((tmp_path / "summary.json").read_text())
    assert "unserved" in {alert["kind"] for alert in summary["standing_alerts"]}


def test_an_alert_stands_until_it_is_called_off_however_many_follow():
    log, lost = AlertLog(), Alert(1, "lost", "a", "is lost", stands=True)
    log.add(lost)
    for time in range(2, 2000):
        log.add(Alert(time, "time_limit", "", "the planner stopped"))
    log.settle(2000, {"a": 0.0})
    assert log.standing == [lost]
    assert log.last_word("a", 1900, 2000) == "is lost"
    log.add(Alert(2000, "lost", "a", "is found again"))
    assert log.standing == []


def test_a_miss_is_explained_by_what_was_amiss_and_not_by_its_calling_off():
    log = AlertLog()
    log.add(Alert(10, "unserved", "a", "has no UAV", stands=True))
    log.add(Alert(20, "unserved", "a", "cleared: has no UAV"))
    assert [log.last_word("a", start, 30) for start in (5, 15, 25)] == ["has no UAV"] * 2 + [None]


def test_an_unserved_target_stands_until_it_is_watched_or_leaves():
    log = AlertLog()
    for name in "abc":
        log.add(Alert(10, "unserved", name, "no UAV is free"))
    log.settle(20, {"a": 15.0, "b": 2.0})
    assert [alert.subject for alert in log.standing] == ["a"]


def test_failed_solves_add_up_across_a_restart():
    recording = Recording(scenario())
    for uav, count in ("a", 0), ("a", 2), ("b", 1), ("a", 3), ("a", 3), ("a", 1), ("b", 1):
        me = Telemetry(uav, 0, (0, 0, 0), (0, 0, 0), 1, FlightState.TRANSIT)
        recording.note_status(Status(me, failed_solves=count))
    run = recording.finish()
    assert run.summary()["failed_solves"] == 5
    assert "NMPC failed  5" in run.verdict()


def test_a_recorder_that_was_killed_carries_on(tmp_path):
    script = Script(tmp_path).fly_to(105)
    script.recording.save()
    before = script.recording.so_far()
    for name, torn in ("trace.csv", "105.200,uav,uav_1,6"), ("replans.csv", "106,sta"):
        with (tmp_path / name).open("a") as file:
            file.write(torn)
    script.recording = Recording(before.scenario, tmp_path, resume_at=105)
    script.recording.note_alert(before.alerts[-1])  # latched topics say these again
    script.recording.note_replan(before.replans[-1])
    run = script.fly_to(125).recording.finish(complete=True)
    assert (run.complete, run.alerts[:-1], run.standing_alerts) == (True, *[before.alerts] * 2)
    saved = load_run(tmp_path)
    assert [replan.time for replan in saved.replans] == [0, 40, 80, 120]
    assert (saved.replans, saved.alerts) == (run.replans, run.alerts)
    assert saved.trace.times[[0, -1]].tolist() == [0, 125]


def test_the_folder_keeps_more_alerts_than_the_summary(tmp_path):
    recording = Recording(scenario(), tmp_path)
    alerts = [Alert(time, "lost", "=a", 'is "lost",\nagain', time % 2 == 0) for time in range(1200)]
    for alert in alerts:
        recording.note_alert(alert)
    assert (len(recording.finish().alerts), load_run(tmp_path).alerts) == (1000, alerts)


def test_replans_do_not_pile_up_in_memory_and_none_is_lost():
    recording = Recording(scenario())
    seconds = np.random.default_rng(1).lognormal(-3, 1, 5 * BATCH).tolist()

    def note(numbers):
        for k in numbers:
            recording.note_replan(Replan(2.0 * k, "the period", seconds[k], 1, 0, 1))
        return tracemalloc.get_traced_memory()[0]

    tracemalloc.start()
    early, late = note(range(2 * BATCH)), note(range(2 * BATCH, 5 * BATCH))
    tracemalloc.stop()
    assert late < 1.2 * early
    run = recording.finish()
    assert [replan.seconds for replan in run.replans] == seconds
    assert [run.replans[k].seconds for k in (0, -1)] == [seconds[0], seconds[-1]]
    assert [each.seconds for each in run.replans[5::999]] == seconds[5::999]
    assert pickle.loads(pickle.dumps(run.replans)) == list(run.replans)
    exact = np.percentile(seconds, [50, 95, 100])
    assert list(run.replan_seconds.values()) == pytest.approx(exact, rel=0.01)


def test_the_pilots_failed_solves_reach_the_summary():
    simulation = Simulation(scenario(controller="kinematic"))
    next(iter(simulation.pilots.values())).controller.failures = 3
    simulation.step()
    assert simulation.recording.finish().summary()["failed_solves"] == 3
