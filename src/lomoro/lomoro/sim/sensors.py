"""Range-limited sensors, with the noise, misses and delay that they are rated at."""

from collections import deque
from collections.abc import Mapping

import numpy as np

from lomoro.audit.truth import TruthFrame
from lomoro.model.geometry import Point
from lomoro.model.settings import Sensing
from lomoro.model.target import Detection, Scan, TargetReport
from lomoro.model.uav import SEEING, Uav

_REPORT_INTERVAL = 1.0  # seconds


class Sensors:
    def __init__(self, uavs: Mapping[str, Uav], sensing: Sensing, seed: int) -> None:
        self._uavs, self._sensing = uavs, sensing
        self._rng = np.random.default_rng([seed, 1])
        self._report_rng = np.random.default_rng([seed, 3])
        self._reported: dict[str, float] = {}
        self._on_their_way: deque[Scan] = deque()

    def scan(self, frame: TruthFrame) -> list[Scan]:
        """Look at `frame`, and return the scans that reach the planner now."""
        names = list(frame.targets)
        for uav in frame.uavs:
            if uav.state in SEEING:
                x, y, _ = uav.position
                distances = np.hypot(frame.positions[:, 0] - x, frame.positions[:, 1] - y)
                in_view = np.flatnonzero(distances <= self._uavs[uav.uav].sensor_range)
                found = (self._detect(names[row], frame.positions[row]) for row in in_view)
                self._on_their_way.append(
                    Scan(uav.uav, frame.time, (x, y), tuple(filter(None, found)))
                )
        arrived = []
        sent_by = frame.time - self._sensing.delay + 1e-9
        while self._on_their_way and self._on_their_way[0].time <= sent_by:
            arrived.append(self._on_their_way.popleft())
        return arrived

    def reports(self, frame: TruthFrame) -> list[TargetReport]:
        """Return what is told now of the targets that are still being handed over."""
        if not self._sensing.handover:
            return []
        reports, reported, self._reported = [], self._reported, {}
        for row, (name, briefing) in enumerate(frame.targets.items()):
            if frame.time <= briefing.time + self._sensing.handover + 1e-6:
                self._reported[name] = reported.get(name, briefing.time)
                if frame.time >= self._reported[name] + _REPORT_INTERVAL - 1e-6:
                    self._reported[name] += _REPORT_INTERVAL
                    place = self._measured(frame.positions[row], self._report_rng)
                    reports.append(TargetReport(name, frame.time, place))
        return reports

    def _detect(self, target: str, position: np.ndarray) -> Detection | None:
        if self._sensing.miss_rate and self._rng.random() < self._sensing.miss_rate:
            return None
        return Detection(target, self._measured(position, self._rng))

    def _measured(self, position: np.ndarray, rng: np.random.Generator) -> Point:
        if self._sensing.noise:
            position = position + rng.normal(0.0, self._sensing.noise, 2)
        return float(position[0]), float(position[1])
