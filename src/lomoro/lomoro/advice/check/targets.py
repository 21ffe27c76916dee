"""The targets of a scenario as they are known before take-off: all but those of a live SUMO."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from lomoro.model.geometry import Point
from lomoro.scenario.movers import TargetGroup, TargetSpec
from lomoro.scenario.scenario import Scenario
from lomoro.scenario.starts import Start, target_start


@dataclass(frozen=True, slots=True, eq=False)
class KnownTarget:
    name: str
    spec: TargetSpec
    enters: float
    leaves: float
    start: Start | None = None
    """Of built-in traffic, with the scenario's seed."""
    rows: np.ndarray | None = None
    """Of a track: time, x and y."""

    @property
    def is_real(self) -> bool:
        return self.spec.is_real or self.rows is not None

    @property
    def is_fixed(self) -> bool:
        """Whether it is a place, which stays where it is put."""
        return self.spec.is_place

    @property
    def is_missing(self) -> bool:
        """Whether it begins with a search."""
        return bool(self.spec.area or self.spec.age)

    @property
    def top_speed(self) -> float:
        return self.spec.speed_range[1]

    @property
    def first_place(self) -> Point:
        if self.start:
            return self.start.position
        x, y = self.places_at(np.array([self.enters]))[0].tolist()
        return x, y

    def places_at(self, times: np.ndarray) -> np.ndarray:
        """Return rows of x and y on its track."""
        assert self.rows is not None
        return np.column_stack([np.interp(times, self.rows[:, 0], self.rows[:, k]) for k in (1, 2)])

    def trail(self, spacing: float, most: int) -> tuple[np.ndarray, np.ndarray]:
        """Return times at which it has moved no more than about `spacing`, and its places then."""
        count = (self.leaves - self.enters) * self.top_speed / spacing
        times = np.linspace(self.enters, self.leaves, min(math.ceil(count), most) + 2)
        return times, self.places_at(times)


def known_targets(scenario: Scenario) -> list[KnownTarget]:
    """Return those that are present at some time of the mission."""
    targets = [target for group in scenario.targets for target in recorded_targets(group)]
    events = sorted(scenario.events, key=lambda event: event.at)
    built_in = [(0.0, spec) for spec in scenario.first_targets]
    built_in += [(event.at, event.add_target) for event in events if event.add_target]
    for number, (time, spec) in enumerate(built_in, start=len(targets)):
        name = spec.id or f"target_{number + 1}"
        start = target_start(scenario.mission, spec, scenario.seed, number)
        targets.append(KnownTarget(name, spec, time, math.inf, start))
    removed = {event.remove_target: event.at for event in events}
    ends = [min(t.leaves, removed.get(t.name, math.inf), scenario.duration) for t in targets]
    return [replace(t, leaves=end) for t, end in zip(targets, ends, strict=True) if t.enters < end]


def recorded_targets(group: TargetGroup) -> list[KnownTarget]:
    return [
        KnownTarget(name, group, max(rows[0, 0], 0.0), rows[-1, 0], rows=rows)
        for name, rows in (group.tracks.rows.items() if group.tracks else ())
    ]


def most_at_once(targets: Sequence[KnownTarget]) -> list[KnownTarget]:
    """Return those that are present when most are."""
    enters, leaves = (np.sort([getattr(t, key) for t in targets]) for key in ("enters", "leaves"))
    present = np.searchsorted(enters, enters, "right") - np.searchsorted(leaves, enters, "right")
    moment = enters[present.argmax()] if targets else 0.0
    return [target for target in targets if target.enters <= moment < target.leaves]
