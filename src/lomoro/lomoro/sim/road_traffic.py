"""Targets that the simulator moves along the roads."""

import math
from dataclasses import dataclass

import numpy as np

from lomoro.audit.truth import Pass
from lomoro.model.geometry import Point
from lomoro.model.mission import Mission
from lomoro.model.roads import Lane
from lomoro.scenario.schema import TargetSpec


@dataclass(slots=True)
class _Mover:
    """A target is `along` its lane at `since`, and keeps its speed to the lane's end."""

    rng: np.random.Generator
    speed_range: tuple[float, float]
    lane: Lane
    along: float
    since: float
    speed: float

    def along_at(self, time: float) -> float:
        return self.along + self.speed * (time - self.since)


class RoadTraffic:
    def __init__(self, mission: Mission) -> None:
        self._roads = mission.roads
        self._horizon = mission.planner.horizon or mission.horizon
        self._movers: dict[str, _Mover] = {}

    @property
    def present(self) -> tuple[str, ...]:
        return tuple(self._movers)

    def add(
        self, name: str, spec: TargetSpec, time: float, rng: np.random.Generator
    ) -> tuple[Point, Point]:
        """Put one on the roads, and return its position and velocity."""
        speed = float(rng.uniform(*spec.speed_range))
        if spec.position is None:
            lane, along = self._random_place(rng, clear_ahead=speed * self._horizon)
        else:
            lane, along = self._place_near(spec.position, spec.toward, rng)
        self._movers[name] = _Mover(rng, spec.speed_range, lane, along, time, speed)
        east, north = lane.line.heading_at(along)
        return lane.line.point_at(along), (east * speed, north * speed)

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

    def advance(self, time: float) -> tuple[np.ndarray, tuple[Pass, ...]]:
        """Return every target's position at `time`, and the junctions passed on the way."""
        positions, passes = [], []
        for name, mover in self._movers.items():
            while (along := mover.along_at(time)) > mover.lane.line.length:
                mover.since += (mover.lane.line.length - mover.along) / mover.speed
                mover.along = 0.0
                if choices := self._roads.onward(mover.lane):
                    passes.append(Pass(name, mover.since, mover.lane.index))
                    mover.lane = choices[mover.rng.integers(len(choices))]
                    mover.speed = float(mover.rng.uniform(*mover.speed_range))
            positions.append(mover.lane.line.point_at(along))
        return np.array(positions).reshape(-1, 2), tuple(passes)

    def _random_place(self, rng: np.random.Generator, clear_ahead: float) -> tuple[Lane, float]:
        lanes = self._roads.lanes
        room = np.array([ln.line.length - (clear_ahead if ln.junction else 0.0) for ln in lanes])
        if room.max() <= 0:
            return lanes[int(room.argmax())], 0.01 * lanes[int(room.argmax())].line.length
        room = room.clip(min=0.0)
        index = int(rng.choice(len(lanes), p=room / room.sum()))
        return lanes[index], float(rng.uniform(0.0, room[index]))

    def _place_near(
        self, position: Point, toward: Point | None, rng: np.random.Generator
    ) -> tuple[Lane, float]:
        places = self._roads.near(position)
        # A target put on a node leaves it, rather than passing it at the instant it appears.
        places = [(ln, ft) for ln, ft in places if ft.along < ln.line.length - 1e-9] or places
        if toward is None:
            lane, foot = places[rng.integers(len(places))]
            return lane, foot.along
        east, north = toward[0] - position[0], toward[1] - position[1]
        lane, foot = min(
            places,
            key=lambda place: (
                round(math.dist(place[0].road_end_ahead(place[1].along), toward), 6),
                -(place[1].heading[0] * east + place[1].heading[1] * north),
            ),
        )
        return lane, foot.along
