"""Where a lost target can be: particles on the roads, thinned by every empty look."""

from dataclasses import dataclass

import numpy as np

from lomoro.model.geometry import Course, Point
from lomoro.model.roads import Lane, RoadNetwork
from lomoro.strategies.visits.tracker.hypothesis import Hypothesis

_PARTICLES = 120
_STALE = 0.1  # of a footprint: how far the particles may have driven before a look moves them on
_ARRIVING = 4  # footprints of flight that any look costs, so that the nearest place may not win


@dataclass(slots=True, eq=False)
class _Particle:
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
    """A target that is `off_course` was not where its road led, so it may have turned round."""

    def __init__(self, roads: RoadNetwork, last: Hypothesis, now: float, off_course: bool) -> None:
        self._roads, self._last, self._time = roads, last, now
        self._rng = np.random.default_rng(0)
        self._particles = [self._sample(off_course) for _ in range(_PARTICLES)]
        self._places = self._locate()
        self._best: _Particle | None = None
        self._looked_at = last.position(now)
        self.began, self.attempt = now, 0
        """`attempt` rises whenever the place to look changes."""

    @classmethod
    def restored(cls, roads: RoadNetwork, last: Hypothesis, saved: SavedSearch) -> "Search":
        search = cls(roads, last, saved.time, off_course=False)
        search.began, search.attempt = saved.began, saved.attempt
        search._particles = [_Particle(roads.lanes[lane], *rest) for lane, *rest in saved.guesses]
        search._best = None if saved.best is None else search._particles[saved.best]
        search._places, search._looked_at = search._locate(), saved.looked_at
        return search

    def saved(self) -> SavedSearch:
        particles = [
            (particle.lane.index, particle.along, particle.speed) for particle in self._particles
        ]
        best = self._particles.index(self._best) if self._best else None
        return SavedSearch(self.began, self._time, self.attempt, particles, best, self._looked_at)

    @property
    def places(self) -> tuple[Point, ...]:
        return tuple(dict.fromkeys(map(tuple, self._places.round(1).tolist())))

    def advance(self, now: float) -> None:
        lane = self._best.lane if self._best else None
        for particle in self._particles:
            self._drive(particle, now - self._time)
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
        self._particles = [
            particle for particle, kept in zip(self._particles, outside, strict=True) if kept
        ]
        self._particles = self._particles or [
            self._sample(off_course=True) for _ in range(_PARTICLES)
        ]
        self._places = self._locate()
        if self._best and self._best not in self._particles:
            self._best, self.attempt = None, self.attempt + 1

    def best_course(self, footprint: float) -> Course:
        """Return the way of the particle that has most others round it, for least flying."""
        if self._best is None:
            apart = np.linalg.norm(self._places[:, None] - self._places[None], axis=2)
            effort = _ARRIVING * footprint + np.hypot(*(self._places - self._looked_at).T)
            self._best = self._particles[int(((apart < footprint).sum(1) / effort).argmax())]
        best = self._best
        return Course.along(best.lane.line, best.along, self._time, best.speed)

    def _sample(self, off_course: bool) -> _Particle:
        last, elapsed = self._last, max(self._time - self._last.time, 0.0)
        particle = _Particle(last.lane, last.along, float(self._rng.uniform(*last.speeds)))
        turns_after = float(self._rng.uniform(0.0, elapsed)) if off_course else elapsed
        self._drive(particle, turns_after)
        if off_course:
            ways = self._roads.near(particle.lane.line.point_at(particle.along))
            particle.lane, foot = ways[self._rng.integers(len(ways))]
            particle.along = foot.along
            self._drive(particle, elapsed - turns_after)
        return particle

    def _drive(self, particle: _Particle, seconds: float) -> None:
        particle.along += particle.speed * seconds
        while particle.along > particle.lane.line.length:
            particle.along -= particle.lane.line.length
            if lanes := self._roads.onward(particle.lane):
                particle.lane = lanes[self._rng.integers(len(lanes))]
                particle.speed = float(self._rng.uniform(*self._last.speed_range))

    def _locate(self) -> np.ndarray:
        return np.array(
            [particle.lane.line.point_at(particle.along) for particle in self._particles]
        )
