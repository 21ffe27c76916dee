"""Range-limited sensors, with the noise, misses and delay that they are rated at."""

from collections import deque
from collections.abc import Mapping

import numpy as np

from lomoro.audit.truth import TruthFrame
from lomoro.model.settings import Sensing
from lomoro.model.target import Detection, Scan
from lomoro.model.uav import SEEING, Uav


class Sensors:
    def __init__(self, uavs: Mapping[str, Uav], sensing: Sensing, seed: int) -> None:
        self._uavs, self._sensing = uavs, sensing
        self._rng = np.random.default_rng([seed, 1])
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

    def _detect(self, target: str, position: np.ndarray) -> Detection | None:
        if self._sensing.miss_rate and self._rng.random() < self._sensing.miss_rate:
            return None
        if self._sensing.noise:
            position = position + self._rng.normal(0.0, self._sensing.noise, 2)
        return Detection(target, (float(position[0]), float(position[1])))
