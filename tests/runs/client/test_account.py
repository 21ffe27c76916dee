"""What the client is told, of runs whose every figure is known beforehand."""

import csv
import json
import shutil
from dataclasses import replace
from datetime import datetime, timezone
from pathlib import Path
from zoneinfo import ZoneInfo

import numpy as np
import pytest
from tests.audit.scripted import FORMULA_NAME, HTML_NAME, record
from tests.released.record import FILES
from tests.runs.scripts import Script
from tests.stations.sites import CHARGER, HOME, SWAP, site

from lomoro.audit.ledger import Gap
from lomoro.cli.main import main
from lomoro.model.alert import Alert
from lomoro.model.order_record import Source
from lomoro.model.orders import GroundUav, OrderRefusedError, Pause
from lomoro.model.uav import FlightState
from lomoro.runs.client.account import Account
from lomoro.runs.client.flights import logbook
from lomoro.runs.client.words import Times, brief, gap_length
from lomoro.runs.clock import Clock
from lomoro.runs.recording import Recording
from lomoro.runs.saved import load_run
from lomoro.runs.tables.rows import inert
from lomoro.runs.tables.trace import STATES, Trace, TraceSeries
from lomoro.runs.target_kinds import Search
from lomoro.sim.loop import Simulation


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return record(tmp_path_factory.mktemp("run")).folder


@pytest.fixture
def changed(folder, tmp_path):
    """Return a copy of the run, with other keys in its summary."""

    def copy(**keys):
        path = shutil.copytree(folder, tmp_path / "run") / "summary.json"
        path.write_text(json.dumps(json.loads(path.read_text()) | keys))
        return path.parent

    return copy


def plain(text):
    return text.replace("\xa0", " ")


def results(account):
    return {plain(each.words): each.result for each in account.promises}


