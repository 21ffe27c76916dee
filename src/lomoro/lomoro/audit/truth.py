"""The world as it really is at one instant. Nothing on the planning side may see this."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from lomoro.model.target import Briefing
from lomoro.model.uav import Telemetry

DECIMALS = 4
"""Of the metres in `trace.csv` and the degrees in `views.csv`."""


@dataclass(frozen=True, slots=True)
class Pass:
    """A target went through the junction at the end of `lane`."""

    target: str
    time: float
    lane: int


@dataclass(frozen=True, slots=True)
class TruthFrame:
    time: float
    uavs: tuple[Telemetry, ...]
    targets: Mapping[str, Briefing]
    """The targets present, with what was told of each when it appeared."""
    positions: NDArray[np.float64]
    """One row of x and y for each of `targets`."""
    passes: tuple[Pass, ...] = ()
    """Since the frame before."""
    holding_plan: int = 0
    charging: Mapping[str, int] = field(default_factory=dict)
    """How many UAVs are charging, by station."""
    closed: frozenset[str] = field(default_factory=frozenset)
