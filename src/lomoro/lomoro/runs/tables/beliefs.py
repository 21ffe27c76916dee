"""Where the planner thought that targets might be: thinned out, and as `beliefs.csv`."""

import math
from collections.abc import Mapping
from pathlib import Path
from typing import NamedTuple

from lomoro.model.geometry import Point
from lomoro.model.target import Belief
from lomoro.runs.tables.rows import numbers_of, read_rows, text_of

COLUMNS = ["t", "id", "lost", "places"]

_GLANCE = 1.0  # seconds between looks at the beliefs, which change about that often
_SAMPLES_PER_GAP = 36  # enough to see a belief spread between two watches
_MOST_PLACES = 32


class BeliefSample(NamedTuple):
    """It holds until the next of its target. Without places, the target's position is known."""

    time: float
    target: str
    lost: bool
    places: tuple[Point, ...]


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
            turned = (belief.lost, bool(places)) != (last.lost, bool(last.places))
            if turned or (stale and places != last.places):
                news.append(BeliefSample(time, name, belief.lost, places))
        latest = self._latest | {each.target: each for each in news}
        self._latest = {name: each for name, each in latest.items() if each.lost or each.places}
        return news


def read_beliefs(path: Path, until: float) -> list[BeliefSample]:
    def sample(time: float, name: str, lost: str, places: str) -> BeliefSample:
        return BeliefSample(time, text_of(name), bool(int(lost)), numbers_of(places, 2))

    return read_rows(path, COLUMNS, sample, until)
