"""Built-in traffic: those whom the simulator itself moves along the roads."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from lomoro.audit.truth import Pass
from lomoro.model.geometry import Point
from lomoro.model.roads import Lane, RoadNetwork
from lomoro.scenario.movers import Habits, Mover
from lomoro.scenario.starts import Start


@dataclass(slots=True)
class _Progress:
    """A mover is `along` its lane at `since`, and keeps its speed to the lane's end or `until`."""

    rng: np.random.Generator
    speed_range: tuple[float, float]
    habits: Habits | None
    lane: Lane
    along: float
    since: float
    speed: float
    until: float = math.inf

    def along_at(self, time: float) -> float:
        return self.along + self.speed * (time - self.since)


class RoadTraffic:
    def __init__(self, roads: RoadNetwork) -> None:
        self._roads = roads
        self._movers: dict[str, _Progress] = {}

    @property
    def present(self) -> tuple[str, ...]:
        return tuple(self._movers)

    def add(self, name: str, spec: Mover, start: Start, time: float) -> Point:
        """Put one on the roads, and return its velocity."""
        lane, along, speed, rng = start
        habits = (spec.habits or Habits()) if spec.stops else None
        until = time + rng.exponential(1 / _rates(habits).sum()) if habits else math.inf
        self._movers[name] = _Progress(rng, spec.paces, habits, lane, along, time, speed, until)
        east, north = lane.line.heading_at(along)
        return east * speed, north * speed

    def remove(self, name: str) -> None:
        del self._movers[name]

    def turn_round(self, name: str, time: float) -> None:
        mover = self._movers[name]
        along = mover.along_at(time)
        east, north = mover.lane.line.heading_at(along)
        mover.lane, foot = min(
            self._roads.near(mover.lane.line.point_at(along)),
            key=lambda place: place[1].heading[0] * east + place[1].heading[1] * north,
        )
        mover.along, mover.since = foot.along, time

    def advance(self, time: float) -> tuple[NDArray[np.float64], tuple[Pass, ...]]:
        """Return every target's position at `time`, and the junctions passed on the way."""
        positions, passes = [], []
        for name, mover in self._movers.items():
            while True:
                if mover.along_at(min(time, mover.until)) > mover.lane.line.length:
                    passes += self._leave_lane(name, mover)
                elif mover.habits and mover.until <= time:
                    self._follow_habit(name, mover, mover.habits)
                else:
                    break
            positions.append(mover.lane.line.point_at(mover.along_at(time)))
        return np.array(positions).reshape(-1, 2), tuple(passes)

    def _leave_lane(self, name: str, mover: _Progress) -> list[Pass]:
        lane, choices = mover.lane, self._roads.onward(mover.lane)
        mover.since += (lane.line.length - mover.along) / mover.speed
        mover.along = 0.0
        if not choices:
            return []
        if mover.habits:
            headings = np.array([each.line.heading_at(0.0) for each in choices])
            odds = mover.habits.straight_on ** (headings @ lane.line.heading_at(lane.line.length))
            mover.lane = choices[mover.rng.choice(len(choices), p=odds / odds.sum())]
        else:
            mover.lane = choices[mover.rng.integers(len(choices))]
            mover.speed = float(mover.rng.uniform(*mover.speed_range))
        return [Pass(name, mover.since, lane.index)]

    def _follow_habit(self, name: str, mover: _Progress, habits: Habits) -> None:
        """Stop, turn back, or take a new pace, as it does after every stop."""
        rng, rates = mover.rng, _rates(habits)
        mover.along, mover.since = mover.along_at(mover.until), mover.until
        habit = rng.choice(["stop", "pace", "turn"], p=rates / rates.sum()) if mover.speed else ""
        if habit == "stop":
            mover.speed = 0.0
            mover.until += math.exp(rng.uniform(*np.log(habits.stop_for)))
            return
        if habit == "turn":
            self.turn_round(name, mover.since)
        else:
            mover.speed = float(rng.uniform(*mover.speed_range))
        mover.until += rng.exponential(1 / rates.sum())


def _rates(habits: Habits) -> NDArray[np.float64]:
    """Return the stops, changes of pace and U-turns in a second on the move."""
    means = habits.stop_every, habits.change_pace_every, habits.turn_back_every
    return np.array([1 / mean for mean in means])
