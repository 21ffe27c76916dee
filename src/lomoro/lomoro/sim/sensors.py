"""Range-limited sensors, with noise, misses, delay, and names that are missing or wrong."""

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
        self._name_rng = np.random.default_rng([seed, 6])
        self._names_are_sure = sensing.name_rate == 1 and not sensing.wrong_name_rate
        self._reported: dict[str, float] = {}
        self._on_their_way: deque[Scan] = deque()

    def scan(self, frame: TruthFrame, bystanders: np.ndarray) -> list[Scan]:
        """Look at `frame` and at `bystanders`, and return the scans that reach the planner now."""
        names, places = list(frame.targets), np.concatenate([frame.positions, bystanders])
        for uav in frame.uavs:
            if uav.state in SEEING:
                x, y, _ = uav.position
                distances = np.hypot(places[:, 0] - x, places[:, 1] - y)
                in_view = np.flatnonzero(distances <= self._uavs[uav.uav].footprint).tolist()
                found = [each for row in in_view if (each := self._detect(row, names, places[row]))]
                if not self._names_are_sure or len(bystanders):
                    # The simulator's own order would tell who is who.
                    found.sort(key=lambda detection: detection.position)
                self._on_their_way.append(Scan(uav.uav, frame.time, (x, y), tuple(found)))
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

    def _detect(self, row: int, names: list[str], position: np.ndarray) -> Detection | None:
        if self._sensing.miss_rate and self._rng.random() < self._sensing.miss_rate:
            return None
        return Detection(self._name(row, names), self._measured(position, self._rng))

    def _name(self, row: int, names: list[str]) -> str:
        """Return what a detection is called. The rows after those of `names` are bystanders."""
        is_target = row < len(names)
        if self._names_are_sure:
            return names[row] if is_target else ""
        chance, others = self._name_rng.random(), len(names) - is_target
        if chance < self._sensing.wrong_name_rate and others:
            other = int(self._name_rng.integers(others))
            return names[other + (other >= row)]
        return names[row] if is_target and chance >= 1 - self._sensing.name_rate else ""

    def _measured(self, position: np.ndarray, rng: np.random.Generator) -> Point:
        if self._sensing.noise:
            position = position + rng.normal(0.0, self._sensing.noise, 2)
        return float(position[0]), float(position[1])
