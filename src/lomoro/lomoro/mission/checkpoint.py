"""What a coordinator must not forget when it is restarted.

The planner is told of a target only once, so its tracks cannot be asked for again.
"""

from dataclasses import dataclass

from lomoro.model.alert import Alert
from lomoro.model.route import Route
from lomoro.model.saving import Codec


@dataclass(frozen=True)
class Checkpoint:
    tracker: str
    tasks: str
    routes: tuple[Route, ...]
    alerts: tuple[Alert, ...] = ()
    """Those that were active."""
    is_planning: bool = False
    """Whether a user's planner was at work, and is to blame if the process went no further."""

    def to_json(self) -> bytes:
        return _CODEC.dump(self).encode()

    @staticmethod
    def from_json(text: bytes) -> "Checkpoint":
        return _CODEC.load(text)


_CODEC: Codec[Checkpoint] = Codec(Checkpoint)
