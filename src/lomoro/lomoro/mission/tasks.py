"""The seam between what is believed and what must be done about it."""

from collections.abc import Sequence
from typing import Protocol, TypeVar

Task_co = TypeVar("Task_co", covariant=True)


class TaskSource(Protocol[Task_co]):
    """Reads a tracker, and says what must be looked at, where and by when. It knows no routes."""

    def tasks(self, now: float) -> Sequence[Task_co]:
        """Return all that the targets need at `now`, in mission seconds."""

    def save(self) -> str:
        """Return, as JSON, what `restore` needs to carry on in another process."""

    def restore(self, saved: str) -> None:
        """Carry on from what `save` returned."""
