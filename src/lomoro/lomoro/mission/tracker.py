"""The seam between what is seen and what is believed."""

from collections.abc import Mapping, Set
from typing import Protocol

from lomoro.model.target import Belief, Briefing, Scan, TargetReport


class Saved(Protocol):
    """State that outlasts a restart of the planner's process."""

    def save(self) -> str:
        """Return, as JSON, what `restore` needs to carry on in another process."""

    def restore(self, saved: str) -> None:
        """Carry on from what `save` returned."""


class Tracker(Saved, Protocol):
    """Keeps a belief of every target. It is given the time, and knows only what it is told."""

    def brief(self, present: Mapping[str, Briefing]) -> None:
        """Take in who is present, by name. A briefing that was heard before changes nothing."""

    def observe(self, scan: Scan) -> None:
        """Take in one look at the ground. An empty one is evidence too."""

    def hear(self, report: TargetReport) -> None:
        """Take in a position that came from outside the fleet. It is no watch."""

    def beliefs(self, now: float) -> dict[str, Belief]:
        """Return where each target is expected at `now`, in mission seconds, and from then on."""

    @property
    def lost(self) -> Set[str]:
        """The targets that are being searched for."""
