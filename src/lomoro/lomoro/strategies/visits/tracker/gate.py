"""Whether to believe a detection. Its name may be wrong, and so may the track."""

from lomoro.model.geometry import Point
from lomoro.model.mission import Mission
from lomoro.model.target import Scan
from lomoro.strategies.visits.tracker.calibration import Calibration
from lomoro.strategies.visits.tracker.hypothesis import Correction
from lomoro.strategies.visits.tracker.track import CONTACT, LaneTrack

_CONVINCING = 3  # detections in one look that bear a target's name, where it should not be


class Gate:
    def __init__(self, mission: Mission, calibration: Calibration) -> None:
        self._mission, self._calibration = mission, calibration

    def take_in(self, track: LaneTrack, scan: Scan, positions: list[Point]) -> bool:
        """Update a track from the positions that bear its name, and return whether one is its."""
        for position in positions:
            if fits := self._fits(track, scan.time, position):
                self._calibration.miss_rate.add(track.empty_looks)
                track.detect(fits, position)
                return True
        look = max(CONTACT, _CONVINCING * scan.interval)
        track.outliers = [*(time for time in track.outliers if scan.time - time <= look), scan.time]
        is_sought = track.search and not self._mission.sensing.wrong_name_rate
        if len(track.outliers) < _CONVINCING and not is_sought:
            return False
        track.restart(scan.time, positions[0])
        return True

    def hear(self, track: LaneTrack, time: float, position: Point) -> None:
        """Take in a position whose name is sure."""
        if fits := self._fits(track, time, position):
            track.detect(fits, position)
        else:
            track.restart(time, position)

    def _fits(self, track: LaneTrack, time: float, position: Point) -> list[Correction]:
        """Return how a position fits a track, and learn the noise from it."""
        noise = self._calibration.noise
        if fits := track.fits(time, position):
            noise.add(min(each.offset for each in fits))
            return fits
        before = noise.value
        noise.add(min(foot.offset for _, foot in self._mission.roads.near(position)))
        return track.fits(time, position) if noise.value > before else []
