"""The simulated sensors, with noise, misses, delay, and names that are missing or wrong."""

import math
from collections import deque

import numpy as np
from numpy.typing import NDArray

from lomoro.audit.truth import TruthFrame
from lomoro.model.geometry import Point, flat
from lomoro.model.mission import Mission
from lomoro.model.sensing.camera import Pointing
from lomoro.model.sensing.sensor import Sensor
from lomoro.model.settings import Sensing
from lomoro.model.target import Detection, Scan
from lomoro.model.uav import SEEING, Telemetry


class Sensors:
    def __init__(self, mission: Mission, sensing: Sensing, seed: int) -> None:
        """`sensing` is what the sensors really do, which may not be as they are rated."""
        self.sensing = sensing
        self._sensors = {
            name: Sensor(uav, sensing, mission.ground) for name, uav in mission.uavs.items()
        }
        self._rng = np.random.default_rng([seed, 1])
        self._name_rng = np.random.default_rng([seed, 6])
        self._names_are_sure = sensing.name_rate == 1 and not sensing.wrong_name_rate
        self._pointed: dict[str, Pointing | None] = {}
        self._on_their_way: deque[Scan] = deque()

    def scan(
        self, frame: TruthFrame, bystanders: NDArray[np.float64], their_sizes: list[float]
    ) -> list[Scan]:
        """Look at `frame` and at `bystanders`, and return the scans that reach the planner now."""
        names = [name for name, each in frame.targets.items() if not each.is_place]
        detectable = [not each.is_place for each in frame.targets.values()]
        places = np.concatenate([frame.positions[detectable], bystanders])
        sizes = np.array([frame.targets[name].size for name in names] + their_sizes)
        looking = [uav for uav in frame.uavs if uav.state in SEEING]
        for uav in looking:
            before = self._pointed.get(uav.uav)
            if uav.pointing and before and not uav.pointing.is_steady_since(before):
                continue  # a blurred picture gives no scan
            sensor = self._sensors[uav.uav]
            rows = sensor.sees(sensor.look(uav.position, uav.pointing), places, sizes).nonzero()[0]
            found = [
                Detection(self._name(row, names), self._measured(uav, places[row].tolist()))
                for row in rows.tolist()
                if not self._is_missed()
            ]
            if not self._names_are_sure or len(bystanders):
                # The simulator's own order would tell who is who.
                found.sort(key=lambda detection: detection.position)
            centre, height = flat(uav.position), uav.position[2]
            self._on_their_way.append(
                Scan(uav.uav, frame.time, centre, tuple(found), 0.0, height, uav.pointing)
            )
        self._pointed = {uav.uav: uav.pointing for uav in looking}
        arrived = []
        sent_by = frame.time - self.sensing.delay + 1e-9
        while self._on_their_way and self._on_their_way[0].time <= sent_by:
            arrived.append(self._on_their_way.popleft())
        return arrived

    def recognise(self, target: str, frame: TruthFrame) -> str | None:
        """Return what the detector calls one that another simulator has shown to it.

        `target` is empty for a bystander. `None` means that the detector misses it.
        """
        names = [name for name, each in frame.targets.items() if not each.is_place]
        row = names.index(target) if target in names else len(names)
        return None if self._is_missed() else self._name(row, names)

    def _is_missed(self) -> bool:
        return bool(self.sensing.miss_rate) and self._rng.random() < self.sensing.miss_rate

    def _name(self, row: int, names: list[str]) -> str:
        """Return what a detection is called. The rows after those of `names` are bystanders."""
        is_target = row < len(names)
        if self._names_are_sure:
            return names[row] if is_target else ""
        chance, others = self._name_rng.random(), len(names) - is_target
        if chance < self.sensing.wrong_name_rate and others:
            other = int(self._name_rng.integers(others))
            return names[other + (other >= row)]
        return names[row] if is_target and chance >= 1 - self.sensing.name_rate else ""

    def _measured(self, uav: Telemetry, place: Point) -> Point:
        """Return `place` with the sensor's errors, which are greatest away from the UAV."""
        x, y = place
        along, across = self._sensors[uav.uav].errors(uav.position, place)
        if not along:
            return x, y
        bearing = math.atan2(y - uav.position[1], x - uav.position[0]) if along > across else 0.0
        east, north = math.cos(bearing), math.sin(bearing)
        away, aside = self._rng.standard_normal(2).tolist()
        away, aside = away * along, aside * across
        return x + away * east - aside * north, y + away * north + aside * east
