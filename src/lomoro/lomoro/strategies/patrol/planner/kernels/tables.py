"""The layout of a sweeping problem."""

from typing import NamedTuple

import numpy as np

from lomoro.compiling import by_reference
from lomoro.kernels.records import record

MOST_WAYPOINTS = 12

SWEEPER = record("x y vx vy speed acceleration sight delay flight homing", "waypoints steps")
"""A UAV as its plan begins. It sets off after `delay` seconds, and must be over a station within
`flight` seconds, at the speed `homing`. Its path has `steps` steps."""


@by_reference
class SweepTables(NamedTuple):
    uavs: np.ndarray
    waypoints: np.ndarray
    """By UAV, number and axis."""
    paths: np.ndarray
    """By UAV and step: x, y, vx, vy, and the number of the waypoint that it is bound for."""
    places: np.ndarray
    """By target, step, axis and sample."""
    boxes: np.ndarray
    """By target and step: west, south, east and north of the samples."""
    extents: np.ndarray
    """By target: the box round all its `boxes`."""
    values: np.ndarray
    """By target and step: what it is worth to see one sample then."""
    claims: np.ndarray
    """By UAV, target and sample: the most that the UAV's path earns from it."""
    has_claims: np.ndarray
    """By UAV and target. Few are true, and the other rows of `claims` are never read."""
    others: np.ndarray
    """By target and sample: the most that any UAV earns from it but the one being planned."""
    earned: np.ndarray
    """By target and sample, for the path being tried."""
    near: np.ndarray
    """The targets that the UAV being planned can reach."""
    appeal: np.ndarray
    """For each of those, what is left to earn from it and those before it."""
    touched: np.ndarray
    """For each of those, whether the path being tried comes near."""
    trial: np.ndarray
    """The waypoints being tried."""
    homes: np.ndarray
    """By station, corner of its path and axis. It is taken to be at the farthest."""
    walls: np.ndarray
    corners: np.ndarray
    corner_distances: np.ndarray
    rng: np.ndarray
    step: float
