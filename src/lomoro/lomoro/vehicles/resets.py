"""The jumps that an autopilot's estimate of position makes when it is reset."""

import math

from lomoro.model.geometry import STILL, Vector, plus

_NOISE = 0.5  # metres, and metres a second, by which a position and a velocity may disagree
_HARDEST = 10.0  # m/s²: a tilt of 45°
_GAP = 0.5  # seconds between two positions, beyond which flight could hide a reset of a metre


class Resets:
    """DDS tells the size of each. MAVLink only counts them, and in a message that is too long to
    come with every position, so there a jump is what no flight can explain.
    """

    def __init__(self) -> None:
        self.shift = STILL
        """The sum of all since the vehicle booted: east, north and up."""
        self.unmeasured = 0
        """How many came while the vehicle was not heard."""
        self._counter: int | None = None
        self._unseen_rise: float | None = None

    def add(self, jump: Vector) -> None:
        self.shift = plus(self.shift, jump)

    def measure(self, seconds: float, way: Vector, mean_velocity: Vector) -> None:
        """Take the way from one position to the next."""
        jump = plus(way, mean_velocity, -seconds)
        if math.hypot(*jump) > _NOISE * (1 + seconds) + _HARDEST * seconds**2 / 4:
            self.add(jump)
        elif seconds > _GAP:
            self._unseen_rise = (self._unseen_rise or 0.0) + max(way[2], 0.0)

    def count(self, counter: int, lead: float = 0.0) -> None:
        """Take the autopilot's own count, which is `lead` seconds newer than the last position.

        A rise that was not seen may be the reset. It is taken for that, which is the safe side.
        """
        if lead > _GAP:
            return
        if self._counter not in (None, counter) and self._unseen_rise is not None:
            self.add((0.0, 0.0, self._unseen_rise))
            self.unmeasured += 1
        self._counter, self._unseen_rise = counter, None
