"""When the simulated clock may move on. It is told the wall's time, and reads no clock itself."""

import math
from collections.abc import Iterable

_CATCH_UP = 0.5  # wall-clock seconds that the clock may make up after it was held
_CAUTION = 30.0  # wall-clock seconds after a node falls silent in which the clock does not hurry


class Lockstep:
    """The clock waits for every live node, so a slow machine slows it rather than causing a miss.

    A node that holds the clock and is silent for `patience` counts as dead until it is heard again.
    """

    def __init__(self, nodes: Iterable[str], step: float, speed: float, patience: float) -> None:
        self._step, self._speed, self._patience = step, speed or math.inf, patience
        self._allowed = dict.fromkeys(nodes, -math.inf)
        self._heard_at: dict[str, float] = {}
        self._due = self._stepped_at = self._cautious_until = -math.inf
        self.dead: set[str] = set()

    @property
    def unheard(self) -> list[str]:
        """The nodes that have yet to join."""
        return [node for node in self._allowed if node not in self._heard_at]

    def hear(self, node: str, allows: float, wall: float) -> None:
        """Note that `node` is ready for the clock to run as far as `allows`."""
        self._allowed[node], self._heard_at[node] = allows, wall
        self.dead.discard(node)

    def excuse(self, node: str, until: float) -> None:
        """Let the clock run as far as `until` without `node`."""
        self._allowed[node] = until

    def set_speed(self, speed: float) -> None:
        self._speed, self._due = speed or math.inf, -math.inf

    def awaited(self, now: float) -> list[str]:
        goal = now + self._step - 1e-6
        return [n for n, allows in self._allowed.items() if allows < goal and n not in self.dead]

    def may_step(self, now: float, wall: float) -> bool:
        if self.unheard:
            return False
        for node in self.awaited(now):
            if wall < max(self._heard_at[node], self._stepped_at) + self._patience:
                return False
            self.dead.add(node)
            self._cautious_until = wall + _CAUTION
        return wall >= self._due

    def stepped(self, wall: float) -> None:
        # A restart takes wall-clock time, which must not stand for minutes of a hurried mission.
        cautious = self.dead and wall < self._cautious_until
        period = self._step / (min(self._speed, 1.0) if cautious else self._speed)
        self._due, self._stepped_at = max(self._due, wall - _CATCH_UP) + period, wall
