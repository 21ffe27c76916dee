"""Tracks as loggers and servers write them. Each walker in `inputs` goes 1.4 m/s for 300 s."""

from pathlib import Path

import numpy as np
import pytest
from tests.scenario.samples import SCENARIO, load_text, refusal, write

from lomoro.cli.main import main
from lomoro.scenario.files import read_scenario, save_scenario
from lomoro.scenario.tracks.speeds import top_speed
from lomoro.scenario.warnings import scenario_warnings

INPUTS = Path(__file__).with_name("inputs")


@pytest.fixture
def load(tmp_path):
    def of(tracks, origin=(48.2, 11.5)):
        group = {"tracks": tracks, "speed": [0, 2], "max_gap": 60}
        place = dict(zip(("lat", "lon"), origin, strict=True))
        return load_text(tmp_path, SCENARIO, {"targets": [group], "map.origin": place})

    return of


@pytest.fixture
def read(load, tmp_path):
    def of(content, **keys):
        return load({"file": write(tmp_path / "a.csv", content), **keys}).targets[0].tracks

    return of


def walk(header, row, seconds=range(0, 100, 5)):
    return "\n".join([header, *(row(t) for t in seconds)])


@pytest.mark.parametrize(
    ("name", "counts", "seconds", "warning"),
    [
        ("plain.csv", [61, 61], 300, None),
        ("hhmmss.csv", [61, 61], 300, None),
        ("midnight.csv", [61], 300, None),
        ("animals.csv", [61, 61], 300, None),
        ("server_export.csv", [61, 61], 300, None),
        ("tst_column.csv", [61], 300, None),
        ("point_names.csv", [61], 300, None),
        ("name_once.csv", [61], 300, None),
        ("clock_unset.csv", [58], 285, ":2: is dated years from the rest of its track"),
        ("zero_fix.gpx", [60], 300, ":24: is at latitude or longitude 0"),
        ("untimed_ends.gpx", [61], 300, ":4: has no time"),
        ("late_rows.csv", [61], 300, ":26: is older than the row before it"),
    ],
)
def test_each_logger_gives_its_walkers(load, name, counts, seconds, warning):
    tracks = load(INPUTS / name).targets[0].tracks
    assert [len(rows) for rows in tracks.rows.values()] == counts
    assert {(rows[0, 0], rows[-1, 0]) for rows in tracks.rows.values()} == {(0, seconds)}
    assert top_speed(list(tracks.rows.values())) == 1.5
    assert [warning in each for each in tracks.warnings] == [True] * bool(warning)


def test_a_file_that_was_sorted_across_midnight_is_the_same_walk(load, read):
    header, *rows = (INPUTS / "midnight.csv").read_text().splitlines()
    assert (
        read("\n".join([header, *sorted(rows)])) == load(INPUTS / "midnight.csv").targets[0].tracks
    )


def test_a_hemisphere_column_gives_the_sign(load):
    [rows] = load(INPUTS / "hemisphere.csv", (51.48, 0)).targets[0].tracks.rows.values()
    assert rows[:, 1] == pytest.approx(-150, abs=0.5)


def test_a_logger_whose_clock_is_years_out_is_named(load):
    scenario = load(INPUTS / "week_rollover.gpx")
    assert scenario.targets[0].tracks.absent(scenario.duration) == ["ann"]
    assert any("`ann` is never flown" in str(each) for each in scenario_warnings(scenario))


def test_wander_does_not_set_the_top_speed_and_one_runner_does(load):
    walkers = list(load(INPUTS / "jitter.csv").targets[0].tracks.rows.values())
    assert 1.4 < top_speed(walkers) <= 2
    runner = np.outer(range(60), (1, 4, 0)).astype(float)
    assert top_speed([*walkers * 20, runner]) == pytest.approx(4.4)


