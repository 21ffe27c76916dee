"""One moment of a mission, as the display has heard of it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from lomoro.model.alert import Alert
from lomoro.model.geometry import Point, Vector
from lomoro.model.route import Route, Stop, StopKind
from lomoro.model.target import Belief
from lomoro.model.uav import FlightState, Telemetry
from lomoro.model.visit import VisitKind

_VERBS = {
    VisitKind.REVISIT: "to watch",
    VisitKind.JUNCTION: "at a junction:",
    VisitKind.ESCORT: "escorts",
    VisitKind.SEARCH: "looks for",
}


@dataclass(frozen=True, slots=True)
class Sighted:
    """A target as it really is, or in the field as it is believed to be."""

    name: str
    position: Point
    seconds_left: float
    max_gap: float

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
    closed: frozenset[str] = frozenset()
    alerts: Sequence[Alert] = ()
    """Those that stand or are new, newest first."""
    notice: str = ""
    """What the mission as a whole is doing, if not simply flying."""
    estimated: bool = False

    def is_lost(self, target: str) -> bool:
        return target in self.beliefs and self.beliefs[target].lost

    def stops_of(self, uav: str) -> list[Stop]:
        """Return what a UAV in the air has ahead: its landing only when nothing comes before."""
        stops: list[Stop] = []
        for stop in self.routes[uav].ahead(self.time) if uav in self.routes else ():
            if stop.kind is StopKind.GROUND:
                return stops or [stop]
            if not stop.is_turn:
                stops.append(stop)
        return stops

    def purpose(self, uav: Telemetry) -> tuple[str, list[str]]:
        """Return why a UAV is going where it is: a few words, and the names that follow them."""
        if uav.state is FlightState.FAILED or uav.fault:
            return f"failed: {uav.fault}" if uav.fault else "failed", []
        stop = next(iter(self.stops_of(uav.uav)), None)
        if stop is None or (uav.state is FlightState.LANDING and not stop.station):
            return uav.state.value, []
        if stop.kind is StopKind.GROUND:
            words = "lands at" if uav.state is FlightState.LANDING else "returns to"
            return words, [stop.station or "the ground"]
        if stop.kind is StopKind.FOLLOW:
            return "follows" if stop.arrive <= self.time else "to meet", [stop.target]
        watches = [watch for watch in stop.watches if watch.end > self.time] or stop.watches
        names = list(dict.fromkeys(watch.visit.target for watch in watches))
        if stop.kind is StopKind.SWEEP:
            return "looks for" if names else "patrols", names
        return _VERBS[watches[0].visit.kind], names
