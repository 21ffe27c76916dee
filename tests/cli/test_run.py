import csv
import json
import signal
import subprocess
import sys
import time

import pytest
from tests.sites import UAV, scenario, target

from lomoro.cli.main import main
from lomoro.scenario.files import save_scenario


@pytest.fixture
def run(tmp_path):
    def run(site, *options):
        save_scenario(site, tmp_path / "site.yaml")
        return main(["run", str(tmp_path / "site.yaml"), "--out", str(tmp_path / "out"), *options])

    return run


def summary(tmp_path):
    return json.loads((tmp_path / "out" / "summary.json").read_text())


def test_a_run_with_no_miss_exits_0_and_leaves_its_files(run, tmp_path, capsys):
    assert run(scenario(duration=50), "--seed", "7", "--planner", "mam") == 0
    assert "no miss in 50 s, seed 7, planner mam" in capsys.readouterr().out
    files = {path.name for path in (tmp_path / "out").iterdir()}
    tables = {"trace.csv", "replans.csv", "beliefs.csv", "routes.csv", "site_changes.csv"}
    tables |= {"watches.csv", "gaps.csv", "alerts.csv", "orders.csv"}
    assert files == {"scenario.yaml", "summary.json", "plot.png", *tables}


def test_a_run_with_a_miss_exits_1_and_says_who_when_and_why(run, tmp_path):
    assert run(scenario(targets=[target((-0.5, 0))], pad=(30, 30), duration=5)) == 1
    [miss] = summary(tmp_path)["misses"]
    assert (miss["target"], miss["time"], miss["kind"]) == ("target_1", 2.0, "junction")
    assert miss["cause"] == "passed the junction 0/0 outside any watch"


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--planner", "best"], "no planner is called `best`"),
        (["--seed", "-1"], "seed"),
        (["--set", "duration"], "write KEY=VALUE"),
    ],
)
def test_refused_input_exits_2_and_writes_nothing(run, tmp_path, capsys, options, message):
    assert run(scenario(), *options) == 2
    assert message in capsys.readouterr().err
    assert not (tmp_path / "out").exists()


def test_a_run_is_never_overwritten_unasked(run, tmp_path, capsys):
    assert run(scenario(duration=1)) == 0
    (tmp_path / "out" / "notes.txt").write_text("mine")
    assert run(scenario(duration=2)) == 2
    assert "already holds" in capsys.readouterr().err
    assert summary(tmp_path)["duration"] == 1
    assert run(scenario(duration=2), "--overwrite") == 0
    assert summary(tmp_path)["duration"] == 2
    assert (tmp_path / "out" / "notes.txt").read_text() == "mine"


def test_names_stay_text_in_the_trace(run, tmp_path):
    site = scenario(uavs=[UAV | {"id": 'a,"b"'}], targets=[target(id="=1+1 $x^$")], duration=1)
    assert run(site) == 0
    with (tmp_path / "out" / "trace.csv").open() as file:
        assert {row["id"] for row in csv.DictReader(file)} == {'a,"b"', "'=1+1 $x^$"}


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGKILL])
def test_an_interrupted_run_leaves_a_readable_folder(tmp_path, stop):
    save_scenario(scenario(duration=1e6), tmp_path / "site.yaml")
    command = [
        sys.executable,
        "-m",
        "lomoro",
        "run",
        tmp_path / "site.yaml",
        "--out",
        tmp_path / "out",
    ]
    trace = tmp_path / "out" / "trace.csv"
    with subprocess.Popen(
        command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True
    ) as process:
        while process.poll() is None and not (trace.exists() and trace.stat().st_size > 20_000):
            time.sleep(0.1)
        process.send_signal(stop)
        _, errors = process.communicate()
    assert "Traceback" not in errors
    assert summary(tmp_path)["complete"] is False
    assert trace.read_text().endswith(",0,,\n")
