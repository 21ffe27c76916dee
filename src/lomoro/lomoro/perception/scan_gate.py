"""Decides which scans reach the tracker. Anyone's perception node may have sent them."""

import math
from collections import deque
from collections.abc import Callable, Iterable
from dataclasses import replace
from statistics import median

from lomoro.errors import InputError
from lomoro.model.geometry import Point, minus
from lomoro.model.mission import Mission
from lomoro.model.sensing.looks import TARGET_HEIGHT
from lomoro.model.target import Detection, Scan
from lomoro.model.uav import SEEING, Telemetry
from lomoro.refusal import quoted, suggestion

SLOWEST = 3.0
"""Seconds between scans, beyond which they are separate looks."""
_AHEAD = 2.0  # seconds by which a stamp may outrun our view of the clock
_BEHIND = 10.0  # seconds by which a scan may come later than `sensing.delay`
_CLOSEST = 0.8  # steps between scans that are kept: frames any closer only repeat each other
_UNBROKEN = 2.5  # usual intervals: a camera that has dropped one frame is still running
_REMEMBERED = 9  # intervals, of which the median is the usual one
_BLIND = 10.0  # seconds of flight without a scan, after which a camera counts as out of order
_OUTLIER = 6.0  # standard deviations of a detection's error, beyond which it is a mistake


class ScanGate:
    """A detection that cannot be used whole is corrected or left out, and `warn` is told of it."""

    def __init__(self, mission: Mission, warn: Callable[[str], object]) -> None:
        self._mission, self._warn = mission, warn
        self._present: set[str] = set()
        self._left: set[str] = set()
        self._intervals = {uav: deque[float](maxlen=_REMEMBERED) for uav in mission.uavs}
        self._latest: dict[str, Scan] = {}
        self._aloft: dict[str, tuple[float, float]] = {}
        """From when until when each UAV that is at its height is known to have been there."""

    def expect(self, targets: Iterable[str]) -> None:
        """Scans of those that have just left may be on their way, and are no fault."""
        before, self._present = self._present, set(targets)
        self._left = before - self._present or self._left

    def follow(self, me: Telemetry) -> None:
        if me.state in SEEING:
            self._aloft[me.uav] = self._aloft.get(me.uav, (me.time,))[0], me.time
        else:
            self._aloft.pop(me.uav, None)

    def blind_uavs(self) -> list[str]:
        """Return the UAVs that fly, and from which no scan comes."""
        patience = _BLIND + self._mission.sensing.delay
        return [
            uav
            for uav, (since, until) in self._aloft.items()
            if until > max(since, self._latest_time(uav)) + patience
        ]

    def admit(self, scan: Scan, now: float) -> Scan | None:
        """Return what the tracker should have, if anything. A wrong scan raises `InputError`."""
        self._check(scan, now)
        # A real camera also runs on the ground, where it sees nothing of the site.
        if self._mission.sensing.source == "external" and scan.uav not in self._aloft:
            return None
        gap = scan.time - self._latest_time(scan.uav)
        if gap < _CLOSEST * self._mission.step:
            return None
        detections, intervals = self._usable(scan), self._intervals[scan.uav]
        if gap <= SLOWEST:
            intervals.append(gap)
        is_unbroken = gap <= SLOWEST and gap <= _UNBROKEN * median(intervals)
        if is_unbroken and scan.pointing and (before := self._latest[scan.uav].pointing):
            is_unbroken = scan.pointing.is_steady_since(before)
        self._latest[scan.uav] = scan
        return replace(scan, detections=detections, interval=gap if is_unbroken else 0.0)

    def check_time(self, time: float, now: float) -> None:
        if not now - self._mission.sensing.delay - _BEHIND <= time <= now + _AHEAD:
            raise InputError(
                f"it is stamped {time - now:+g} s from now; stamp it by the mission's clock "
                "(use_sim_time in a simulation), and set `sensing.delay` to how late scans come"
            )

    def _latest_time(self, uav: str) -> float:
        return self._latest[uav].time if uav in self._latest else -math.inf

    def _check(self, scan: Scan, now: float) -> None:
        if scan.uav not in (uavs := self._mission.uavs):
            raise InputError(f"no UAV is called {quoted(scan.uav)}; {suggestion(scan.uav, uavs)}")
        self.check_time(scan.time, now)
        if scan.time <= self._latest_time(scan.uav):
            raise InputError("it is no newer than that UAV's last; send one scan for each look")
        camera = uavs[scan.uav].camera
        if camera and not scan.pointing and (camera.slew or len(set(camera.zoom_range)) > 1):
            raise InputError("its camera turns or zooms; give the `pointing` that it really had")

    def _usable(self, scan: Scan) -> tuple[Detection, ...]:
        near = [each for each in scan.detections if self._could_show(scan, each.position)]
        if scan.detections and not near:  # or a wrong unit would pass for empty looks
            raise InputError("its detections are far outside the footprint; give metres in `map`")
        for name in {each.target for each in near} - self._present - self._left - {""}:
            advice = suggestion(name, sorted(self._present))
            self._warn(f"no target is called {quoted(name)}, so it counts as unnamed; {advice}")
        return tuple(
            each if each.target in self._present else Detection("", each.position) for each in near
        )

    def _could_show(self, scan: Scan, place: Point) -> bool:
        """Whether `place` is within twice the disc, or twice the picture at any range."""
        uav, ground = self._mission.uavs[scan.uav], self._mission.ground
        noise = _OUTLIER * self._mission.sensing.noise
        if uav.camera is None:
            return math.dist(place, scan.centre) <= 2 * uav.footprint + noise
        height = scan.height or ground.height(scan.centre) + uav.flight_altitude
        line = minus((*place, ground.height(place) + TARGET_HEIGHT), (*scan.centre, height))
        pointing, slant = scan.pointing or uav.camera.at_rest, math.hypot(*line)
        along = sum(a * b for a, b in zip(line, pointing.axis, strict=True))
        off_axis = math.atan2(math.sqrt(max(slant**2 - along**2, 0.0)) - noise, along)
        allowed = pointing.field_of_view + _OUTLIER * self._mission.sensing.bearing_noise
        return math.degrees(off_axis) <= allowed
