"""Writing a run in the forms in which it is shared. Only an earlier export is ever replaced."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

from lomoro.errors import InputError
from lomoro.runs.client.account import Account
from lomoro.runs.client.sheets import sheets
from lomoro.runs.client.writing import report
from lomoro.runs.formats.geojson import geojson
from lomoro.runs.page.writing import replay
from lomoro.runs.saved import SavedRun


def write_page(run: SavedRun, underlay: str = "") -> Path:
    """Write `report.html` into the run's folder, and return its path.

    `underlay` names a raster or tiles to draw under its map.
    """
    path = run.folder / "report.html"
    with _draft_of(path, True, b"<footer>Made by LOMORO") as draft:
        draft.write_text(report(Account(run), replay(run, underlay)), encoding="utf-8")
    return path


def write_csv(run: SavedRun, folder: Path, overwrite: bool = False) -> None:
    """Write the report's tables into `folder`: all of them, or none if one is refused."""
    with ExitStack() as drafts:
        for name, sheet in sheets(Account(run)).items():
            head = sheet.partition(b"\n")[0]
            drafts.enter_context(_draft_of(folder / name, overwrite, head)).write_bytes(sheet)


def write_geojson(run: SavedRun, path: Path, overwrite: bool = False) -> None:
    with _draft_of(path, overwrite, b'"properties": {"kind": "pad"}') as draft:
        draft.write_text(geojson(run), encoding="utf-8")


def write_mcap(run: SavedRun, path: Path, overwrite: bool = False) -> None:
    from lomoro.runs.formats.bag import write_bag  # its message types are slow to load

    with _draft_of(path, overwrite, b"\x89MCAP", b"rosbags", b"/site", b"/scene") as draft:
        write_bag(run, draft)


@contextmanager
def _draft_of(path: Path, overwrite: bool, *marks: bytes) -> Iterator[Path]:
    """Yield a file that takes the place of `path` once it is whole. Our own hold all `marks`."""
    try:
        if path.exists():
            found = path.read_bytes() if path.is_file() else b""
            if not all(mark in found for mark in marks):
                raise InputError(
                    f"{path}: already exists, and is not an export of this kind, so it is never "
                    "replaced; move it, or choose another name"
                )
            if not overwrite:
                raise InputError(f"{path}: already exists; choose another name, or add --overwrite")
        path.parent.mkdir(parents=True, exist_ok=True)
        with TemporaryDirectory(prefix=".export-", dir=path.parent) as scratch:
            yield (draft := Path(scratch) / "draft")
            draft.replace(path)
    except OSError as error:
        raise InputError(f"{path}: cannot write here ({error.strerror})") from None
