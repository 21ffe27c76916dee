"""Which looks were watches, planned or by chance."""

from dataclasses import dataclass

from lomoro.model.mission import Mission
from lomoro.model.target import Scan
from lomoro.strategies.visits.tracker.track import LaneTrack


@dataclass(slots=True)
class _Sighting:
    """An unbroken stretch in which one UAV has had a target in view."""

    start: float
    detected: bool = False


class Sightings:
    def __init__(self, mission: Mission) -> None:
        self._step, self._watch_time = mission.step, mission.rules.watch_time
        self._latest: dict[str, tuple[float, dict[LaneTrack, _Sighting]]] = {}

    def credit(self, scan: Scan, in_view: dict[LaneTrack, bool]) -> None:
        """Take in the tracks that a scan had in view, with whether it detected each."""
        last, before = self._latest.get(scan.uav, (scan.time, {}))
        if scan.time - last > max(1.5 * self._step, scan.interval + 1e-6):
            before = {}  # the camera was off
        sightings = {track: before.get(track) or _Sighting(scan.time) for track in in_view}
        self._latest[scan.uav] = scan.time, sightings
        for track, sighting in sightings.items():
            sighting.detected = sighting.detected or in_view[track]
            if sighting.detected and scan.time - sighting.start >= self._watch_time - 1e-6:
                track.watched_until = max(track.watched_until, scan.time)
                track.revision += 1
