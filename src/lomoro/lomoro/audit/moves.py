"""What a UAV did in one step, as the audit of the airspace sees it."""

from typing import NamedTuple

import shapely

from lomoro.audit.miss import Miss
from lomoro.model.geometry import Vector
from lomoro.model.uav import Telemetry

Breach = tuple[tuple[str, ...], Miss]
"""A key that stays the same for as long as the breach lasts, and the miss."""


class Move(NamedTuple):
    """Much can be crossed between two frames, so the whole of a step counts."""

    uav: Telemetry
    start: Vector | None
    """None if it was on the ground."""

    @property
    def way(self) -> shapely.Geometry:
        start, end = (self.start or self.uav.position)[:2], self.uav.position[:2]
        return shapely.points(end) if start == end else shapely.linestrings([start, end])
