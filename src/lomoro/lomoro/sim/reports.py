"""The simulated reports of targets' positions: their own, and those of whoever hands one over."""

import heapq
from collections.abc import Mapping

import numpy as np

from lomoro.audit.truth import TruthFrame
from lomoro.model.settings import Sensing
from lomoro.model.target import TargetReport

_HANDOVER_INTERVAL = 1.0  # seconds
_INSTANT = 1e-6  # seconds


class Reporters:
    def __init__(self, sensing: Sensing, seed: int) -> None:
        """`sensing` is what the sensors really do, which may not be as they are rated."""
        self._sensing = sensing
        self._rng = np.random.default_rng([seed, 3])
        self._reported: dict[str, float] = {}
        self._on_their_way: list[tuple[float, str, float, TargetReport]] = []
        self.silenced: set[str] = set()

    def arriving(self, frame: TruthFrame, delays: Mapping[str, float]) -> list[TargetReport]:
        """Return the reports that reach the planner now. `delays` are the longest, by target."""
        reported, self._reported = self._reported, {}
        for row, (name, briefing) in enumerate(frame.targets.items()):
            is_handed_over = frame.time > briefing.handover_end(self._sensing.handover) + _INSTANT
            if is_handed_over and not briefing.reports:
                continue
            own = briefing.reports if is_handed_over else None
            every = own.every if own else _HANDOVER_INTERVAL
            self._reported[name] = reported.get(name, briefing.time)
            if frame.time < self._reported[name] + every - _INSTANT:
                continue
            self._reported[name] += every
            noise = own.noise if own else self._sensing.noise
            x, y = self._rng.normal(frame.positions[row], noise).tolist()
            report = TargetReport(name, frame.time, (x, y), own.noise if own else None)
            delay = self._rng.uniform(0.0, delays[name]) if own and delays.get(name) else 0.0
            if name not in self.silenced:
                heapq.heappush(self._on_their_way, (frame.time + delay, name, frame.time, report))
        arrived = []
        while self._on_their_way and self._on_their_way[0][0] <= frame.time + _INSTANT:
            arrived.append(heapq.heappop(self._on_their_way)[-1])
        return arrived
