"""Saving the pictures that `check` and `size` draw."""

import warnings
from pathlib import Path

from matplotlib.figure import Figure

from lomoro.errors import InputError

_FORMATS = (".png", ".svg", ".pdf")


def picture_path(path: Path) -> Path:
    """Return `path`, or refuse it before any time goes on what the picture is to show."""
    if path.suffix.lower() not in _FORMATS:
        raise InputError(f"{path}: name the picture with one of {', '.join(_FORMATS)}")
    if path.is_file() and path.stat().st_size and b"Matplotlib" not in path.read_bytes():
        raise InputError(f"{path}: is not a plot, and would be lost; move it, or name another")
    return path


def save_picture(figure: Figure, path: Path) -> None:
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Glyph")  # a name in a script that the font lacks
            figure.savefig(path, dpi=120)
    except OSError as error:
        raise InputError(f"{path}: cannot write here ({error.strerror}); choose another") from None
