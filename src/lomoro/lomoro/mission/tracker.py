"""The seam between what is seen and what is believed."""

from collections.abc import Mapping, Set
from typing import Protocol

from lomoro.model.mission import Mission
from lomoro.model.target import Belief, Briefing, Scan, TargetReport


class Saved(Protocol):
    """State that outlasts a restart of the planner's process."""

    def save(self) -> str:
        """Return, as JSON, what `restore` needs to carry on in another process."""

    def restore(self, saved: str) -> None:
        """Carry on from what `save` returned."""


class Tracker:
    """The base of every tracker. It is given the time, and knows only what it is told.

    Args:
        mission: The site, fleet and rules, kept as `self.mission`.
    """

    def __init__(self, mission: Mission) -> None:
        self.mission = mission

    def brief(self, present: Mapping[str, Briefing]) -> None:
        """Take in who is present, by name. A briefing that was heard before changes nothing."""

    def observe(self, scan: Scan) -> None:
        """Take in one look at the ground. An empty one is evidence too."""

    def hear(self, report: TargetReport) -> None:
        """Take in a position that came from outside the fleet. It is no watch."""

    def beliefs(self, now: float) -> dict[str, Belief]:
        """Return where each target is expected at `now`, in mission seconds, and from then on."""
        raise NotImplementedError(f"{type(self).__name__} must have a method `beliefs`")

    @property
    def lost(self) -> Set[str]:
        """The targets that are being searched for."""
        return frozenset()

    def save(self) -> str:
        """Return, as text, what `restore` needs to carry on in another process."""
        return ""

    def restore(self, saved: str) -> None:
        """Carry on from what `save` returned."""
