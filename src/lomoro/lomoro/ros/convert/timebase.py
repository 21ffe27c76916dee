"""Between stamps and mission time.

In a simulation they are the same. In the field stamps are the wall clock's, as cameras and TF
expect, and mission time counts from the mission's start. A process serves one mission, so the start
is kept here.
"""

from builtin_interfaces.msg import Time

_start = 0


def set_start(unix_time: int) -> None:
    global _start
    _start = unix_time


def stamp(seconds: float) -> Time:
    sec, nanosec = divmod(round(seconds * 1e9), 10**9)
    return Time(sec=sec + _start if seconds else 0, nanosec=nanosec)


def seconds(stamp: Time) -> float:
    """A stamp of 0 is from before the start, when mission time stands at 0."""
    sec, nanosec = stamp.sec, stamp.nanosec
    return ((sec - _start) * 10**9 + nanosec) / 1e9 if sec or nanosec else 0.0
