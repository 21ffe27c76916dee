"""Decides which scans reach the tracker. Anyone's perception node may have sent them."""

import math
from collections import deque
from collections.abc import Callable, Iterable
from dataclasses import replace
from statistics import median

from lomoro.errors import InputError
from lomoro.model.mission import Mission
from lomoro.model.target import Detection, Scan
from lomoro.refusal import quoted, suggestion

_AHEAD = 2.0  # seconds by which a stamp may outrun our view of the clock
_BEHIND = 10.0  # seconds by which a scan may come later than `sensing.delay`
_CLOSEST = 0.8  # steps between scans that are kept: frames any closer only repeat each other
_UNBROKEN = 2.5  # usual intervals: a camera that has dropped one frame is still running
_SLOWEST = 3.0  # seconds between scans, beyond which they are separate looks
_REMEMBERED = 9  # intervals, of which the median is the usual one


class ScanGate:
    """A detection that cannot be used whole is mended or left out, and `warn` is told of it."""

    def __init__(self, mission: Mission, warn: Callable[[str], object]) -> None:
        self._mission, self._warn = mission, warn
        self._present: set[str] = set()
        self._left: set[str] = set()
        self._intervals: dict[str, deque[float]] = {
            uav: deque(maxlen=_REMEMBERED) for uav in mission.uavs
        }
        self.latest: dict[str, float] = {}
        """The time of each UAV's latest scan."""

    def expect(self, targets: Iterable[str]) -> None:
        """Scans of those that have just left may be on their way, and are no fault."""
        before, self._present = self._present, set(targets)
        self._left = before - self._present or self._left

    def admit(self, scan: Scan, now: float) -> Scan | None:
        """Return what the tracker should have, if anything. A wrong scan raises `InputError`."""
        self._check(scan, now)
        gap = scan.time - self.latest.get(scan.uav, -math.inf)
        if gap < _CLOSEST * self._mission.step:
            return None
        detections = self._usable(scan)
        self.latest[scan.uav], intervals = scan.time, self._intervals[scan.uav]
        if gap <= _SLOWEST:
            intervals.append(gap)
        unbroken = gap <= _SLOWEST and gap <= _UNBROKEN * median(intervals)
        return replace(scan, detections=detections, interval=gap if unbroken else 0.0)

    def check_time(self, time: float, now: float) -> None:
        if not now - self._mission.sensing.delay - _BEHIND <= time <= now + _AHEAD:
            raise InputError(
                f"it is stamped {time - now:+g} s from now; stamp it by the mission's clock "
                "(use_sim_time in a simulation), and set `sensing.delay` to how late scans come"
            )

    def _check(self, scan: Scan, now: float) -> None:
        if scan.uav not in (uavs := self._mission.uavs):
            raise InputError(f"no UAV is called {quoted(scan.uav)}; {suggestion(scan.uav, uavs)}")
        self.check_time(scan.time, now)
        if scan.time <= self.latest.get(scan.uav, -math.inf):
            raise InputError("it is no newer than that UAV's last; send one scan for each look")

    def _usable(self, scan: Scan) -> tuple[Detection, ...]:
        reach = 2 * self._mission.uavs[scan.uav].footprint + 6 * self._mission.sensing.noise
        near = [each for each in scan.detections if math.dist(each.position, scan.centre) <= reach]
        if scan.detections and not near:  # or a wrong unit would pass for empty looks
            raise InputError("its detections are far outside the footprint; give metres in `map`")
        for name in {each.target for each in near} - self._present - self._left:
            if name:
                mend = suggestion(name, sorted(self._present))
                self._warn(f"no target is called {quoted(name)}, so it counts as unnamed; {mend}")
        return tuple(
            each if each.target in self._present else Detection("", each.position) for each in near
        )
