"""One moment of a mission, as the display has heard of it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from lomoro.model.alert import Alert
from lomoro.model.geometry import Point, Vector
from lomoro.model.mission_state import MissionState, Phase
from lomoro.model.route import Route, Stop
from lomoro.model.target import Belief
from lomoro.model.uav import FlightState, Telemetry
from lomoro.runs.rviz import palette
from lomoro.runs.rviz.palette import Colour
from lomoro.runs.tables.routes import listing, purpose, stops_ahead

_NOTICES = {
    Phase.STARTING: "Waiting for the nodes. The planner's first run compiles for a minute or two.",
    Phase.HOMING: "The mission has ended, and the UAVs are coming home.",
    Phase.OVER: "The mission has ended.",
}


def notice_of(state: MissionState) -> str:
    """Return what the mission as a whole is doing, if it is not simply flying."""
    said = [_NOTICES.get(state.phase, "The mission is paused." * state.paused)]
    said += [listing("Grounded:", sorted(state.grounded))] if state.grounded else []
    return " ".join(said).strip()


@dataclass(frozen=True, slots=True)
class Sighted:
    """A target as it really is, or in the field as it is believed to be."""

    name: str
    position: Point
    seconds_left: float
    max_gap: float
    covered: bool = False
    """Whether it is in a building or a tunnel, where its time does not run."""

    @property
    def share_left(self) -> float:
        return min(max(self.seconds_left / self.max_gap, 0.0), 1.0)

    @property
    def watched(self) -> bool:
        return self.seconds_left >= self.max_gap


@dataclass(frozen=True)
class Scene:
    time: float
    uavs: list[Telemetry]
    targets: list[Sighted]
    mean_active_uavs: float = 0.0
    misses: int = 0
    beliefs: Mapping[str, Belief] = field(default_factory=dict)
    routes: Mapping[str, Route] = field(default_factory=dict)
    predictions: Mapping[str, list[Vector]] = field(default_factory=dict)
    colours: Mapping[str, Colour] = field(default_factory=dict)
    """Of each UAV in the air."""
    closed: frozenset[str] = frozenset()
    alerts: Sequence[Alert] = ()
    """Those that are active or new, newest first."""
    faults: Sequence[str] = ()
    """What is broken now, such as a planner that is silent."""
    notice: str = ""
    estimated: bool = False
    drawn_at: str = ""
    """The time of day. RViz keeps an image for ever, so the panel must show its age."""

    def is_lost(self, target: str) -> bool:
        return target in self.beliefs and self.beliefs[target].lost

    def late_chance(self, target: str) -> float:
        """Return the planner's chance that the next watch is late, or 0 if it states none."""
        return (self.beliefs[target].late_chance or 0.0) if target in self.beliefs else 0.0

    def found_chance(self, target: str) -> float | None:
        """Return the chance that a search would have found it by now, or None if it is found."""
        return self.beliefs[target].found_chance if target in self.beliefs else None

    def colour_of(self, target: Sighted) -> Colour:
        """Return the more alarming of what its time left and its chance of a late watch say."""
        found = (
            palette.by_share_left(target.share_left),
            palette.by_late_chance(self.late_chance(target.name)),
        )
        if self.is_lost(target.name) or palette.BAD in found:
            return palette.BAD
        return palette.SOON if palette.SOON in found else palette.GOOD

    def stops_of(self, uav: str) -> list[Stop]:
        return stops_ahead(self.routes[uav], self.time) if uav in self.routes else []

    def purpose(self, uav: Telemetry) -> tuple[str, list[str]]:
        """Return why a UAV is going where it is: a few words, and the names that follow them."""
        if uav.state is FlightState.FAILED or uav.fault:
            return f"failed: {uav.fault}" if uav.fault else "failed", []
        stops = self.stops_of(uav.uav) if uav.state is not FlightState.LANDING else []
        return purpose(stops[0], self.time) if stops else (uav.state.value, [])
