"""Decides which scans reach the tracker. Anyone's perception node may have sent them."""

import math
from collections.abc import Iterable

from lomoro.errors import InputError
from lomoro.model.mission import Mission
from lomoro.model.target import Scan
from lomoro.scenario.refusal import quoted, suggestion

_AHEAD = 2.0  # seconds by which a stamp may outrun our view of the clock
_BEHIND = 10.0  # seconds by which a scan may come later than `sensing.delay`


class ScanGate:
    def __init__(self, mission: Mission) -> None:
        self._mission = mission
        self._targets: dict[str, None] = {}
        self.latest: dict[str, float] = {}
        """The time of each UAV's latest scan."""

    def expect(self, targets: Iterable[str]) -> None:
        """Targets that have left stay known, as scans of them may be on their way."""
        self._targets.update(dict.fromkeys(targets))

    def admit(self, scan: Scan, now: float) -> Scan:
        """Return `scan`, or raise an `InputError` that says what is wrong with it."""
        uavs, sensing = self._mission.uavs, self._mission.sensing
        if scan.uav not in uavs:
            raise InputError(f"no UAV is called {quoted(scan.uav)}; {suggestion(scan.uav, uavs)}")
        if not now - sensing.delay - _BEHIND <= scan.time <= now + _AHEAD:
            raise InputError(
                f"it is stamped {scan.time:g} s, but /clock is at {now:g} s; stamp it with "
                "mission time (use_sim_time), and set `sensing.delay` to how late scans come"
            )
        if scan.time <= self.latest.get(scan.uav, -math.inf):
            raise InputError("it is no newer than that UAV's last; send one scan for each look")
        reach = 2 * uavs[scan.uav].sensor_range + 6 * sensing.noise
        for detection in scan.detections:
            name = detection.target
            if name not in self._targets:
                mend = suggestion(name, self._targets)
                raise InputError(f"no target is called {quoted(name)}; {mend}")
            if math.dist(detection.position, scan.centre) > reach:
                raise InputError(
                    f"{quoted(name)} is far outside the footprint; give both in metres in `map`"
                )
        self.latest[scan.uav] = scan.time
        return scan
