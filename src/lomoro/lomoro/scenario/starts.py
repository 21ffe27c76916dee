"""Where built-in traffic starts. The simulator puts it there, and `check` judges the same place."""

import math
from typing import NamedTuple

import numpy as np

from lomoro.model.geometry import Point, Polyline, shifted
from lomoro.model.mission import Mission
from lomoro.model.roads import Lane, RoadNetwork
from lomoro.scenario.movers import Mover, TargetSpec

_NO_ROAD = -1  # the number of the lane on which a fixed place stands


class Start(NamedTuple):
    lane: Lane
    along: float
    speed: float
    rng: np.random.Generator
    """For all that the mover chooses from here on."""

    @property
    def position(self) -> Point:
        return self.lane.line.point_at(self.along)


def target_start(mission: Mission, spec: Mover, seed: int, number: int) -> Start:
    """Return the start of the target that has `number` others before it."""
    # A stream of its own, so that a target's way does not depend on any other's.
    rng = np.random.default_rng([seed, 0, number])
    return draw_start(mission.roads, spec, rng, mission.planner.horizon or mission.horizon)


def draw_start(
    roads: RoadNetwork, spec: Mover, rng: np.random.Generator, horizon: float = 0.0
) -> Start:
    """If it is placed at random and keeps its speed, its first junction is `horizon` s away."""
    speed = float(rng.uniform(*spec.paces))
    if spec.position is not None and spec.is_place:
        line = Polyline([spec.position, shifted(spec.position, (1.0, 0.0))])
        lane, along = Lane(_NO_ROAD, _NO_ROAD, line, None, False), 0.0
    elif isinstance(spec, TargetSpec) and spec.area:
        place = roads.inside(spec.area).interpolate(rng.random(), normalized=True)
        lane, along = _place_near(roads, (place.x, place.y), None, rng)
    elif spec.position is None:
        lane, along = _random_place(roads, rng, 0.0 if spec.stops else speed * horizon)
    else:
        lane, along = _place_near(roads, spec.position, spec.toward, rng)
    return Start(lane, along, speed, rng)


def _random_place(
    roads: RoadNetwork, rng: np.random.Generator, clear_ahead: float
) -> tuple[Lane, float]:
    lanes = roads.lanes
    room = np.array([ln.line.length - (clear_ahead if ln.junction else 0.0) for ln in lanes])
    if room.max() <= 0:
        return lanes[int(room.argmax())], 0.01 * lanes[int(room.argmax())].line.length
    room = room.clip(min=0.0)
    index = int(rng.choice(len(lanes), p=room / room.sum()))
    return lanes[index], float(rng.uniform(0.0, room[index]))


def _place_near(
    roads: RoadNetwork, position: Point, toward: Point | None, rng: np.random.Generator
) -> tuple[Lane, float]:
    places = roads.near(position)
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
