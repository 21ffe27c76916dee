import gzip
import pickle
import random

import numpy as np
import pytest
from tests.scenario.samples import SCENARIO, load_text, refusal, write
from tests.scenario.test_fuzz import ROUNDS, mutated

from lomoro import InputError, load_scenario
from lomoro.experiments.trial import trials_of
from lomoro.scenario.earth import MapFrame
from lomoro.scenario.files import save_scenario, vary
from lomoro.scenario.limits import Limit
from lomoro.scenario.schema import Origin
from lomoro.scenario.warnings import scenario_warnings

ORIGIN = {"lat": 48.2, "lon": 11.5}
PLAIN = "id,time,x,y\nann,0,0,0\nann,10.5,15,0\nbob,4,60,0\nbob,20,60,24\n"
ROWS = {"ann": [[0, 0, 0], [10.5, 15, 0]], "bob": [[4, 60, 0], [20, 60, 24]]}
FIXES = [
    (name, time, x, y, *MapFrame(Origin(**ORIGIN)).to_degrees([x, y])[0].round(9))
    for name, rows in ROWS.items()
    for time, x, y in rows
]


def table(header, row):
    keys = ("id", "t", "x", "y", "lon", "lat")
    return "\n".join([header, *(row(**dict(zip(keys, fix, strict=True))) for fix in FIXES)])


def timed(stamp):
    return table("id,time,x,y", lambda id, t, x, y, **_: f"{id},{stamp(t)},{x},{y}")


GPX = (
    '<?xml version="1.0"?>\n<gpx xmlns="http://www.topografix.com/GPX/1/1">\n'
    + "".join(
        f"<trk><name>{name}</name>\n"
        + "".join(
            f'<trkseg><trkpt lat="{lat}" lon="{lon}"><name>a</name>'
            f"<time>2025-03-31T14:00:{time:04.1f}Z</time></trkpt></trkseg>\n"
            for own, time, _, _, lon, lat in FIXES
            if own == name
        )
        + "</trk>\n"
        for name in ROWS
    )
    + "</gpx>"
)
FCD = (
    table(
        '<!-- <fcd-output.geo value="true"/> -->\n<fcd-export>',
        '<timestep time="{t}"><person id="{id}" x="{lon}" y="{lat}"/></timestep>'.format,
    )
    + "</fcd-export>"
)
FORMS = {
    "plain": PLAIN,
    "degrees": table("Latitude,Longitude,ID,Time (s)", "{lat},{lon},{id},{t}".format),
    "German spreadsheet": "sep=;\r\nTracks;;;\r\n" + PLAIN.replace(",", ";").replace(".", ","),
    "tabs in UTF-16": PLAIN.replace(",", "\t").encode("utf-16"),
    "gzip": gzip.compress(PLAIN.encode(), mtime=0),
    "row numbers": table("id,track_id,t,x,y", "{t}{x},{id},{t},{x},{y}".format),
    "units": table("id,time_ms,x [cm],y [km]", "{id},{t}e3,{x}00,{y}e-3".format),
    "a row twice": PLAIN + "\n\nbob,20,60,24\n,,,\n",
    "epoch": timed(lambda t: 1743429600 + t),
    "epoch in ms": timed(lambda t: round(1e3 * (1743429600 + t))),
    "epoch in ns": timed(lambda t: 1743429600 * 10**9 + round(1e9 * t)),
    "spreadsheet days": timed(lambda t: f"{45747.5 + t / 86400:.10f}"),
    "ISO": timed(lambda t: f"2025-03-31T{14 + (t > 5)}:00:{t:04.1f}+0{1 + (t > 5)}:00"),
    "local date": timed(lambda t: f"3/4/2025 2:00:{t:04.1f} PM"),
    "past midnight": timed(
        lambda t: f"31.03.25 23:59:{55 + t}" if t < 5 else f"1.4.25 0:00:{t - 5:04.1f}"
    ),
    "date apart": table("id,date,time,x,y", "{id},2025-03-31,14:00:{t:04.1f},{x},{y}".format),
    "month by name": timed(lambda t: f"31 Mar 2025 14:00:{t:04.1f} CEST"),
    "offset after GMT": timed(
        lambda t: f"2025-03-31 {14 + (t > 5)}:00:{t:04.1f} GMT+{1 + (t > 5)}"
    ),
    "no separators": timed(lambda t: f"20250331T1400{t:04.1f}Z"),
    "year first, past midnight": timed(
        lambda t: f"25-03-10 23:59:{55 + t}" if t < 5 else f"25-03-11 00:00:{t - 5:04.1f}"
    ),
    "clock, past midnight": timed(lambda t: f"23:59:{55 + t}" if t < 5 else f"0:00:{t - 5:04.1f}"),
    "NMEA": table(
        "id,date,utc,lat,,lon,",
        lambda id, t, lat, lon, **_: (
            f"{id},10325,900{t:04.1f},48{lat % 1 * 60:010.7f},N,011{lon % 1 * 60:010.7f},E"
        ),
    ),
    "course named track": table("device,t,x,y,track", "{id},{t},{x},{y},{t}".format),
    "GPX": GPX,
    "careless GPX": GPX.replace("<name>a</name>", "<ele>n/a</ele><fix>3D</fix><a:b>1</a:b>"),
    "FCD": FCD,
}


