"""Putting a new run in a folder, so that neither an old run nor a user's file is lost by it.

A run is begun in a hidden draft inside its folder. One rename marks the draft as ready, and only
then are the old run's files deleted. If that is cut short, whoever next opens the folder ends it.
"""

import json
import shutil
from pathlib import Path
from tempfile import mkdtemp

from lomoro.errors import InputError

SUMMARY, SCENARIO = "summary.json", "scenario.yaml"

_DRAFT, _READY, _TO_DELETE = ".new-run-", ".new-run.ready", "replaces.txt"
_MARKS = {
    SUMMARY: b"",
    SCENARIO: b"",
    "trace.csv": b"t,kind,id,x,y,z,battery,state",
    "views.csv": b"t,uav,yaw,pitch,field_of_view",
    "replans.csv": b"time,reason,seconds,",
    "beliefs.csv": b"t,id,lost,places",
    "routes.csv": b"t,id,kind,leave,task,path",
    "site_changes.csv": b"t,change,id,polygon",
    "watches.csv": b"start,end,target,uav",
    "gaps.csv": b"start,end,target,under_cover,",
    "alerts.csv": b"t,kind,subject,message,stands",
    "orders.csv": b"t,number,source,kind,",
    "recorder.json": b'{"mission"',
    "plot.png": b"Matplotlib",
    "report.html": b"Made by LOMORO",
}
"""The files of a run, each with words that tell it from a user's file of the same name."""
_COPIES = "targets.[0-9]*.csv", "bystanders.[0-9]*.csv", "terrain.tif", "buildings.geojson"
"""The inputs that are copied beside `scenario.yaml`, which names each of them."""


def check_folder(path: Path, overwrite: bool = False) -> list[str]:
    """Return the files of the run that is in `path`, or refuse a new run there."""
    finish_replacing(path)
    copies = sorted(file.name for end in _COPIES for file in path.glob(f"scenario.{end}"))
    try:
        taken = [name for name in [*_MARKS, *copies] if (path / name).exists()]
        foreign = [name for name in taken if not _is_ours(path, name)] if _is_run(path) else taken
    except OSError as error:
        raise _unwritable(path, error) from None
    if foreign:
        raise InputError(
            f"{path}: already holds {foreign[0]}, which is not part of a run and is never "
            "replaced; move it, or choose another folder"
        )
    if taken and not overwrite:
        raise InputError(f"{path}: already holds a run; choose another folder, or add --overwrite")
    return taken


def new_draft(path: Path) -> Path:
    try:
        path.mkdir(parents=True, exist_ok=True)
        return Path(mkdtemp(prefix=_DRAFT, dir=path))
    except OSError as error:
        raise _unwritable(path, error) from None


def put_in_place(draft: Path) -> None:
    """Make `draft` the run of the folder that it is in. Its open files stay open."""
    path = draft.parent
    (draft / _TO_DELETE).write_text("\n".join(check_folder(path, overwrite=True)), "utf-8")
    draft.rename(path / _READY)
    finish_replacing(path)
    for abandoned in path.glob(f"{_DRAFT}*"):  # by runs that were killed
        shutil.rmtree(abandoned, ignore_errors=True)


def finish_replacing(path: Path) -> None:
    """The summary goes first and comes last, so that a mixture is never taken for a run."""
    ready = path / _READY
    if not ready.is_dir() or ready.is_symlink():
        return
    if (ready / _TO_DELETE).exists():
        for name in (ready / _TO_DELETE).read_text("utf-8").split():
            (path / Path(name).name).unlink(missing_ok=True)
        (ready / _TO_DELETE).unlink()
    for file in sorted(ready.iterdir(), key=lambda file: file.name == SUMMARY):
        file.replace(path / file.name)
    ready.rmdir()


def _is_run(path: Path) -> bool:
    try:
        summary = json.loads((path / SUMMARY).read_bytes())
    except (FileNotFoundError, ValueError):
        return False
    is_ours = isinstance(summary, dict) and {"format", "active_uavs", "misses"} <= summary.keys()
    return is_ours and (path / SCENARIO).is_file()


def _is_ours(path: Path, name: str) -> bool:
    if name not in _MARKS:
        return name.encode() in (path / SCENARIO).read_bytes()
    with (path / name).open("rb") as file:
        return _MARKS[name] in (file.readline() if name.endswith(".csv") else file.read())


def _unwritable(path: Path, error: OSError) -> InputError:
    return InputError(f"{path}: cannot write here ({error.strerror}); choose another")
