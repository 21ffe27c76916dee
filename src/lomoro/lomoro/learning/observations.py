"""What a policy is shown of one replan. All of it comes from the planner's own problem."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from lomoro.kernels.records import Floats
from lomoro.strategies.patrol.draft import PatrolDraft
from lomoro.strategies.patrol.planner.problem import PatrolProblem, PatrolUav

OWN = ("can_work", "at_work", "charge", "x", "y", "east", "north", "fleet_at_work")
TARGET = (
    *("present", "x", "y", "distance", "age", "spread", "top_speed", "priority", "in_sight"),
    *("sought_by_me", "sought_by_others", "nearest_is_me"),
)
PEER = ("present", "x", "y")
PEERS = 3
LIMIT = 2.0
"""No value is farther from 0."""

Observations = NDArray[np.float32]


def size_of(slots: int) -> int:
    return len(OWN) + slots * len(TARGET) + PEERS * len(PEER)


@dataclass(frozen=True)
class Observed:
    rows: Observations
    """One for each UAV of the mission, in its order. That of an unavailable UAV is all 0."""
    slots: dict[str, list[str]]
    """By UAV, the names of the targets in its row."""


def observe(problem: PatrolProblem, draft: PatrolDraft, slots: int) -> Observed:
    """Each UAV is shown itself, its `slots` nearest targets, and its nearest peers at work."""
    mission, uavs, names = problem.mission, problem.uavs, list(problem.beliefs)
    west, south, east, north = mission.roads.bounds
    radius = max(math.hypot(east - west, north - south) / 2, 1.0)
    middle = np.array([west + east, south + north]) / 2
    places = (np.reshape([uav.position for uav in uavs], (-1, 2)) - middle) / radius
    at_work = np.array([uav.is_at_work for uav in uavs], bool)
    can_work = np.array([uav in draft.uavs for uav in uavs], bool)

    own = np.zeros((len(uavs), len(OWN)))
    own[:, 0], own[:, 1], own[:, 3:5] = can_work, at_work, places
    own[:, 2] = [_share_of_charge(uav) for uav in uavs]
    own[:, 5:7] = np.reshape([np.divide(u.velocity, u.envelope.speed) for u in uavs], (-1, 2))
    own[:, 7] = at_work.sum() / len(mission.uavs)

    believed = [belief.course.at(problem.time) for belief in problem.beliefs.values()]
    targets = _offsets(places, (np.reshape(believed, (-1, 2)) - middle) / radius, len(TARGET))
    targets[..., 3] = distances = np.hypot(targets[..., 1], targets[..., 2])
    targets[..., 4:9] = _beliefs(problem, radius)
    seeks = np.array([[uav.seeks == name for name in names] for uav in uavs], float)
    targets[..., 9] = seeks = seeks.reshape(distances.shape)
    targets[..., 10] = seeks.sum(0) - seeks
    distances_of_able = np.where(can_work[:, None], distances, np.inf)
    targets[..., 11] = distances == distances_of_able.min(0, initial=np.inf)
    nearest, order = _nearest(targets, slots)

    peers = _offsets(places, places, len(PEER))
    peers[:, ~at_work] = peers[np.diag_indices(len(uavs))] = 0.0

    rows = np.zeros((len(mission.uavs), size_of(slots)), np.float32)
    numbers = {name: number for number, name in enumerate(mission.uavs)}
    filled = np.hstack([own, nearest, _nearest(peers, PEERS)[0]])
    rows[[numbers[uav.name] for uav in uavs]] = filled.clip(-LIMIT, LIMIT)
    listed = {uav.name: [names[k] for k in row] for uav, row in zip(uavs, order, strict=True)}
    return Observed(rows, listed)


def _share_of_charge(uav: PatrolUav) -> float:
    kind = uav.envelope
    return (uav.battery - kind.floor) / (kind.capacity - kind.floor)


def _beliefs(problem: PatrolProblem, radius: float) -> Floats:
    """Return the values of each target that are the same for every UAV."""
    briefings, rows = problem.briefings, []
    highest = max((abs(each.priority) for each in briefings.values()), default=0.0) or 1.0
    for name, belief in problem.beliefs.items():
        age = 1 - (belief.due - problem.time) / belief.max_gap
        spread = math.sqrt(np.var(belief.places, 0).sum()) / radius if belief.places else 0.0
        top_speed = briefings[name].speed_range[1] / problem.kinds.usual.speed
        priority = briefings[name].priority / highest
        rows.append((age, spread, top_speed, priority, name in problem.in_sight))
    return np.reshape(rows, (-1, 5))


def _offsets(origins: Floats, places: Floats, width: int) -> Floats:
    """Return a row for each origin and place, which begins with 1 and the way between them."""
    table = np.zeros((len(origins), len(places), width))
    table[..., 0], table[..., 1:3] = 1.0, places - origins[:, None]
    return table


def _nearest(table: Floats, count: int) -> tuple[Floats, list[list[int]]]:
    """Return each origin's `count` nearest rows end to end, padded with 0, and their numbers."""
    distances = np.where(table[..., 0] > 0, np.hypot(table[..., 1], table[..., 2]), np.inf)
    order = distances.argsort(1, kind="stable")[:, :count]
    padded = np.zeros((len(table), count, table.shape[2]))
    padded[:, : order.shape[1]] = np.take_along_axis(table, order[..., None], 1)
    return padded.reshape(len(table), count * table.shape[2]), order.tolist()