@pytest.fixture
def load(tmp_path):
    def of(content, **changes):
        write(tmp_path / "walk.csv", content)
        group = {"tracks": "walk.csv", "speed": [0, 2], "max_gap": 60}
        return load_text(tmp_path, SCENARIO, {"targets": [group], "map.origin": ORIGIN} | changes)

    return of


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_same_tracks_and_no_warning(load, form):
    scenario = load(FORMS[form])
    rows = scenario.targets[0].tracks.rows
    assert list(rows) == list(ROWS)
    assert np.array(list(rows.values())) == pytest.approx(np.array(list(ROWS.values())), abs=2e-3)
    assert scenario_warnings(scenario) == []


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (PLAIN + "ann,9,20,0", "walk.csv:6: the time of `ann` goes back from `10.5` to `9`"),
        (PLAIN + "bob,20,60,30", "walk.csv:6: `bob` is in two places at one time"),
        (PLAIN + "bob,21,6o,0", "walk.csv:6: `x` needs a number, not `6o`"),
        (PLAIN + "bob,21,6,5,0", "walk.csv:6: has 5 cells under 4 headings"),
        (PLAIN + 'bob,"1,200",6,0', "walk.csv:6: `time` needs a number, not `1,200`"),
        (timed(lambda t: "2025-03-31T99:00:69Z"), "walk.csv:2: cannot read the time"),
        (timed(lambda t: "2025-03-31T25:00:09Z"), "walk.csv:2: cannot read the time"),
        (timed(lambda t: "2025-03-31 13:00:09 AM"), "walk.csv:2: cannot read the time"),
        (timed(lambda t: "2025-02-30 13:00:09"), "walk.csv:2: there is no date"),
        ("time,x,y\n13/1/2025 1:00:00,0,0\n1/13/2025 1:00:01,0,0", "walk.csv:3: there is no date"),
        (PLAIN + ",21,6,0", "walk.csv:6: has no `id`"),
        (PLAIN.encode() + b"J\xf6rg,1,0,0", "walk.csv:6: cannot read the id"),
        ("id,time,lat,lon\na,0,48.2,11.5\na,1,11.5,48.2", "walk.csv:3: latitude and longitude are"),
        ("id,time,lat,lon\na,0,-48.2,11.5", "walk.csv:2: has a wrong sign"),
        ("id,when,x,y\na,0,0,0", "walk.csv:1: `id,when,x,y` has no column for `time`"),
        ("", "walk.csv: is empty"),
        ("id,time,x,y\n", "walk.csv:1: has no track"),
        (timed(lambda t: f"{1 + (t > 5)}/3/2025 0:00:{t:04.1f}"), "walk.csv:3: day, month or year"),
        (
            timed(lambda t: f"2025-03-31 0:00:{t:04.1f}{'Z' * (t > 5)}"),
            "walk.csv:3: only some times",
        ),
        (GPX.replace("time>", "ele>"), "walk.csv:4: has no time that can be read, like every row"),
        (GPX[:-9], "is not valid GPX"),
        ('<!DOCTYPE gpx [<!ENTITY a "b">]><gpx/>', "or a DOCTYPE"),
    ],
)
def test_a_malformed_file_is_refused_by_its_row(load, content, message):
    assert message in refusal(load, content)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (PLAIN + "bob,21,60,50", "walk.csv:6: `bob` gets here at 26.0 m/s"),
        (PLAIN + "bob,900,60,900", "walk.csv:6: `bob` is 860 m from every road"),
        ("id,t,x,y\na,0,0,110\na,9,0,120", "x and y look swapped"),
        (PLAIN + "bob,21,,", "walk.csv:6: has no position"),
        (PLAIN + "cy,1,0,0", "walk.csv:6: `cy` has only this row"),
        (timed(lambda t: 50_000 + t), "walk.csv:2: no track is present during the mission"),
        (table("id,t,x,y", "{id},{t},{lon},{lat}".format), "taken as longitude and latitude"),
    ],
)
def test_a_doubtful_row_is_named_in_a_warning(load, caplog, content, message):
    load(content)
    [warning] = caplog.messages
    assert message in warning


