"""Where a node keeps its memory, so that it can be restarted."""

import hashlib
import json
from pathlib import Path

from lomoro.errors import InputError
from lomoro.scenario.scenario import Scenario


def mission_id(scenario: Scenario) -> str:
    """Return a name that tells scenarios apart, even two that are called the same."""
    digest = hashlib.sha256(scenario.model_dump_json().encode()).hexdigest()
    return f"{scenario.name} ({digest[:12]})"


class StateFile:
    """Its first line names the mission, and says when it was saved."""

    def __init__(self, path: Path, mission: str) -> None:
        self.path, self._mission = path, mission

    def save(self, now: float, memory: bytes) -> None:
        head = json.dumps({"mission": self._mission, "time": now})
        draft = self.path.with_name(f"{self.path.name}.part")
        draft.write_bytes(f"{head}\n".encode() + memory)
        draft.replace(self.path)

    def load(self, now: float) -> bytes | None:
        """Return what was saved, unless that is nothing, or is from before the clock went back."""
        try:
            line, _, memory = self.path.read_bytes().partition(b"\n")
            head = json.loads(line)
            mission, is_past = head["mission"], head["time"] <= now
        except FileNotFoundError:
            return None
        except (OSError, ValueError, LookupError, TypeError):
            raise InputError(f"{self.path}: cannot be read") from None
        if mission != self._mission:
            raise InputError(f"{self.path}: is of the mission {mission}, not of {self._mission}")
        return memory if is_past else None
