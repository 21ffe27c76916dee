"""How large things are drawn, so that a yard and a city look alike."""

from dataclasses import dataclass
from typing import ClassVar

from lomoro.model.geometry import Point
from lomoro.model.mission import Mission


@dataclass(frozen=True)
class Layout:
    SHIPPED_SPAN: ClassVar[float] = 50.0
    """The span for which `lomoro.rviz` sets its cameras."""

    west: float
    south: float
    east: float
    north: float

    @classmethod
    def of(cls, mission: Mission) -> "Layout":
        places = [*mission.roads.nodes.values(), *mission.start_positions.values()]
        for station in mission.stations.values():
            places += station.path or [station.position_at(0.0)]
        xs, ys = zip(*places, strict=True)
        return cls(min(xs), min(ys), max(xs), max(ys))

    @property
    def middle(self) -> Point:
        return (self.west + self.east) / 2, (self.south + self.north) / 2

    @property
    def span(self) -> float:
        """Metres along the longer side."""
        return max(self.east - self.west, self.north - self.south)

    @property
    def unit(self) -> float:
        """The size of a small symbol, in metres."""
        return self.span / 50
