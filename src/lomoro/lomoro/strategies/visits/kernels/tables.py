"""The layout of a planning problem, and of its answers, as arrays of records."""

from typing import NamedTuple

import numpy as np

from lomoro.compiling import by_reference
from lomoro.kernels.records import record

UAV = record(
    "speed acceleration sight capacity floor fly_drain hover_drain takeoff_time landing_time "
    "plug_time clearing_time x y spread arrived time battery least_battery",
    "max_targets landed hovering station following has_flown",
)
"""An `Envelope` and a `Start`. `following` is the visit that continues the shift it is on."""

VISIT = record(
    "release deadline duration until worthwhile speed position_error branch_time weight haste",
    "first last target continues escort rank",
)
"""A `Visit`. Its course is the knots from `first` to `last`. `rank` counts the lower priorities.
If it has no deadline, each second that it waits costs `haste` seconds of flight."""

STATION = record("rate speed lap spread", "first last slots one_berth")
"""`slots` is 0 for no limit. One that drives repeats its course every `lap` seconds."""

LEG = record("x y arrive leave start end charged battery", "kind node")
"""One stop, or one more watch at the stop before. On the ground, charging runs from `start` to
`charged`, and `battery` is what the UAV lands with."""
GROUND, HOVER, FOLLOW, SHARED = range(4)

SLOT, BERTH = range(2)
"""The two things that can be booked at a station."""


@by_reference
class Tables(NamedTuple):
    uavs: np.ndarray
    visits: np.ndarray
    stations: np.ndarray
    knots: np.ndarray
    """Rows of t, x, y."""
    walls: np.ndarray
    """The walls round the no-fly zones, as a `wall_tree`."""
    corners: np.ndarray
    """Rows of x, y and a scratch value."""
    corner_distances: np.ndarray
    corner_cost: float
    in_use: np.ndarray
    """By SLOT or BERTH, station and period: how many UAVs have booked it."""
    booked: np.ndarray
    """By UAV, SLOT or BERTH, and period: the station booked, or -1."""
    origin: float
    """When the first period starts."""
    period: float
