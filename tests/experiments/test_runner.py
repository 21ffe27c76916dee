import csv
import sys

import pytest
from tests.experiments.fakes import outcome, runner_of

from lomoro.errors import InputError
from lomoro.experiments.grid import RESULTS, grid, trials_in, write_results
from lomoro.experiments.result_log import FILE, ResultLog


def by_seed(trial):
    return outcome(active_uavs=trial.seed)


def trials(seeds=3, **changes):
    return trials_in(grid("paper_small", changes, {}, range(seeds)))


def test_resuming_flies_only_what_is_missing_or_was_cut_short(tmp_path):
    runner_of(by_seed, tmp_path).run(trials())
    (tmp_path / FILE).write_bytes((tmp_path / FILE).read_bytes()[:-20])
    runner = runner_of(by_seed, tmp_path)
    runner.run(trials(seeds=4))
    assert [trial.seed for trial in runner.workers.flown] == [2, 3]
    outcomes = runner_of(None, tmp_path).outcomes(trials(seeds=4))
    assert [each.active_uavs for each in outcomes] == [0, 1, 2, 3]


def test_a_changed_scenario_is_never_answered_from_the_old_one(tmp_path):
    runner_of(by_seed, tmp_path).run(trials())
    assert runner_of(None, tmp_path).outcomes(trials(duration=399)) == []


def test_an_edited_planner_is_never_answered_from_the_old_one(tmp_path, monkeypatch):
    monkeypatch.syspath_prepend(tmp_path)
    keys = set()
    for period in (1, 20):
        source = f"import lomoro\nclass Mine(lomoro.Planner):\n    period = {period}\n"
        (tmp_path / "edited.py").write_text(source)
        keys.add(trials(**{"planner.name": "edited:Mine"})[0].key)
        del sys.modules["edited"]
    assert len(keys) == 2


def test_a_mission_that_raises_costs_no_other_and_is_tried_again(tmp_path):
    runner = runner_of(lambda trial: outcome(active_uavs=1 / trial.seed), tmp_path)
    runner.run(trials())
    assert len(runner.outcomes(trials())) == 2
    assert ["seed 0: ZeroDivisionError" in why for why in runner.failures.values()] == [True]
    runner = runner_of(by_seed, tmp_path)
    runner.run(trials())
    assert [trial.seed for trial in runner.workers.flown] == [0]


def test_somebody_elses_results_are_not_overwritten(tmp_path):
    (tmp_path / "runs.csv").write_text("mine")
    with pytest.raises(InputError, match=r"holds a runs\.csv that no experiment wrote"):
        ResultLog(tmp_path, RESULTS)
    with pytest.raises(InputError, match="cannot write here"):
        ResultLog(tmp_path / "runs.csv")


def test_text_stays_text_and_numbers_stay_numbers_in_the_results(tmp_path):
    cells = grid("paper_small", {}, {"name": ['=1+"a",b'], "pad.0": ["-2.5"]}, range(1, 4))
    runner = runner_of(by_seed)
    runner.run(trials_in(cells))
    write_results(tmp_path, cells, runner)
    (row,) = csv.DictReader((tmp_path / "means.csv").read_text().splitlines())
    assert (row["name"], row["pad.0"]) == ('\'=1+"a",b', "-2.5")
    assert float(row["active_uavs"]) == 2
    assert float(row["active_uavs_ci95"]) == pytest.approx(2.484, abs=1e-3)
