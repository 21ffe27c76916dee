"""Where the planner thought that targets might be: thinned out, and as `beliefs.csv`."""

import csv
import math
from collections.abc import Mapping
from pathlib import Path
from typing import NamedTuple

from lomoro.errors import InputError
from lomoro.model.geometry import Point
from lomoro.model.target import Belief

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
    """A folder need not have the file."""
    if not path.is_file():
        return []
    samples = []
    with path.open(encoding="utf-8-sig", errors="replace", newline="") as file:
        reader = csv.reader(file)
        try:
            if next(reader, COLUMNS) != COLUMNS:
                raise ValueError
            for stamp, name, lost, cell in filter(None, reader):
                time, numbers = float(stamp), [float(word) for word in cell.split()]
                if not math.isfinite(time + sum(numbers)):
                    raise ValueError
                if time > until:
                    break
                places = tuple(zip(numbers[::2], numbers[1::2], strict=True))
                samples.append(BeliefSample(time, name.removeprefix("'"), bool(int(lost)), places))
        except (ValueError, csv.Error):
            raise InputError(
                f"{path}:{reader.line_num}: is not a row of {','.join(COLUMNS)}; "
                "delete the file for a report without beliefs"
            ) from None
    return samples
