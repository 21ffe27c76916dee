"""Where the files that ship with LOMORO are, however it was installed."""

import os
from pathlib import Path

_PACKAGE = Path(__file__).resolve().parent


def shipped(name: str) -> Path:
    """Return a shipped folder, such as `config`, in a wheel, a checkout or a colcon install."""
    roots = [_PACKAGE / "share", _PACKAGE.parents[2]]
    roots += [prefix / "share" / "lomoro" for prefix in _PACKAGE.parents]
    for root in roots:
        if (root / "config" / "paper_small.yaml").is_file():
            return root / name
    raise FileNotFoundError(f"the installation at {_PACKAGE} has no `{name}`; install it again")


def cache_folder() -> Path:
    """Return the folder for things that are built once, such as compiled code."""
    return Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "lomoro"
