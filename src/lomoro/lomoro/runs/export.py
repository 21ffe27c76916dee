"""Writing a run in the forms in which it is shared."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from lomoro.errors import InputError
from lomoro.runs.formats.geojson import geojson
from lomoro.runs.page.writing import page
from lomoro.runs.saved import SavedRun


def write_page(run: SavedRun) -> Path:
    """Write `report.html` into the run's folder, and return its path."""
    path = run.folder / "report.html"
    with _writing(path):
        path.write_text(page(run), encoding="utf-8")
    return path


def write_geojson(run: SavedRun, path: Path, overwrite: bool = False) -> None:
    _refuse_to_replace(path, overwrite)
    text = geojson(run)
    with _writing(path):
        path.write_text(text, encoding="utf-8")


def write_mcap(run: SavedRun, path: Path, overwrite: bool = False) -> None:
    from lomoro.runs.formats.bag import write_bag  # its message types are slow to load

    _refuse_to_replace(path, overwrite)
    with _writing(path):
        write_bag(run, path)


def _refuse_to_replace(path: Path, overwrite: bool) -> None:
    if path.exists() and not overwrite:
        raise InputError(f"{path}: already exists; choose another name, or add --overwrite")


@contextmanager
def _writing(path: Path) -> Iterator[None]:
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        yield
    except OSError as error:
        raise InputError(f"{path}: cannot write here ({error.strerror})") from None
