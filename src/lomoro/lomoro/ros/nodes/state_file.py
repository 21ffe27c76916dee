"""Where the planner keeps its memory, so that it can be restarted."""

from pathlib import Path

from lomoro.errors import InputError
from lomoro.planning.executive.checkpoint import Checkpoint


def save_checkpoint(path: Path, now: float, checkpoint: Checkpoint) -> None:
    draft = path.with_name(f"{path.name}.part")
    draft.write_bytes(f"{now!r}\n".encode() + checkpoint.to_json())
    draft.replace(path)


def load_checkpoint(path: Path, now: float) -> Checkpoint | None:
    """Return what was saved, unless that is nothing, or was saved before the clock went back."""
    try:
        saved_at, _, text = path.read_bytes().partition(b"\n")
        return Checkpoint.from_json(text) if float(saved_at) <= now else None
    except FileNotFoundError:
        return None
    except (OSError, ValueError):
        raise InputError(f"{path}: cannot be read, so the planner starts afresh") from None
