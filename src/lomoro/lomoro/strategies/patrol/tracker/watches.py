"""Which looks were watches. A watch that is only believed leads to a miss, so doubt means no."""

import math
from collections import deque
from collections.abc import Callable, Container, Mapping
from dataclasses import dataclass

from lomoro.model.mission import Mission
from lomoro.perception.association.contact import IN_CONTACT
from lomoro.perception.association.view import View
from lomoro.strategies.patrol.tracker.track import RoadTrack

_SIGMAS = 3.0
_PLAUSIBLE = 0.005  # a run of missed detections that is less likely than this was a break in sight


@dataclass(slots=True)
class Stretch:
    """A time in which one UAV has had a target in view without a break."""

    start: float
    end: float
    """When it was last known to be in view."""
    is_watch: bool = False


class WatchCounter:
    """A scan that missed a target may still have had it in view.

    It did if the target is detected again soon enough for chance to explain the misses. On open
    ground, it also did if a fix shows that the target was well inside the picture.
    """

    def __init__(self, mission: Mission) -> None:
        self._watch_time, self._step = mission.rules.watch_time, mission.step
        self._is_open = mission.ground.is_open
        self._recent: dict[str, deque[View]] = {name: deque() for name in mission.uavs}
        self.stretches: dict[str, dict[str, Stretch]] = {name: {} for name in mission.uavs}
        """By UAV and target, as of the UAV's latest scan."""

    @staticmethod
    def is_well_inside(view: View, track: RoadTrack) -> bool:
        fix, elapsed = track.fix, abs(view.scan.time - track.fix.time)
        error = _SIGMAS * math.sqrt(fix.position_variance) + track.top_speed * elapsed
        return elapsed <= IN_CONTACT and view.holds(fix.position, track.briefing.size, error)

    def surely_sees(self, view: View, track: RoadTrack) -> bool:
        return self._is_open and track.is_followed and self.is_well_inside(view, track)

    def count(
        self,
        view: View,
        seen: Mapping[str, RoadTrack],
        doubted: Container[str],
        miss: float,
        may_see: Callable[[str], bool],
    ) -> None:
        """Take in the targets that a scan had in view, and credit the watches that this makes.

        Those of `doubted` targets go on, but count only once the target is confirmed again.
        `miss` is the chance that one scan misses a target in view, and `may_see` says whether a
        target's fix is in the picture and in sight.
        """
        scan, recent = view.scan, self._recent[view.scan.uav]
        interval, before = max(self._step, scan.interval), self.stretches[scan.uav]
        if recent and scan.time > recent[-1].scan.time + interval + self._step / 2:
            before = {}  # the camera was off, or its picture was blurred
            recent.clear()
        while recent and recent[0].scan.time < scan.time - IN_CONTACT:
            recent.popleft()
        lapse = min(interval * math.log(_PLAUSIBLE) / math.log(min(miss, 0.99)), IN_CONTACT)
        self.stretches[scan.uav] = stretches = {
            name: each
            for name, each in before.items()
            if name in seen or (scan.time <= each.end + lapse and may_see(name))
        }
        for name, track in seen.items():
            if name not in stretches:
                stretches[name] = Stretch(self._in_view_since(view, track), scan.time)
            stretch = stretches[name]
            stretch.end = scan.time
            if scan.time - stretch.start >= self._watch_time - 1e-6 and name not in doubted:
                stretch.is_watch = True
                track.note_watch(scan.time)
        recent.append(view)

    def _in_view_since(self, view: View, track: RoadTrack) -> float:
        since = view.scan.time
        for earlier in reversed(self._recent[view.scan.uav]):
            if earlier.scan.time < track.briefing.time or not self.surely_sees(earlier, track):
                break
            since = earlier.scan.time
        return since
