"""Which targets were fixed places or reported themselves, and when a missing one was found."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Literal

from lomoro.audit.ledger import Watch
from lomoro.model.target import Briefing

TargetKind = Literal["place", "reporting"]


@dataclass(frozen=True, slots=True)
class Search:
    """For a target that was raised with no known position."""

    target: str
    start: float
    found: float | None = None
    """The start of its first watch. None if it had none."""


class TargetKinds:
    def __init__(self, kinds: Mapping[str, TargetKind], searches: Iterable[Search]) -> None:
        self.kinds = dict(kinds)
        self._searches = {(each.target, each.start): each for each in searches}

    @property
    def searches(self) -> list[Search]:
        return list(self._searches.values())

    def note(self, briefings: Iterable[Briefing], under_way: Sequence[Watch]) -> None:
        """Take in the targets that are present, and the watches that have not ended."""
        for told in briefings:
            name, key = told.target, (told.target, told.time)
            if told.is_place or told.reports:
                self.kinds[name] = "place" if told.is_place else "reporting"
            search = self._searches.setdefault(key, Search(*key)) if told.is_missing else None
            if search and search.found is None:
                starts = (watch.start for watch in under_way if watch.target == name)
                self._searches[key] = replace(search, found=min(starts, default=None))
