"""Lists that grow for days, in flat memory."""

import pickle
import weakref
from collections.abc import Iterator, Sequence
from tempfile import TemporaryFile
from typing import IO, TypeVar, overload

Item = TypeVar("Item")

BATCH = 2048  # items; an hour of the busiest planner's replans stays in memory


class Spool(Sequence[Item]):
    """A list that can only grow. All but its newest items rest in a temporary file."""

    def __init__(self) -> None:
        self._newest: list[Item] = []
        self._offsets: list[int] = []
        self._file: IO[bytes] | None = None

    def append(self, item: Item) -> None:
        if len(self._newest) == BATCH:
            if self._file is None:
                self._file = TemporaryFile()  # noqa: SIM115, it lives as long as the spool
                weakref.finalize(self, self._file.close)
            self._offsets.append(self._file.seek(0, 2))
            pickle.dump(self._newest, self._file)
            self._newest = []
        self._newest.append(item)

    def so_far(self) -> Sequence[Item]:
        """Return a plain list, unless the items no longer fit in one batch."""
        return self if self._offsets else self._newest[:]

    def __len__(self) -> int:
        return BATCH * len(self._offsets) + len(self._newest)

    def __iter__(self) -> Iterator[Item]:
        for number in range(len(self._offsets) + 1):
            yield from self._batch(number)

    @overload
    def __getitem__(self, index: int) -> Item: ...
    @overload
    def __getitem__(self, index: slice) -> list[Item]: ...
    def __getitem__(self, index: int | slice) -> Item | list[Item]:
        wanted = range(len(self))[index]
        if isinstance(wanted, int):
            return self._batch(wanted // BATCH)[wanted % BATCH]
        batches = {number: self._batch(number) for number in {k // BATCH for k in wanted}}
        return [batches[k // BATCH][k % BATCH] for k in wanted]

    def __reduce__(self) -> tuple[object, ...]:
        return list, (list(self),)

    def _batch(self, number: int) -> list[Item]:
        if self._file is None or number == len(self._offsets):
            return self._newest
        self._file.seek(self._offsets[number])
        batch: list[Item] = pickle.load(self._file)
        return batch
