"""How the gaps of this mission have ended, which sets a floor under each stated chance.

A schedule holds only each target's next visit, and takes it that the visit will be flown. A short
fleet keeps putting visits off for more urgent ones, which no single schedule can show.
"""

import math
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from lomoro.kernels.records import Floats, Integers, Table
from lomoro.strategies.patrol.tuning import TUNING

_STAGES = 32  # equal parts of `max_gap`


@dataclass(frozen=True, slots=True)
class _OpenGap:
    due: float
    stage: int
    is_late: bool


class GapRecord:
    """It counts by what the tracker believes, so it needs no truth."""

    def __init__(self) -> None:
        self._ended: dict[float, Floats] = defaultdict(lambda: np.zeros(_STAGES + 1))
        """By priority: the gaps that ended at each stage, and then those that were late."""
        self._open: dict[str, _OpenGap] = {}
        self._time = math.inf

    def late_shares(
        self, time: float, priorities: Mapping[str, float], tasks: Table, has_spare: bool
    ) -> Floats:
        """Take in a replan's tasks, which go in the order of `priorities`. Return a share for each.

        It is the share that was late, of the gaps of that priority that grew as long as its own.
        With no spare, half a late gap is added, which is Jeffreys' prior: a short record without
        one is then no proof that none will come.
        """
        stages: Integers = (_STAGES * tasks["age"] / tasks["max_gap"]).astype(int)
        stages, shares = stages.clip(max=_STAGES - 1), np.zeros(len(tasks))
        self._fade(time, tasks)
        self._count(time, priorities, tasks, stages)
        for priority in set(priorities.values()):
            own, ended = np.equal([*priorities.values()], priority), self._ended[priority]
            gaps = ended + np.bincount(stages[own], minlength=_STAGES + 1)
            as_long = np.cumsum(gaps[::-1])[::-1][stages[own]]
            shares[own] = (ended[_STAGES] + (0.0 if has_spare else 0.5)) / (as_long + 1)
        return shares

    def _fade(self, time: float, tasks: Table) -> None:
        elapsed, self._time = max(time - self._time, 0.0), time
        memory = TUNING.memory * tasks["max_gap"].max(initial=1.0)
        for ended in self._ended.values():
            ended *= math.exp(-elapsed / memory)

    def _count(
        self, time: float, priorities: Mapping[str, float], tasks: Table, stages: Integers
    ) -> None:
        """A gap counts once: when it becomes late, or else when a watch ends it."""
        before, self._open = self._open, {}
        for (name, priority), task, stage in zip(priorities.items(), tasks, stages, strict=True):
            due, last, ended = time + task["due"], before.get(name), self._ended[priority]
            if last and due > last.due + 1e-6:
                ended[last.stage] += not last.is_late
                last = None
            was_late, is_late = bool(last and last.is_late), task["already_late"] > 0.5
            ended[_STAGES] += is_late and not was_late
            self._open[name] = _OpenGap(due, stage, is_late or was_late)
