"""The watches that an audit has accepted, as they happen, each with its UAV."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

from lomoro.audit.truth import TruthFrame
from lomoro.model.mission import Mission
from lomoro.model.uav import SEEING

COLUMNS = ["start", "end", "target", "uav"]


@dataclass(slots=True)
class LoggedWatch:
    start: float
    end: float
    target: str
    uav: str


class WatchLog:
    """Where several UAVs see a target, its watch stays with the one that began it."""

    def __init__(self, mission: Mission) -> None:
        self._mission = mission
        self._watched_until: dict[str, float] = {}
        self.under_way: dict[str, LoggedWatch] = {}

    def add(self, frame: TruthFrame, unwatched_for: Mapping[str, float]) -> list[LoggedWatch]:
        """Return the watches that have ended."""
        before, self.under_way = self.under_way, {}
        until = {name: frame.time - seconds for name, seconds in unwatched_for.items()}
        for index, (name, end) in enumerate(until.items()):
            last_end = self._watched_until.get(name, end)
            if end <= last_end + 1e-6:
                continue
            watch = before.get(name)
            uav = self._watcher(frame, index, watch.uav if watch else "")
            if watch and watch.uav == uav:
                watch.end = end
                del before[name]
            else:  # a sighting is known to be a watch only when it has lasted long enough
                start = last_end if watch else max(end - self._mission.rules.watch_time, last_end)
                watch = LoggedWatch(start, end, name, uav)
            self.under_way[name] = watch
        self._watched_until = until
        return list(before.values())

    def _watcher(self, frame: TruthFrame, index: int, so_far: str) -> str:
        place = frame.positions[index].tolist()
        shares = {
            uav.uav: math.dist(uav.position[:2], place) / self._mission.uavs[uav.uav].footprint
            for uav in frame.uavs
            if uav.state in SEEING
        }
        if shares.get(so_far, math.inf) <= 1:
            return so_far
        return min(shares, key=shares.__getitem__, default=so_far or frame.uavs[0].uav)
