"""Where the planner thought that targets might be: thinned out, and as `beliefs.csv`."""

import math
from collections.abc import Mapping
from typing import NamedTuple

from lomoro.model.geometry import Point
from lomoro.model.target import Belief
from lomoro.runs.tables.rows import Table, finite, flag, points, text_of

_GLANCE = 1.0  # seconds between looks at the beliefs, which change about that often
_SAMPLES_PER_GAP = 36  # enough to see a belief spread between two watches
_MOST_PLACES = 32


class BeliefSample(NamedTuple):
    """It holds until the next of its target. Without places, the target's position is known."""

    time: float
    target: str
    lost: bool
    places: tuple[Point, ...]
    late_chance: float | None = None
    """The chance that the next watch is late, as the planner stated it."""
    found_chance: float | None = None
    """Until a missing target is found: the chance that the search would have found it by now."""

    @property
    def is_blank(self) -> bool:
        return not (self.lost or self.places) and self.late_chance is None

    @property
    def state(self) -> tuple[bool, ...]:
        """Whether it is lost, out of sight and searched for. A change of these is always kept."""
        return self.lost, bool(self.places), self.found_chance is not None


class BeliefSampler:
    def __init__(self) -> None:
        self._next_glance = -math.inf
        self._latest: dict[str, BeliefSample] = {}

    def wants(self, time: float) -> bool:
        return time >= self._next_glance

    def sample(self, time: float, beliefs: Mapping[str, Belief]) -> list[BeliefSample]:
        """Return what is worth keeping: targets that go out of sight, spread, or are found."""
        self._next_glance = time + _GLANCE - 1e-6
        news = [BeliefSample(time, name, False, ()) for name in self._latest if name not in beliefs]
        for name, belief in beliefs.items():
            last = self._latest.get(name) or BeliefSample(time, name, False, ())
            stale = time >= last.time + belief.max_gap / _SAMPLES_PER_GAP - 1e-6
            places = belief.places[:: math.ceil(len(belief.places) / _MOST_PLACES) or 1]
            chances = belief.late_chance, belief.found_chance
            sample = BeliefSample(time, name, belief.lost, places, *chances)
            changed = sample._replace(time=last.time) != last
            if sample.state != last.state or (changed and (stale or name not in self._latest)):
                news.append(sample)
        latest = self._latest | {each.target: each for each in news}
        self._latest = {name: each for name, each in latest.items() if not each.is_blank}
        return news


def _chance(cell: str) -> float | None:
    return finite(cell) if cell else None


BELIEFS = Table(
    "beliefs.csv",
    BeliefSample,
    t=finite,
    id=text_of,
    lost=flag,
    places=points,
    late_chance=_chance,
    found_chance=_chance,
)
