"""What a policy may ask of each UAV: one number for where to fly, and one for where to look."""

import math

import numpy as np
from numpy.typing import ArrayLike, NDArray

from lomoro.learning.observations import Observed
from lomoro.model.geometry import shifted
from lomoro.strategies.patrol.draft import PatrolDraft
from lomoro.strategies.patrol.planner.base import PatrolPlan
from lomoro.strategies.patrol.planner.problem import PatrolProblem

REST, HOLD = 0, 1
HEADINGS = range(2, 10)
"""East, north-east, north, and so on."""
SEEK = HEADINGS.stop
"""`SEEK + k` seeks the target in slot k."""
LOOK = 1
"""`LOOK + k` looks at the target in slot k. With 0, the stack aims the camera."""

_LEG = 2.0  # periods of flight along a heading, so that a UAV does not brake before the next


def choices(slots: int) -> list[int]:
    """Return how many there are of where to fly, and of where to look."""
    return [SEEK + slots, LOOK + slots]


def checked(actions: ArrayLike, uavs: int, slots: int) -> NDArray[np.int64]:
    """Return a row for each UAV, or raise a `ValueError`."""
    given, limits = np.asarray(actions), choices(slots)
    if given.size != 2 * uavs:
        raise ValueError(f"give two numbers for each of the {uavs} UAVs, not {given.size} in all")
    rows = given.reshape(uavs, 2)
    if not np.all((rows >= 0) & (rows < limits) & (rows == np.floor(rows))):
        raise ValueError(
            f"an action is two whole numbers, from 0 to {limits[0] - 1} and to {limits[1] - 1}"
        )
    return rows.astype(np.int64)


def carry_out(
    problem: PatrolProblem,
    draft: PatrolDraft,
    observed: Observed,
    actions: NDArray[np.int64],
    period: float,
) -> PatrolPlan:
    """A UAV that must charge, or that is sent to an empty slot, rests."""
    by_name = dict(zip(problem.mission.uavs, actions.tolist(), strict=True))
    for uav in draft.uavs:
        (fly, look), targets = by_name[uav.name], observed.slots[uav.name]
        if fly == HOLD:
            draft.fly(uav)
        elif fly in HEADINGS:
            angle = math.tau * HEADINGS.index(fly) / len(HEADINGS)
            metres = _LEG * period * uav.envelope.speed
            draft.fly(uav, shifted(uav.position, (math.cos(angle), math.sin(angle)), metres))
        elif 0 <= fly - SEEK < len(targets):
            draft.seek(uav, targets[fly - SEEK])
        if 0 <= look - LOOK < len(targets):
            draft.look(uav, targets[look - LOOK])
    return draft.plan()
