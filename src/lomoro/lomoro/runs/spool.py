"""Lists that grow for days, in flat memory."""

import math
import pickle
import weakref
from collections import Counter
from collections.abc import Iterator, Sequence
from tempfile import TemporaryFile
from typing import IO, Any, TypeVar

import numpy as np

from lomoro.model.replan import Replan

Item = TypeVar("Item")

BATCH = 2048  # items; an hour of the busiest planner's replans stays in memory
_BIN = 1.01  # the ratio between neighbouring bins of replan times
_SHORTEST = 1e-6  # seconds; it keeps a time of 0 out of the logarithm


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

    def __len__(self) -> int:
        return BATCH * len(self._offsets) + len(self._newest)

    def __iter__(self) -> Iterator[Item]:
        for number in range(len(self._offsets) + 1):
            yield from self._batch(number)

    def __getitem__(self, index: Any) -> Any:
        if not self._offsets:
            return self._newest[index]
        wanted = range(len(self))[index]
        if isinstance(wanted, int):
            return self._batch(wanted // BATCH)[wanted % BATCH]
        batches = {number: self._batch(number) for number in {k // BATCH for k in wanted}}
        return [batches[k // BATCH][k % BATCH] for k in wanted]

    def __reduce__(self) -> tuple[Any, ...]:
        return list, (list(self),)

    def _batch(self, number: int) -> list[Item]:
        if self._file is None or number == len(self._offsets):
            return self._newest
        self._file.seek(self._offsets[number])
        return pickle.load(self._file)


class ReplanLog(Spool[Replan]):
    """It can tell how long the replans took without reading them back."""

    def __init__(self) -> None:
        super().__init__()
        self._bins: Counter[int] = Counter()
        self._longest = 0.0

    def append(self, item: Replan) -> None:
        super().append(item)
        self._bins[round(math.log(max(item.seconds, _SHORTEST), _BIN))] += 1
        self._longest = max(self._longest, item.seconds)

    def seconds(self) -> list[float]:
        """Return the median and the 95th percentile, to within 1%, and the longest."""
        bins, counts = zip(*sorted(self._bins.items()), strict=True)
        found = np.searchsorted(np.cumsum(counts), [0.5 * len(self), 0.95 * len(self)])
        return [*(min(_BIN ** bins[k], self._longest) for k in found), self._longest]
