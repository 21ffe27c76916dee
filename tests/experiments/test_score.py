import hashlib
import json
import subprocess
import sys
from dataclasses import astuple, replace

import pytest
import yaml
from tests.experiments.fakes import outcome, runner_of

from lomoro.cli.main import main
from lomoro.experiments import suite
from lomoro.experiments.grid import trials_in
from lomoro.experiments.scoring import Entrant, Scoring
from lomoro.resources import shipped

PROJECT = """
[build-system]
build-backend = "hatchling.build"
requires = ["hatchling"]

[project]
name = "their_lab"
version = "1.0"
entry-points."lomoro.planners".first = "their_lab:First"
entry-points."lomoro.trackers".briefed = "their_lab:Briefed"
"""
CODE = """
import lomoro

class Briefed(lomoro.Tracker):
    def brief(self, present):
        self.present = present

    def beliefs(self, now):
        fixed = {name: lomoro.Course.fixed(each.position) for name, each in self.present.items()}
        return {name: lomoro.Belief(name, course) for name, course in fixed.items()}

class First(lomoro.PatrolPlanner):
    def plan(self, problem):
        draft, (name, belief) = lomoro.PatrolDraft(problem), min(problem.beliefs.items())
        assert belief.course.points == (problem.briefings[name].position,), "another tracker's"
        draft.seek(draft.uavs[0], name)
        return draft.plan()
"""


def rows_of(report):
    cells = [[cell.strip() for cell in line.split("|")[1:-1]] for line in report.splitlines()]
    return {tuple(row[:2]): row[2:] for row in cells if row}


def test_an_installed_planner_and_tracker_are_scored(tmp_path, monkeypatch, capsys):
    (source := tmp_path / "source" / "their_lab").mkdir(parents=True)
    (source / "__init__.py").write_text(CODE)
    (source.parent / "pyproject.toml").write_text(PROJECT)
    pip = [sys.executable, "-m", "pip", "install", "-q", "--no-index", "--no-build-isolation"]
    subprocess.run([*pip, "--target", tmp_path / "site", source.parent], check=True)
    monkeypatch.syspath_prepend(tmp_path / "site")
    monkeypatch.setattr(suite, "QUICK", replace(suite.QUICK, seeds=1, durations={"patrol": 20}))

    options = ["--quick", "--missions", "vans", "--jobs", "1", "--out", str(tmp_path / "out")]
    assert main(["score", "first", "--tracker", "briefed", *options]) == 0
    printed = capsys.readouterr().out
    assert "`first` plans for real targets, so it is not scored on paper_small" in printed
    rows = rows_of(printed)
    assert [name for _, name in rows][2:] == ["first + briefed", "patrol", "follow"]
    assert 1 < float(rows["vans", "first + briefed"][2]) < 2  # one UAV, and its charge

    assert main(["score", "first", *options]) == 1
    assert "another tracker's" in capsys.readouterr().err
    assert len((tmp_path / "out" / "outcomes.jsonl").read_text().splitlines()) == 3


def test_the_table_pairs_the_seeds_and_counts_no_seed_that_failed():
    def rule(trial):
        planner, mission = trial.scenario.planner.name, trial.scenario.name
        more = 2 / (trial.seed != 3 or mission != "paper_wide") if planner == "pet" else 0
        return outcome(active_uavs=10 * trial.seed + more, misses=int(planner == "pet"))

    scoring, runner = Scoring(Entrant("pet"), suite.QUICK), runner_of(rule)
    runner.run(trials_in(scoring.cells))
    rows = rows_of(scoring.report(runner))
    assert rows["paper_30", "pet"][:4] == ["0 of 3", "1.0 ± 0.0", "22.00 ± 24.84", "2.00 ± 0.00"]
    assert rows["all", "pet"][:3] == ["0 of 9; 1 failed", "3.0 ± 0.0", "17.00 ± 63.53"]
    assert rows["all", "refined"][0] == "9 of 9"


@pytest.mark.parametrize(
    ("words", "advice"),
    [
        (["absent"], "no planner is called `absent`"),
        (["mam", "--missions", "vans"], "choose from paper_small"),
        (["mam", "--tracker", "particles"], "drop the tracker"),
    ],
)
def test_what_cannot_be_scored_is_refused_before_anything_flies(words, advice, capsys, tmp_path):
    assert main(["score", *words, "--out", str(tmp_path / "out")]) == 2
    assert advice in capsys.readouterr().err
    assert not (tmp_path / "out").exists()


def test_the_suite_changes_only_with_its_version():
    config = shipped("config")
    sites = [yaml.safe_load((config / f"{each.site}.yaml").read_bytes()) for each in suite.SUITE]
    missions = [(each.name, each.changes) for each in suite.SUITE]
    text = json.dumps([sites, missions, astuple(suite.FULL), astuple(suite.QUICK)])
    names = "streets.geojson", "buildings.geojson", "ground.tif"
    files = [(config / "town" / name).read_bytes() for name in names]
    digest = hashlib.sha256(b"".join([text.encode(), *files])).hexdigest()[:12]
    assert (suite.VERSION, digest) == (1, "465881728ce4")
