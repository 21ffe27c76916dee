"""Groups of like things in a scenario file, and the names of their members."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from itertools import count, repeat

from pydantic import Field, model_validator

from lomoro.model.parameters import (
    Name,
    Parameters,
    Whole,
)


class Group(Parameters):
    count: Whole = Field(default=1, ge=0)
    """How many there are of this kind."""
    id: Name | None = None
    """The name, for a group of one. Otherwise they are numbered in file order."""

    @model_validator(mode="after")
    def _named_is_single(self) -> "Group":
        if self.id is not None and self.count != 1:
            raise ValueError("`id` names a group of one; drop it, or set `count` to 1")
        return self

    @property
    def given_names(self) -> Iterable[str | None]:
        """Each member's name, or None where it is to be numbered."""
        return repeat(self.id, self.count)


def numbered(groups: Sequence[Group], stem: str) -> Iterator[tuple[int, str]]:
    """Yield the index of each member's group, and the member's name."""
    members = ((index, name) for index, group in enumerate(groups) for name in group.given_names)
    for number, (index, name) in enumerate(members, start=1):
        yield index, name or f"{stem}_{number}"


def names_of(groups: Sequence[Group], stem: str) -> list[str]:
    return [name for _, name in numbered(groups, stem)]


def told_apart(names: Sequence[str], taken: Iterable[str] = ()) -> Iterator[str]:
    """Yield `names`, with a number after each that is used more than once or is `taken`."""
    uses = Counter([*taken, *names])
    numbers = {name: count(1) for name in uses}
    for name in names:
        free = (f"{name}_{number}" for number in numbers[name])
        yield name if uses[name] == 1 else next(each for each in free if each not in uses)
