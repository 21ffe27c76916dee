"""What the coordinator knows of each UAV."""

from dataclasses import dataclass, replace
from statistics import median

from lomoro.model.flight.envelope import Envelope
from lomoro.model.mission import Mission
from lomoro.model.route import Route
from lomoro.model.uav import AIRBORNE, FlightState, Status

SILENCE = 2.0
"""Seconds without a status after which a UAV counts as failed."""

_BEHIND = 1.0  # seconds, beyond its margins, that a UAV can no longer make up


@dataclass(frozen=True, slots=True)
class AvailableUav:
    """A UAV that can be given work."""

    status: Status
    route: Route
    envelope: Envelope
    has_flown: bool
    derailed: str
    """Why it is no longer flying its route as planned, if it is not."""


class FleetState:
    def __init__(self, mission: Mission) -> None:
        self._mission = mission
        self.statuses: dict[str, Status] = {}
        self.routes = {name: Route(name) for name in mission.uavs}
        self.grounded: frozenset[str] = frozenset()
        self._sent_at = dict.fromkeys(mission.uavs, 0.0)
        self.solve_failed_at: dict[str, float] = {}
        self._flown: set[str] = set()

    def report(self, status: Status) -> None:
        uav = status.telemetry
        before = self.statuses.get(uav.uav)
        if status.failed_solves > (before.failed_solves if before else 0):
            self.solve_failed_at[uav.uav] = uav.time
        self.statuses[uav.uav] = status
        if uav.state in AIRBORNE:
            self._flown.add(uav.uav)

    def why_unavailable(self, name: str, now: float) -> str:
        status = self.statuses.get(name)
        if status is None or now - status.telemetry.time > SILENCE:
            return "it is silent"
        if name in self.grounded:
            return "the operator has grounded it"
        failed = status.telemetry.state is FlightState.FAILED
        return status.telemetry.fault or ("it has failed" if failed else "")

    def usual_drain(self) -> float:
        """Return how many times their rated drain the UAVs that have flown mostly show."""
        return median([self.statuses[name].drain_factor for name in self._flown] or [1.0])

    def members(self, now: float) -> dict[str, AvailableUav]:
        """Return the available UAVs. One that has not flown is taken to drain as the others do."""
        usual, members = self.usual_drain(), {}
        for name, envelope in self._mission.envelopes.items():
            if not self.why_unavailable(name, now):
                status = self.statuses[name]
                factor = max(status.drain_factor, usual)
                envelope = envelope.draining(factor) if factor > 1.0 else envelope
                derailed = self._why_derailed(status, envelope, now)
                members[name] = AvailableUav(
                    status, self.routes[name], envelope, name in self._flown, derailed
                )
        return members

    def differs(self, route: Route, member: AvailableUav, now: float) -> bool:
        """Whether a route is worth sending: one that only keeps a parked UAV parked is not."""
        old = self.routes[route.uav]
        stays = len(route.stops) == 1 and len(old.ahead(now)) <= 1 and route.stops[0].arrive < now
        return route is not old and (bool(member.derailed) or not stays)

    def assign(self, route: Route, now: float) -> Route:
        """Number a route, and note it as sent. Numbers follow the clock, to outlast a restart."""
        number = max(self.routes[route.uav].number + 1, int(now * 1000))
        self.routes[route.uav], self._sent_at[route.uav] = replace(route, number=number), now
        return self.routes[route.uav]

    def _why_derailed(self, status: Status, envelope: Envelope, now: float) -> str:
        route = self.routes[status.telemetry.uav]
        if status.route != route.number:
            unheard = now - self._sent_at[route.uav] > SILENCE and len(route.ahead(now)) > 1
            return "it has not received its route" if unheard else ""
        if len(route.ahead(now)) > 1 and status.behind > _BEHIND + 3 * envelope.time_margin:
            return f"it is {status.behind:.1f} s behind its route"
        return status.abandoned if route.stops else ""