def test_a_steady_excess_of_speed_is_not_taken_for_noise(load):
    rows = "".join(f"a,{k / 10},{k * 0.3},0\n" for k in range(300))
    [doubt] = scenario_warnings(load(f"id,t,x,y\n{rows}"))
    assert "gets here at 3.0 m/s" in str(doubt)


def test_files_with_dates_share_one_clock(load, tmp_path):
    write(tmp_path / "others.csv", timed(lambda t: f"2025-03-31T13:59:{t + 30}Z"))
    scenario = load(GPX, bystanders=[{"tracks": "others.csv"}])
    starts = [group.tracks.rows["ann"][0, 0] for group in scenario.movers.values()]
    assert starts == [30, 0]


def test_tracks_outlive_their_file_in_a_saved_varied_or_pickled_scenario(load, tmp_path):
    content = PLAIN.replace("ann", '"=1+1, a"').replace("bob", "''b").replace("15", "15.123456789")
    scenario = load(content, bystanders=[{"tracks": "walk.csv"}])
    (tmp_path / "walk.csv").unlink()
    save_scenario(pickle.loads(pickle.dumps(vary(scenario, {"seed": 1}))), tmp_path / "run.yaml")
    assert load_scenario(tmp_path / "run.yaml") == scenario
    assert '"\'=1+1, a"' in (tmp_path / "run.targets.0.csv").read_text()
    assert scenario.without_truth().movers == {}


def test_an_experiment_is_flown_again_when_its_tracks_change(load):
    changes = {"planner.name": "mam"}
    scenarios = [load(content, **changes) for content in (PLAIN, PLAIN.replace("15", "16"))]
    assert len({trials_of(scenario, [1])[0].key for scenario in scenarios}) == 2


def test_keys_that_tracks_replace_are_refused_beside_them(load):
    assert "targets.0.count: has no meaning beside `tracks`" in refusal(
        load, PLAIN, **{"targets.0.count": 5}
    )


@pytest.mark.parametrize("form", ["degrees", "ISO", "GPX", "FCD"])
def test_a_damaged_file_is_read_or_refused(load, form):
    rng, outcomes = random.Random(form), set()
    for _ in range(ROUNDS // 2):
        try:
            rows = load(mutated(FORMS[form], rng)).targets[0].tracks.rows.values()
        except InputError as error:
            outcomes.add("refused" if "\n" not in str(error) and len(str(error)) < 700 else error)
        else:
            assert all(np.isfinite(each).all() and (np.diff(each[:, 0]) > 0).all() for each in rows)
            outcomes.add("read")
    assert outcomes == {"read", "refused"}


@pytest.mark.parametrize(
    ("limit", "content"),
    [
        ("reading.TRACKS_SIZE", FORMS["gzip"]),
        ("reading.TRACKS_SIZE", gzip.compress(b"\n" * 1000, mtime=0)),
        ("table.TRACK_LINES", PLAIN + "\n" * 40),
        ("table.TRACK_CELLS", PLAIN + "," * 40),
        ("xml_formats.TRACK_ELEMENTS", GPX.replace("</trk>", "<a/>" * 20 + "</trk>")),
        ("sorting.TRACKS", PLAIN + "".join(f"{k},0,0,0\n" for k in range(40))),
    ],
)
def test_a_file_past_a_limit_is_refused(load, monkeypatch, limit, content):
    monkeypatch.setattr(f"lomoro.scenario.tracks.{limit}", Limit(40, "things"))
    assert "is over the limit of 40 things" in refusal(load, content)
