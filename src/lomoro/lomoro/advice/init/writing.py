"""Writing a first scenario, so that no file of the user's is lost."""

import os
from collections.abc import Mapping
from pathlib import Path

from lomoro.errors import InputError
from lomoro.scenario.files import read_scenario


def check_destination(out: Path, overwrite: bool, inputs: Mapping[Path, str]) -> None:
    """Refuse to replace a file unasked, one that is no scenario, or one of the `inputs`."""
    if not os.path.lexists(out):
        return
    for path, role in inputs.items():
        if os.path.realpath(path) == os.path.realpath(out):
            raise InputError(f"{out}: is {role}; choose another name for the scenario")
    if not out.is_file() or out.resolve().suffix.lower() not in (".yaml", ".yml"):
        raise InputError(f"{out}: exists, and is no scenario file; choose another --out")
    if not overwrite:
        raise InputError(f"{out}: already exists; choose another --out, or add --overwrite")


def write_whole(text: str, out: Path) -> None:
    """Write `out` in one step. A scenario that is there stays until the new one has loaded."""
    draft = out.with_name(f".lomoro-init-{os.getpid()}.yaml")
    try:
        out.parent.mkdir(parents=True, exist_ok=True)
        try:
            draft.write_bytes(text.encode())
            if out.exists():
                read_scenario(draft)
            draft.replace(out)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"{out}: cannot write here ({error.strerror}); choose another") from None
