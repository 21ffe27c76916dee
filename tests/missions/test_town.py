"""The shipped town: real targets from track files."""

import shutil

from lomoro import load_scenario, simulate
from lomoro.resources import shipped


def test_the_town_has_no_miss_and_its_run_folder_repeats_it_without_the_files(tmp_path):
    config = shutil.copytree(shipped("config"), tmp_path / "config")
    scenario = load_scenario(config / "town.yaml", {"duration": 300, "controller": "kinematic"})
    run = simulate(scenario, out=tmp_path / "first")
    assert (run.misses, len(run.longest_gaps)) == ([], 9)
    shutil.rmtree(config)
    simulate(
        load_scenario(tmp_path / "first/scenario.yaml", {"duration": 80}), out=tmp_path / "again"
    )
    first, again = ((tmp_path / name / "trace.csv").read_text() for name in ("first", "again"))
    assert first.startswith(again)
