"""The tasks of a patrol."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from lomoro.model.geometry import Point


@dataclass(frozen=True, slots=True)
class Revisit:
    """One target's next watch."""

    target: str
    priority: float
    position: Point
    """Where it is, or the middle of where it may be."""
    velocity: Point
    top_speed: float
    max_gap: float
    due: float
    best_time: float
    """When to look for it. Sooner wastes flights, and later the search grows too long."""
    interval: float
    """Seconds for which it is best left alone after a fix."""
    in_contact: bool
    lost: bool
    places: np.ndarray | None = None
    """Equally likely futures, by step of the plan, axis and sample. None while it is escorted."""


@dataclass(frozen=True, eq=False)
class PatrolTask:
    """Targets that share UAVs: a sector to sweep, or one target to escort."""

    revisits: tuple[Revisit, ...]
    load: float
    """How many UAVs it keeps busy."""
    needed_by: float
    """When they must be there."""
    escort: bool = False
    reach: float = math.inf
    """Seconds within which a stand-in must get there, should the escort fail."""

    @cached_property
    def positions(self) -> np.ndarray:
        return np.array([each.position for each in self.revisits])

    @cached_property
    def priority(self) -> float:
        return max(each.priority for each in self.revisits)