def sheet(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def test_the_first_page_says_what_was_promised_kept_and_not_judged(folder):
    account = Account(load_run(folder))
    assert (account.basis, account.finding[0]) == ("simulation", "The promise was not kept.")
    assert results(account) == {
        "No target goes unwatched for longer than 55 s.": "broken",
        "Every target is watched whenever it passes a junction.": "kept",
        "No battery runs flat.": "kept",
        "No UAV enters a no-fly zone.": "kept",
    }
    assert "62 s, with 55 s allowed" in plain(account.promises[0].evidence)
    assert "distance between UAVs, greatest height, battery reserve" in " ".join(account.not_judged)


def test_a_limit_that_was_changed_is_the_one_that_a_gap_is_held_to(folder):
    run = load_run(folder)
    gaps = [Gap(0, 62, HTML_NAME, max_gap=90), Gap(70, 110, HTML_NAME, late=True, max_gap=30)]
    promise = Account(replace(run, gaps=gaps)).promises[0]
    assert "allowed: 30 s to 90 s" in plain(promise.words)
    assert "40 s, with 30 s allowed" in plain(promise.evidence)


def test_what_the_field_cannot_judge_is_never_called_kept(changed):
    account = Account(load_run(changed(judged_by="detections", misses=[], complete=False)))
    assert (account.basis, account.knows_cover) == ("flight", False)
    assert (
        results(account)["Every target is watched whenever it passes a junction."] == "not judged"
    )
    assert "reservations" in account.finding[0]
    assert "nothing after 0:02:10 was judged" in account.not_judged[0]


def test_simulated_vehicles_in_the_field_are_no_flight(changed):
    assert Account(load_run(changed(judged_by="detections", rehearsal=True))).basis == "rehearsal"


def test_a_run_in_which_nothing_happened_keeps_no_promise(tmp_path):
    account = Account(load_run(record(tmp_path, {"duration": 5, "events": []}).folder))
    assert {*results(account).values(), account.targets[0].result} == {"not judged"}


def test_a_dropped_target_and_an_unlisted_rule_are_broken_promises(changed):
    berth = {"kind": "berth", "time": 3, "cause": "stands on uav_2", "uav": "uav_1"}
    folder = changed(misses=[berth], dropped_targets={"child": "is not watched: it is off the map"})
    account = Account(load_run(folder))
    assert [words for words, result in results(account).items() if result == "broken"] == [
        "Every target that is reported is taken on.",
        "Every UAV lands on a place of its own.",
    ]
    assert (account.targets[0].name, account.targets[0].result) == ("child", "broken")


def test_the_tables_export_with_their_figures_and_names_stay_text(folder, tmp_path):
    assert main(["report", str(folder), "--csv", str(tmp_path)]) == 0
    walker, visitor = sheet(tmp_path / "report_targets.csv")
    figures = "result", "watches", "watched_s", "longest_gap_s", "allowed_gap_s", "under_cover_s"
    assert [walker[key] for key in figures] == ["broken", "1", "16.0", "62.0", "55.0", "0.0"]
    assert (walker["target"], visitor["target"]) == (HTML_NAME, f"'{FORMULA_NAME}")
    assert (visitor["result"], visitor["watches"]) == ("not judged", "0")
    [flight] = sheet(tmp_path / "report_flights.csv")
    figures = "uav", "battery", "takeoff_s", "origin", "destination", "greatest_height_m", "watches"
    assert [flight[key] for key in figures] == ["uav_1", "B1", "10.0", *["the pad"] * 2, "8.0", "1"]
    assert float(flight["airborne_s"]) == pytest.approx(70, abs=0.21)
    assert float(flight["charge_after_percent"]) == pytest.approx(100 - 70 * 0.5, abs=0.2)
    assert [each["flights"] for each in sheet(tmp_path / "report_uavs.csv")] == ["1", "0"]
    breach = sheet(tmp_path / "report_events.csv")[-1]
    assert "for 62 s, from 0:01:08 to 0:02:10" in plain(breach["what_happened"])


@pytest.mark.parametrize("text", ["=1", "+1", "-1", "@a", "\t=1", " =1", "\n=1"])
def test_no_cell_begins_like_a_formula(text):
    assert inert(text) == f"'{text}"


def test_an_export_replaces_no_file_of_the_users(folder, tmp_path, capsys):
    (own := tmp_path / "report_uavs.csv").write_text("serial,owner\n")
    assert main(["report", str(folder), "--csv", str(tmp_path), "--overwrite"]) == 2
    assert "never replaced" in capsys.readouterr().err
    assert (list(tmp_path.iterdir()), own.read_text()) == ([own], "serial,owner\n")


def test_an_alert_and_its_clearing_are_one_incident(folder):
    alerts = [
        Alert(5, "lost", "a", "is lost", stands=True),
        Alert(6, "forecast", "a", "may be late", stands=True),
        Alert(7, "uav", "uav_1", "is unavailable", stands=True),
        Alert(9, "lost", "a", "is found again"),
    ]
    events = Account(replace(load_run(folder), alerts=alerts)).events
    assert [(each.words, each.lasts, each.end) for each in events if each.kind == "incident"] == [
        ("a is lost", True, 9),
        ("uav_1 is unavailable", True, None),
    ]
    assert [each.time for each in events] == sorted(each.time for each in events)


def test_orders_are_listed_with_their_source_and_their_answer(tmp_path):
    simulation = Simulation(site(CHARGER, duration=3, targets=[]), tmp_path)
    with pytest.raises(OrderRefusedError):
        simulation.order(GroundUav("uav_9"))
    simulation.order(Pause(), Source.PAGE)
    list(simulation.steps())
    simulation.recording.finish()
    refused, paused = Account(load_run(tmp_path)).events
    assert (refused.kind, refused.topic) == ("refused order", "ground UAV")
    assert "no UAV is called `uav_9`" in refused.words
    assert (paused.words, paused.source) == ("the mission is paused", "the console")


@pytest.mark.parametrize(("duration", "found"), [(60, 52), (50, None)])
def test_the_report_says_when_a_missing_target_was_found(tmp_path, duration, found):
    script = Script(tmp_path, {"events": []})
    add = script.recording.add

    def as_missing(frame):
        return add(replace(frame, targets={HTML_NAME: replace(frame.targets[HTML_NAME], age=9)}))

    script.recording.add = as_missing
    run = script.fly_to(duration).recording.finish(complete=True)
    account = Account(load_run(tmp_path))
    assert account.targets[0].search == Search(HTML_NAME, 0, found)
    assert ("was found after 52 s" if found else "was not found") in plain(account.finding[1])
    assert ("1 target was not found" in run.judgement.doubts) == (found is None)
    assert [each.time for each in account.events if each.kind == "find"] == [52] * bool(found)


def test_a_break_in_the_record_is_no_kept_promise(tmp_path):
    script = Script(tmp_path, {"events": []}).fly_to(60)
    script.recording.save()
    script.recording = Recording(script.recording.scenario, tmp_path, resume_at=60)
    run = script.fly_to(61).recording.finish(complete=True)
    assert run.judgement.doubts == ("1 break in the record",)
    assert "The record has 1 break" in " ".join(Account(load_run(tmp_path)).not_judged)


def test_a_field_mission_has_the_clock_of_its_site(changed, tmp_path, capsys):
    folder = changed(judged_by="detections", began="2026-07-04T12:00:00+00:00")
    assert plain(Account(load_run(folder)).times.period) == (
        "Saturday 4 July 2026, 14:00:00 to 14:02:10 CEST (Europe/Zurich, UTC+02:00): 2 min 10 s."
    )
    command = ["report", str(folder), "--csv", str(tmp_path), "--timezone"]
    assert main([*command, "America/Sao_Paulo"]) == 0
    assert sheet(tmp_path / "report_flights.csv")[0]["takeoff"] == "2026-07-04T09:00:10-03:00"
    assert main([*command, "Paris"]) == 2
    assert "--timezone cannot be `Paris`" in capsys.readouterr().err


def test_a_night_in_which_the_clocks_go_back_has_no_moment_twice():
    start = datetime(2026, 10, 24, 21, 30, tzinfo=timezone.utc)
    times = Times(Clock(start, ZoneInfo("Europe/Paris")), 5 * 3600)
    assert [plain(times.moment(3600 * hours)) for hours in (0, 3, 4)] == [
        "24 Oct 23:30:00 CEST",
        "25 Oct 02:30:00 CEST",
        "25 Oct 02:30:00 CET",
    ]


def test_a_field_run_of_the_first_release_has_its_clock(changed):
    folder = changed(judged_by="detections")
    head = {"mission": "yard (0123456789ab), begun at Unix time 1783166400", "time": 0.2}
    (folder / "recorder.json").write_text(json.dumps(head) + "\n")
    assert Account(load_run(folder)).times.moment(61) == "14:01:01"


def test_words_never_hide_a_difference():
    assert plain(gap_length(55.01)) == "55.1 s"
    assert len({brief(f"{'x' * 198}{number:02}") for number in range(10)}) == 10


def flown(*steps):
    """Return the trace of one UAV over `HOME`. Each step is a time, a battery and a state."""
    rows = [
        (time, *HOME, 60 * (state == "transit"), battery, STATES.index(FlightState(state)))
        for time, battery, state in steps
    ]
    return Trace(np.array(rows)[:, 0], [TraceSeries("uav_1", 0, np.array(rows, float))], [])


@pytest.mark.parametrize(
    ("station", "batteries"),
    [
        (CHARGER, [1, 1, 1, 1]),
        ({"id": "home", "position": HOME, "swap_time": 10}, [1, 2, 3, 4]),
        (SWAP, [1, 2, 1, 2]),
        (SWAP | {"batteries": 2}, [1, 2, 3, 1]),
    ],
    ids=["charger", "uncounted spares", "one spare", "two spares"],
)
def test_batteries_are_followed_through_their_swaps(station, batteries):
    cycle = (0, 100, "idle"), (80, 40, "transit"), (81, 40, "idle"), (90, 40, "charging")
    trace = flown(*((100 * k + time, *rest) for k in range(4) for time, *rest in cycle))
    book = logbook(trace, site(station, count=1).mission, [])
    assert [flight.battery.number for flight in book.flights] == batteries
    first = next(iter(book.by_battery().values()))
    assert (first.seconds, first.charge_used) == pytest.approx(
        (80 * batteries.count(1), 0.6 * batteries.count(1))
    )


@pytest.mark.parametrize(
    ("source", "flights"),
    [
        (
            FILES / "run",
            [("scout", "landed"), ("relief", "landed"), ("relief", "failed in flight")],
        ),
        (
            Path(__file__).parents[1] / "files" / "patrol_run",
            [(f"uav_{k}", "still in the air") for k in (1, 2)],
        ),
    ],
    ids=["paper", "patrol"],
)
def test_a_folder_of_the_first_release_gets_the_whole_report(tmp_path, source, flights):
    folder = shutil.copytree(source, tmp_path / "run")
    assert main(["report", str(folder), "--csv", str(folder)]) == 0
    rows = sheet(folder / "report_flights.csv")
    assert [(each["uav"], each["ending"]) for each in rows] == flights
    longest = json.loads((source / "summary.json").read_text())["longest_gaps"]
    targets = sheet(folder / "report_targets.csv")
    assert {each["target"]: float(each["longest_gap_s"]) for each in targets} == pytest.approx(
        longest
    )
