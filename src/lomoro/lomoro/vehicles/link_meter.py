"""The rate and the delay that a link really has.

Both are measured on the vehicle's clock, so a simulation may pause, or run at any speed.
"""

import math
from collections import deque
from statistics import median

from lomoro.model.check import Check
from lomoro.vehicles.pacing import RateLimit

LEAST_RATE = 10.0
"""Positions a second."""
MOST_DELAY = 0.8
"""Seconds there and back."""

_LEAST_ANSWERED = 1 / 3  # of the probes
_SHORTEST, _WINDOW = 2.0, 5.0  # seconds over which positions are counted
_OUTAGE = 2.0  # seconds without a position, which are a lost link and not a slow one
_PROBING = 0.25  # seconds between probes
_FEWEST_PROBES, _PROBES_KEPT, _DELAYS_KEPT = 8, 40, 5
_NEARER = "use a better link, or run its bridge and controller on the vehicle"


class LinkMeter:
    """Make a new one when the vehicle has rebooted."""

    def __init__(self) -> None:
        self.delay = 0.0
        """Seconds there and back: the median of the latest, or more once two in a row are."""
        self._positions: deque[float] = deque()
        self._delays: deque[float] = deque(maxlen=_DELAYS_KEPT)
        self._probes: deque[int] = deque(maxlen=_PROBES_KEPT)
        """For each, how many echoes had come before it."""
        self._echoes = 0
        self._pace = RateLimit(_PROBING)

    def hear_position(self, time: float) -> None:
        positions = self._positions
        if positions and time > positions[-1] + _OUTAGE:
            positions.clear()
            self._probes.clear()
        positions.append(time)
        while time > positions[0] + _WINDOW:
            positions.popleft()

    def probe_is_due(self, now: float) -> bool:
        """Return whether to send the vehicle's time, for it to echo."""
        if is_due := self._pace.due(now):
            self._probes.append(self._echoes)
        return is_due

    def hear_echo(self, sent_at: float, time: float) -> None:
        """Take two readings of the vehicle's clock, as it was last heard then and now."""
        self._echoes += 1
        self._delays.append(max(time - sent_at, 0.0))
        self.delay = max(median(self._delays), min(list(self._delays)[-2:]))

    def check(self, faster: str, is_armed: bool) -> Check:
        """`faster` is how to raise the rate. A flight does not wait for a measurement."""
        span = self._positions[-1] - self._positions[0] if self._positions else 0.0
        if span < _SHORTEST or len(self._probes) < _FEWEST_PROBES:
            return Check("link", "" if is_armed else "measuring the link's rate and delay")
        rate = (len(self._positions) - 1) / span
        answered = min((self._echoes - self._probes[0]) / len(self._probes), 1.0)
        # A trouble has no measured figure in it, or each new measurement would be a new fault.
        trouble = ""
        if rate < LEAST_RATE:
            trouble = f"fewer than {LEAST_RATE:g} positions a second arrive; {faster}"
        elif self.delay > MOST_DELAY:
            trouble = f"its link takes over {MOST_DELAY:g} s there and back; {_NEARER}"
        elif answered < _LEAST_ANSWERED:
            trouble = f"most messages to it are lost; {_NEARER}"
        found = f"{math.floor(rate)} positions a second, {self.delay:.2f} s there and back"
        return Check("link", trouble, f"{found}, {answered:.0%} answered")
