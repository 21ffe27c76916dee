"""`lomoro sweep`, `size` and `reproduce`, and a user's own planner, on short real missions."""

import csv
import json
import re
import socket
from dataclasses import replace
from pathlib import Path

import pytest

import lomoro
from lomoro.cli.commands import reproduce
from lomoro.cli.main import main
from lomoro.experiments import paper, trial, workers

SHORT = {"duration": 90, "targets.0.count": 3, "uavs.0.count": 4, "planner.name": "mam"}
OPTIONS = ["--controller=kinematic", *(f"--set={key}={value}" for key, value in SHORT.items())]
SWEEP = ["sweep", *OPTIONS, "--vary", "targets.0.max_gap=40,80", "--seeds", "2"]


def flown(seed, changes):
    scenario = lomoro.load_scenario("paper_small", SHORT | changes)
    return lomoro.simulate(scenario, seed=seed, controller="kinematic")


def rows_in(folder):
    return list(csv.DictReader((folder / "runs.csv").read_text().splitlines()))


@pytest.fixture(scope="module")
def expected():
    runs = {(g, s): flown(s, {"targets.0.max_gap": g}) for g in (40, 80) for s in (1, 2)}
    return [(str(gap), str(seed), f"{run.active_uavs:.6g}") for (gap, seed), run in runs.items()]


def figures_in(folder):
    return [(row["targets.0.max_gap"], row["seed"], row["active_uavs"]) for row in rows_in(folder)]


def test_a_sweep_on_local_cores_equals_single_runs(tmp_path, expected):
    assert main([*SWEEP, "--out", str(tmp_path), "--jobs", "2"]) == 0
    assert figures_in(tmp_path) == expected


def test_a_sweep_on_a_dask_cluster_equals_single_runs(tmp_path, expected):
    distributed = pytest.importorskip("distributed", reason="the `dask` extra is not installed")
    where = {"host": "127.0.0.1", "dashboard_address": None}
    where["scheduler_kwargs"] = {"dashboard": False, "dashboard_address": "127.0.0.1:0"}
    with distributed.LocalCluster(n_workers=1, threads_per_worker=2, **where) as cluster:
        assert main([*SWEEP, "--out", str(tmp_path), "--dask", cluster.scheduler_address]) == 0
    assert figures_in(tmp_path) == expected


def test_a_scheduler_that_does_not_answer_is_refused_with_the_mend(tmp_path, capsys, monkeypatch):
    pytest.importorskip("distributed", reason="the `dask` extra is not installed")
    monkeypatch.setattr(workers, "_CONNECT_SECONDS", 0.2)
    with socket.socket() as silent:
        silent.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{silent.getsockname()[1]}"
        assert main([*SWEEP, "--out", str(tmp_path), "--dask", address]) == 2
    assert "the address that `dask scheduler` prints" in capsys.readouterr().err


def test_an_interrupted_sweep_keeps_what_it_flew_and_resumes(tmp_path, expected, monkeypatch):
    finished, outcome_of = [], trial.outcome_of

    def interrupt_the_third(*args):
        finished.append(args)
        if len(finished) == 3:
            raise KeyboardInterrupt
        return outcome_of(*args)

    monkeypatch.setattr(trial, "outcome_of", interrupt_the_third)
    command = [*SWEEP, "--out", str(tmp_path), "--jobs", "1"]
    assert main(command) == 130
    assert figures_in(tmp_path) == expected[::2]
    assert main(command) == 0
    assert (figures_in(tmp_path), len(finished)) == (expected, 5)


@pytest.mark.parametrize(
    ("options", "mend"),
    [
        (["--vary", "targets.0.count"], "write KEY=A,B"),
        (["--vary", "targets.0.cuont=1,2"], "did you mean `count`"),
        (["--vary", "targets.0.count=1,many"], "targets.0.count"),
        (["--vary", "planner.name=mam,other"], "no planner is called `other`"),
        (["--vary", "seed=1,2"], "use --seed"),
        (["--vary", "duration=1,2", "--set", "duration=3"], "given twice"),
        (["--vary", "duration=1,2", "--seeds", "99999"], "use fewer seeds"),
    ],
)
def test_a_bad_sweep_is_refused_before_anything_is_written(tmp_path, capsys, options, mend):
    assert main(["sweep", *options, "--out", str(tmp_path / "out")]) == 2
    assert mend in capsys.readouterr().err
    assert not (tmp_path / "out").exists()


def test_the_size_has_no_miss_in_missions_longer_than_a_battery(capsys):
    main(["size", *OPTIONS, "--seeds", "1", "--jobs", "1"])
    out = capsys.readouterr().out
    uavs, slots = map(int, re.search(r"working: (\d+) UAVs, and (\d+) slot", out).groups())
    duration = 60 * float(re.search(r"([\d.]+) min each", out)[1])
    assert duration > SHORT["duration"]
    sized = {"duration": duration, "uavs.0.count": uavs}
    sized |= {f"stations.{k}.slots": slots for k in range(3)}
    run = flown(1, sized)
    assert run.misses == []
    assert f"0 late in {run.gap_count} gaps" in out
    assert "with the busiest failing" in out


def test_reproduce_writes_the_table_and_the_plots(tmp_path, monkeypatch):
    monkeypatch.setattr(reproduce, "QUICK", replace(reproduce.QUICK, plot_targets=(2,)))
    monkeypatch.setattr(paper, "TABLE", {key: paper.TABLE[key] for key in [(8, "mam"), (8, "gcf")]})
    options = ["--quick", "--duration=5", "--seeds=1", "--jobs=1", f"--out={tmp_path}"]
    assert main(["reproduce", *options]) == 0
    table = (tmp_path / "table.md").read_text()
    assert re.findall(r"^\| 8 +\| (\S+)", table, re.MULTILINE) == ["mam", "gcf", "refined"]
    assert (tmp_path / "scalability.png").read_bytes().startswith(b"\x89PNG")
    assert len(rows_in(tmp_path)) == 3 + 10


def test_the_example_planner_flies_by_its_module_and_class(tmp_path, monkeypatch):
    monkeypatch.syspath_prepend(Path(__file__).parents[2] / "examples")
    monkeypatch.setattr("signal.signal", lambda *_: None)  # `run` would keep Ctrl-C for itself
    name = "own_planner:CheapestInsertion"
    assert main(["run", *OPTIONS, "--planner", name, "--out", str(tmp_path)]) == 0
    summary = json.loads((tmp_path / "summary.json").read_text())
    assert (summary["planner"], summary["misses"]) == (name, [])
    assert summary["ever_flew"] > 0
