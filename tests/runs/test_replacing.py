"""Whatever stops a run that is to overwrite another, the folder holds one of the two, whole."""

import json
from itertools import count
from pathlib import Path

import pytest
from tests.scenario.samples import refusal
from tests.sites import scenario

from lomoro import load_scenario
from lomoro.audit.confirmed import ConfirmedWatches
from lomoro.cli.main import main
from lomoro.runs.recording import Recording
from lomoro.runs.saved import load_run
from lomoro.scenario.files import save_scenario
from lomoro.sim.world import World


def record(folder, seed, overwrite=False, field=False):
    site = scenario(seed=seed, duration=seed)
    judge = ConfirmedWatches(site.mission) if field else None
    world, recording = World(site), Recording(site, folder, overwrite, judge)
    while not world.finished:
        recording.add(world.step({}))
    recording.finish()


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir() if path.is_file()}


@pytest.fixture
def old(tmp_path):
    record(tmp_path / "old", 1)
    for name in "notes.txt", "scenario.yaml.bak", "scenario.targets.csv":
        (tmp_path / "old" / name).write_text("mine")
    return tmp_path / "old"


class KilledError(BaseException):
    pass


@pytest.mark.parametrize("field", [False, True], ids=["simulated", "field"])
def test_a_run_that_is_killed_at_any_stage_leaves_the_old_run_or_the_new(tmp_path, field):
    def dying(real):
        def call(*args, **keys):
            if next(calls) == stage:
                raise KilledError
            return real(*args, **keys)

        return call

    seeds = []
    for stage in count():
        record(folder := tmp_path / str(stage), 1)
        (folder / "notes.txt").write_text("mine")
        before, calls = contents(folder), count()
        with pytest.MonkeyPatch.context() as patch:
            for name in "unlink", "rename", "replace", "rmdir":
                patch.setattr(Path, name, dying(getattr(Path, name)))
            try:
                record(folder, 2, overwrite=True, field=field)
                break
            except KilledError:
                pass
        saved = load_run(folder)
        seeds.append(saved.scenario.seed)
        assert json.loads((folder / "summary.json").read_text())["seed"] == seeds[-1]
        assert contents(folder).keys() - {".summary.json.part"} == before.keys()
        assert (contents(folder) == before) == (seeds[-1] == 1)
    assert seeds == sorted(seeds)
    assert set(seeds) == {1, 2}


@pytest.mark.parametrize(
    "options", [["--planner", "best"], ["--set", "duration=null"], ["--set", "uavs.0.battery=-1"]]
)
def test_a_refused_run_leaves_the_old_one_untouched(old, options):
    before = contents(old)
    command = ["run", str(old / "scenario.yaml"), "--out", str(old), "--overwrite"]
    assert main([*command, *options]) == 2
    assert (contents(old), len(list(old.iterdir()))) == (before, len(before))


def test_a_mission_that_never_begins_replaces_nothing(old):
    before = contents(old)
    Recording(scenario(), old, overwrite=True).finish()
    assert (contents(old), len(list(old.iterdir()))) == (before, len(before))


@pytest.mark.parametrize("name", ["routes.csv", "scenario.yaml", "summary.json", "plot.png"])
def test_a_folder_that_was_never_a_run_is_not_overwritten(tmp_path, name):
    (tmp_path / name).write_text("{}")
    assert f"{name}, which is not part of a run" in refusal(record, tmp_path, 1, True)
    assert contents(tmp_path) == {name: b"{}"}


@pytest.mark.parametrize("name", ["gaps.csv", "report.html", "scenario.targets.0.csv"])
def test_a_user_s_file_with_the_name_of_one_of_ours_is_not_overwritten(old, name):
    (old / name).write_text("mine")
    before = contents(old)
    assert f"{name}, which is not part of a run" in refusal(record, old, 2, True)
    assert contents(old) == before


def test_a_run_can_be_repeated_over_itself_with_the_tracks_that_it_holds(tmp_path):
    save_scenario(scenario(duration=2), site := tmp_path / "site.yaml")
    (tmp_path / "walk.csv").write_text("id,time,x,y\nann,0,0,0\nann,9,3,0\n")
    targets = [{"tracks": "walk.csv", "speed": [0, 1], "max_gap": 60}]
    save_scenario(load_scenario(site, {"targets": targets}), site)
    out = tmp_path / "out"
    assert main(["run", str(site), "--out", str(out)]) == main(["report", str(out)]) == 0
    (out / "notes.txt").write_text("mine")
    before = contents(out)
    assert main(["run", str(out / "scenario.yaml"), "--out", str(out), "--overwrite"]) == 0
    assert {path.name for path in out.iterdir()} == before.keys() - {"report.html"}
    for name in "scenario.yaml", "scenario.targets.0.csv", "trace.csv", "notes.txt":
        assert (out / name).read_bytes() == before[name]
