"""Which looks were watches. It errs towards none: one that is only believed ends in a miss."""

import math
from collections import deque
from collections.abc import Container

from lomoro.model.geometry import Point
from lomoro.model.mission import Mission
from lomoro.model.target import Scan
from lomoro.perception.association.contact import IN_CONTACT
from lomoro.strategies.patrol.tracker.track import RoadTrack

_SIGMAS = 3.0


class WatchCounter:
    """A scan that missed a target still saw it, if a fix shows that it was within the footprint."""

    def __init__(self, mission: Mission) -> None:
        self._watch_time, self._step = mission.rules.watch_time, mission.step
        margin = mission.planner.distance_margin
        self._ranges = {name: uav.footprint - margin for name, uav in mission.uavs.items()}
        self._recent: dict[str, deque[tuple[float, Point]]] = {n: deque() for n in mission.uavs}
        self._sightings: dict[str, dict[str, float]] = {name: {} for name in mission.uavs}
        """For each UAV, since when it has had each target in view."""

    def in_view_of(self, uav: str) -> list[str]:
        return list(self._sightings[uav])

    def is_in_view(self, target: str) -> bool:
        return any(target in sightings for sightings in self._sightings.values())

    def surely_sees(self, uav: str, time: float, centre: Point, track: RoadTrack) -> bool:
        fix, elapsed = track.fix, abs(time - track.fix.time)
        error = _SIGMAS * math.sqrt(fix.position_variance) + track.top_speed * elapsed
        return (
            elapsed <= IN_CONTACT and math.dist(centre, fix.position) + error <= self._ranges[uav]
        )

    def count(self, scan: Scan, seen: dict[str, RoadTrack], doubted: Container[str]) -> None:
        """Take in the targets that a scan had in view, and credit the watches that this makes.

        Those of `doubted` targets go on, but count only once they are confirmed again.
        """
        recent, before = self._recent[scan.uav], self._sightings[scan.uav]
        if recent and scan.time > recent[-1][0] + max(1.5 * self._step, scan.interval + 1e-6):
            before = {}  # the camera was off
            recent.clear()
        while recent and recent[0][0] < scan.time - IN_CONTACT:
            recent.popleft()
        self._sightings[scan.uav] = sightings = {}
        for name, track in seen.items():
            sightings[name] = before[name] if name in before else self._in_view_since(scan, track)
            if scan.time - sightings[name] >= self._watch_time - 1e-6 and name not in doubted:
                track.watched_until = max(track.watched_until, scan.time)
        recent.append((scan.time, scan.centre))

    def _in_view_since(self, scan: Scan, track: RoadTrack) -> float:
        since = scan.time
        for time, centre in reversed(self._recent[scan.uav]):
            if time < track.briefing.time or not self.surely_sees(scan.uav, time, centre, track):
                break
            since = time
        return since
