"""One moment of a mission, as the display has heard of it."""

from dataclasses import dataclass, field

from lomoro.model.geometry import Point, Vector
from lomoro.model.route import Route
from lomoro.model.target import Belief
from lomoro.model.uav import Telemetry


@dataclass(frozen=True, slots=True)
class Sighted:
    """A target as it really is."""

    name: str
    position: Point
    seconds_left: float
    max_gap: float

    @property
    def share_left(self) -> float:
        return min(max(self.seconds_left / self.max_gap, 0.0), 1.0)


@dataclass(frozen=True)
class Scene:
    time: float
    uavs: list[Telemetry]
    targets: list[Sighted]
    active_uavs: int = 0
    mean_active_uavs: float = 0.0
    misses: int = 0
    beliefs: dict[str, Belief] = field(default_factory=dict)
    routes: dict[str, Route] = field(default_factory=dict)
    predictions: dict[str, list[Vector]] = field(default_factory=dict)
    closed: frozenset[str] = frozenset()
    notice: str = ""
