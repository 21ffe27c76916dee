"""Turns what phones and satellite receivers say of a target's position into reports."""

import math
from collections import defaultdict, deque
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from lomoro.errors import InputError
from lomoro.model.geometry import Point
from lomoro.model.orders import OrderRefusedError, Reason
from lomoro.model.target import TargetReport
from lomoro.refusal import quoted, suggestion

SKEW = 10.0
"""Seconds by which a sender's clock may differ from ours."""
_NO_FIX = -1  # of a NavSatStatus. Its -2 only says that the driver has set no status.
_OLDEST = 600.0  # seconds, after which a position says little, and more often a clock is wrong
_VAGUEST = 100.0  # metres of noise, beyond which a position is only that of a phone mast
_SLOT = 0.5  # seconds, in each of which one report of a target is enough
_SLOTS_KEPT = 100


@dataclass(frozen=True, slots=True)
class Fix:
    """What a device has told."""

    target: str
    time: float | None
    """Unix time. None stands for now."""
    degrees: tuple[float, float] | None
    """Latitude and longitude, or None if the device has no position."""
    noise: float | None = None
    """The standard deviation along each axis, in metres, if the device states it."""

    @classmethod
    def of_receiver(cls, target: str, message: Any) -> "Fix":
        """Read a `sensor_msgs/NavSatFix`."""
        stamp, covariance = message.header.stamp, message.position_covariance
        degrees = message.latitude, message.longitude
        has_fix = message.status.status != _NO_FIX and math.isfinite(sum(degrees))
        variance = (covariance[0] + covariance[4]) / 2 if message.position_covariance_type else 0
        noise = math.sqrt(variance) if variance > 0 else None
        time = stamp.sec + stamp.nanosec / 1e9
        return cls(target, time or None, degrees if has_fix else None, noise)


def check_age(age: float) -> None:
    """Refuse a report that is too many seconds old to be of use, or is from the future."""
    if not -SKEW <= age <= _OLDEST:
        when = f"{age:,.0f} s old" if age > 0 else f"{-age:,.0f} s ahead"
        raise InputError(f"it is {when}; stamp it in Unix time, and set the clocks at both ends")


class FixGate:
    def __init__(
        self, names: Callable[[], frozenset[str]], place: Callable[[float, float], Point]
    ) -> None:
        """`names` gives the targets that may report. `place` turns degrees into a place on the
        site, or raises `InputError`."""
        self._names, self._place = names, place
        self._slots = defaultdict[str, deque[int]](lambda: deque(maxlen=_SLOTS_KEPT))

    def check_known(self, target: str) -> None:
        """One that has reported and then left is still known, as its phone will go on."""
        if target not in (names := self._names()) and target not in self._slots:
            advice = suggestion(target, sorted(names))
            message = f"no target that can report is called {quoted(target)}; {advice}"
            raise OrderRefusedError(Reason.UNKNOWN, message)

    def admit(self, fix: Fix, now: float, start: float) -> TargetReport | None:
        """Return the report, or None if `fix` adds nothing. A wrong one raises `InputError`.

        `now` and the mission's `start` are in Unix time, and `start` is 0 until it is set.
        """
        self.check_known(fix.target)
        if fix.target not in self._names():
            return None
        if fix.degrees is None or not any(fix.degrees):  # as many devices say that they have none
            raise InputError("it has no position; take the device into the open")
        if (fix.noise or 0.0) > _VAGUEST:
            raise InputError(f"it is only good to {fix.noise:.0f} m; turn on the device's GPS")
        age = now - (fix.time or now)
        check_age(age)
        position, time = self._place(*fix.degrees), now - max(age, 0.0)
        slot, slots = int((fix.time or now) // _SLOT), self._slots[fix.target]
        if slot in slots:
            return None
        has_begun = 0 < start < now
        # Until the start every report is of time 0, so only the latest may count.
        if time <= start if has_begun else age > SKEW or slot < max(slots, default=slot):
            return None
        slots.append(slot)
        return TargetReport(fix.target, time - start if has_begun else 0.0, position, fix.noise)
