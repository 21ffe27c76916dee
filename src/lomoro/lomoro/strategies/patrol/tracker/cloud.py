"""Where one target that is out of sight may be."""

import numpy as np

from lomoro.perception.kalman import Fix
from lomoro.strategies.patrol.tracker.departure import departures
from lomoro.strategies.patrol.tracker.graph import PieceGraph
from lomoro.strategies.patrol.tracker.kernels import cloud as kernels
from lomoro.strategies.patrol.tracker.kernels.tables import PARTICLE
from lomoro.strategies.patrol.tracker.looks import LookLog

SAMPLES = 128
"""How many particles a cloud always has, and a forecast shows."""
_SPARE = 64  # more, so that not every look calls for new ones
_MOST_TRIES = 4096  # for one refill; a belief that fails to fill on these has been swept empty
_WIDER = 1.25  # by which the top speed grows each time that a belief is swept empty again
_WIDEST = 2.5  # times the stated top speed


class Cloud:
    """Particles that set out from one fix. `habits` is a table of one row."""

    def __init__(
        self,
        graph: PieceGraph,
        looks: LookLog,
        fix: Fix,
        habits: np.ndarray,
        rng: np.random.Generator,
    ) -> None:
        self._pieces, self._looks, self._rng = graph.pieces, looks, rng
        self._fix, self._habits = fix, habits
        self._speed_limit = _WIDEST * habits["fastest"][0]
        self._starts = departures(graph, fix, habits[0])
        self._particles, self._count = np.zeros(SAMPLES + _SPARE, PARTICLE), 0
        self.time = max(looks.time, fix.time)
        self.swept_empty = False
        """Whether the target was not in any place to which its habits could have led it."""
        self._refill()

    @property
    def places(self) -> np.ndarray:
        """Rows of x and y at `time`, all equally likely."""
        return np.array([self._particles["x"][:SAMPLES], self._particles["y"][:SAMPLES]]).T

    def catch_up(self) -> float:
        """Move on to the time of the latest looks, and return the share that they left."""
        if self._looks.time <= self.time:
            return 1.0
        since, self.time, before = self.time, self._looks.time, self._count
        self._count = kernels.advance(
            self._particles,
            self._count,
            self._pieces,
            self._habits,
            self._looks_since(since),
            since,
            self.time,
            self._looks.stride,
        )
        left = (self._count + 1) / (before + 1)
        if self._count < SAMPLES:
            self._refill()
        return left

    def foresee(self, times: np.ndarray) -> np.ndarray:
        """Return where each particle will be, by time, axis and particle."""
        places = np.empty((len(times), 2, SAMPLES), np.float32)
        particles, ahead = self._particles[:SAMPLES].copy(), times - self.time
        kernels.foresee(particles, self._pieces, self._habits, ahead, self._looks.stride, places)
        return places

    def _looks_since(self, time: float) -> np.ndarray:
        habits = self._habits[0]
        reach = habits["fastest"] * (self.time - self._fix.time)
        reach += 4 * (habits["position_spread"] + habits["sidestep"])
        # The tick in which it was last detected is no empty look.
        time = max(time, self._fix.time + self._looks.tick)
        return self._looks.since(time, self._fix.position, reach)

    def _refill(self) -> None:
        looks = self._looks_since(self._fix.time)
        self._draw(looks)
        if self._count < SAMPLES:
            self._widen()
            self._draw(looks)
        # Where UAVs see all that there is, as on a tiny map, the oldest looks are given up.
        while self._count < SAMPLES:
            looks = looks[(len(looks) + 1) // 2 :]
            self._draw(looks)

    def _draw(self, looks: np.ndarray) -> None:
        # The longer ago the fix, the longer the strides, so that the work stays bounded.
        stride = max(self._looks.stride, (self.time - self._fix.time) / 100)
        self._count = kernels.refill(
            self._particles,
            self._count,
            self._pieces,
            self._habits,
            self._starts,
            looks,
            self._fix.time,
            self.time,
            stride,
            int(self._rng.integers(2**62)),
            _MOST_TRIES,
        )

    def _widen(self) -> None:
        """First doubt the target's habits, then the fix itself and the speed that it was given."""
        habits = self._habits[0]
        if self.swept_empty:
            habits["fastest"] = min(_WIDER * habits["fastest"], self._speed_limit)
            habits["position_spread"] += habits["sidestep"]
        habits["erratic"], self.swept_empty = 1.0, True