@pytest.mark.parametrize(
    ("content", "named", "keys"),
    [
        (walk("t,x,y", lambda t: f"{125_000_000 + t * 10**6},{t},0"), "us", {"time_format": "us"}),
        (walk("t,x,y", lambda t: f"{7000 + t * 1000},{t},0"), "ms", {"time_format": "ms"}),
        (walk("t,x,y", lambda t: f"{t / 3600},{t},0"), "`h`", {"time_format": "h"}),
        (
            walk("t,x,y", lambda t: f"14{5 + t // 60:02}{t % 60:02},{t},0"),
            "%H%M%S",
            {"time_format": "%H%M%S"},
        ),
        (
            walk("t,x,y", lambda t: f"{t // 60:02}:{t % 60:02},{t},0"),
            "time_format",
            {"time_format": "%M:%S"},
        ),
        (
            walk("when,a,b", lambda t: f"{t},{t},0"),
            "`columns`",
            {"columns": {"time": "When", "x": "a", "y": "b"}},
        ),
        (
            walk("who,t,x,y", lambda t: f"a,{t},{t},0\nb,{t + 1},{t},90"),
            "`columns`",
            {"columns": {"id": "who"}},
        ),
        (
            walk("who,t,x,y", lambda t: f"a,{t},{t},0\nb,{t},{t},3"),
            "`columns`",
            {"columns": {"id": "who"}},
        ),
    ],
)
def test_an_ambiguous_file_is_refused_with_the_key_that_settles_it(read, content, named, keys):
    assert named in refusal(read, content)
    for rows in read(content, **keys).rows.values():
        assert np.diff(rows, axis=0) == pytest.approx(np.tile((5, 5, 0), (19, 1)))


@pytest.mark.parametrize("heading", ["time (s)", "time", "seconds"])
def test_seconds_are_not_taken_for_a_spreadsheets_days(read, heading):
    [rows] = read(f"{heading},x,y\n30000,0,0\n30001,1,0\n30002,2,0").rows.values()
    assert rows[:, 0].tolist() == [30000, 30001, 30002]


def test_rows_that_the_server_marks_as_invalid_are_left_out(read):
    tracks = read(walk("t,x,y,valid", lambda t: f"{t},{t},0,{t != 10}"))
    assert (len(tracks.rows["a"]), len(tracks.warnings)) == (19, 1)


def test_whole_numbers_of_1e_7_degrees_are_read(read):
    tracks = read("time_boot_ms,lat,lon\n1000,482000000,115000000\n2000,482000090,115000000")
    assert tracks.rows["a"] == pytest.approx(np.array([[1, 0, 0], [2, 0, 1]]), abs=0.01)


def test_files_whose_tracks_share_a_name_stay_apart(load, tmp_path):
    for name in ("ann", "ben"):
        text = (INPUTS / f"{name}.gpx").read_text().replace(f">{name}<", ">Morning Walk<")
        write(tmp_path / f"{name}.gpx", text)
    scenario = load(["ann.gpx", "ben.gpx"])
    assert scenario.targets[0].tracks == load(INPUTS / "plain.csv").targets[0].tracks
    save_scenario(scenario, tmp_path / "saved.yaml")
    assert read_scenario(tmp_path / "saved.yaml") == scenario


@pytest.mark.parametrize("date", ["2025-03-31 ", ""])
def test_local_times_beside_utc_need_their_zone(load, tmp_path, date):
    write(tmp_path / "cy.csv", walk("time,x,y", lambda t: f"{date}16:06:{t:02},{t},0", range(60)))
    assert "set `timezone`" in refusal(load, [INPUTS / "ann.gpx", "cy.csv"])
    scenario = load([INPUTS / "ann.gpx", {"file": "cy.csv", "timezone": "Europe/Berlin"}])
    assert scenario.targets[0].tracks.rows["cy"][0, 0] == 60


@pytest.mark.parametrize(
    ("flags", "count"),
    [
        ("grid.geojson --tracks ann.gpx --tracks ben.gpx", 2),
        ("--tracks ann.gpx ben.gpx grid.geojson", 2),
        ("grid.geojson --tracks boot_micros.csv --time-format us --column id=none", 1),
    ],
)
def test_init_writes_the_files_and_the_keys_that_it_is_given(tmp_path, monkeypatch, flags, count):
    monkeypatch.chdir(INPUTS)
    assert main(["init", *flags.split(), "--out", str(tmp_path / "a.yaml")]) == 0
    scenario = read_scenario(tmp_path / "a.yaml")
    assert (scenario.targets[0].count, scenario.duration) == (count, 300)
