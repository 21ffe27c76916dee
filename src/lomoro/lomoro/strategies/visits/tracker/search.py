"""Where a lost target can be: a cloud of guesses on the roads, thinned by every empty look."""

from dataclasses import dataclass

import numpy as np

from lomoro.model.geometry import Course, Point
from lomoro.model.roads import Lane, RoadNetwork
from lomoro.strategies.visits.tracker.hypothesis import Hypothesis

_GUESSES = 120
_STALE = 0.1  # of a footprint: how far the guesses may have driven before a look moves them on
_ARRIVING = 4  # footprints of flight that any look costs, so that the nearest place may not win


@dataclass(slots=True, eq=False)
class _Guess:
    lane: Lane
    along: float
    speed: float


@dataclass(frozen=True)
class SavedSearch:
    began: float
    time: float
    attempt: int
    guesses: list[tuple[int, float, float]]
    """The lane, the distance along it and the speed of each."""
    best: int | None
    looked_at: Point


class Search:
    """If the target is `wayward` it was not where its road led, so it may have turned round."""

    def __init__(self, roads: RoadNetwork, last: Hypothesis, now: float, wayward: bool) -> None:
        self._roads, self._last, self._time = roads, last, now
        self._rng = np.random.default_rng(0)
        self._guesses = [self._guess(wayward) for _ in range(_GUESSES)]
        self._places = self._locate()
        self._best: _Guess | None = None
        self._looked_at = last.position(now)
        self.began, self.attempt = now, 0
        """`attempt` rises whenever the place to look changes."""

    @classmethod
    def restored(cls, roads: RoadNetwork, last: Hypothesis, saved: SavedSearch) -> "Search":
        search = cls(roads, last, saved.time, wayward=False)
        search.began, search.attempt = saved.began, saved.attempt
        search._guesses = [_Guess(roads.lanes[lane], *rest) for lane, *rest in saved.guesses]
        search._best = None if saved.best is None else search._guesses[saved.best]
        search._places, search._looked_at = search._locate(), saved.looked_at
        return search

    def saved(self) -> SavedSearch:
        guesses = [(guess.lane.index, guess.along, guess.speed) for guess in self._guesses]
        best = self._guesses.index(self._best) if self._best else None
        return SavedSearch(self.began, self._time, self.attempt, guesses, best, self._looked_at)

    @property
    def places(self) -> tuple[Point, ...]:
        return tuple(dict.fromkeys(map(tuple, self._places.round(1).tolist())))

    def advance(self, now: float) -> None:
        lane = self._best.lane if self._best else None
        for guess in self._guesses:
            self._drive(guess, now - self._time)
        self._time, self._places = now, self._locate()
        if self._best and self._best.lane is not lane:
            self.attempt += 1

    def rule_out(self, time: float, centre: Point, radius: float) -> None:
        if (time - self._time) * self._last.speed_range[1] > _STALE * radius:
            self.advance(time)
        outside = np.hypot(*(self._places - centre).T) > radius
        if outside.all():
            return
        self._looked_at = centre
        self._guesses = [guess for guess, kept in zip(self._guesses, outside, strict=True) if kept]
        self._guesses = self._guesses or [self._guess(wayward=True) for _ in range(_GUESSES)]
        self._places = self._locate()
        if self._best and self._best not in self._guesses:
            self._best, self.attempt = None, self.attempt + 1

    def best_course(self, footprint: float) -> Course:
        """Return the way of the guess that has most others round it, for least flying."""
        if self._best is None:
            apart = np.linalg.norm(self._places[:, None] - self._places[None], axis=2)
            effort = _ARRIVING * footprint + np.hypot(*(self._places - self._looked_at).T)
            self._best = self._guesses[int(((apart < footprint).sum(1) / effort).argmax())]
        best = self._best
        return Course.along(best.lane.line, best.along, self._time, best.speed)

    def _guess(self, wayward: bool) -> _Guess:
        last, elapsed = self._last, max(self._time - self._last.time, 0.0)
        guess = _Guess(last.lane, last.along, float(self._rng.uniform(*last.speeds)))
        turns_after = float(self._rng.uniform(0.0, elapsed)) if wayward else elapsed
        self._drive(guess, turns_after)
        if wayward:
            ways = self._roads.near(guess.lane.line.point_at(guess.along))
            guess.lane, foot = ways[self._rng.integers(len(ways))]
            guess.along = foot.along
            self._drive(guess, elapsed - turns_after)
        return guess

    def _drive(self, guess: _Guess, seconds: float) -> None:
        guess.along += guess.speed * seconds
        while guess.along > guess.lane.line.length:
            guess.along -= guess.lane.line.length
            if lanes := self._roads.onward(guess.lane):
                guess.lane = lanes[self._rng.integers(len(lanes))]
                guess.speed = float(self._rng.uniform(*self._last.speed_range))

    def _locate(self) -> np.ndarray:
        return np.array([guess.lane.line.point_at(guess.along) for guess in self._guesses])
