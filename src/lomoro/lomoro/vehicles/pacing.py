"""Doing a thing no more often than it needs."""

import math


class RateLimit:
    def __init__(self, seconds: float) -> None:
        self._seconds = seconds
        self._last = -math.inf

    def due(self, time: float) -> bool:
        """Return true at once, and then whenever the interval has passed again."""
        if time - self._last < self._seconds:
            return False
        self._last = time
        return True
