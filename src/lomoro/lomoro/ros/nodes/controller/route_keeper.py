"""Which route a pilot flies: the planner's, unless an order or the mission's end overrules it."""

import math
from dataclasses import replace

from lomoro.model.geometry import flat, shifted
from lomoro.model.mission_state import MissionState
from lomoro.model.route import Route, Stop, StopKind
from lomoro.model.uav import LANDED, FlightState, Status, Telemetry, Uav

_RESUMING = 5.0  # seconds for which a UAV holds on after a pause, to wait for its next route


class RouteKeeper:
    """The routes that it hands out have numbers of their own, so that an order outranks a plan."""

    def __init__(self, uav: Uav) -> None:
        self._uav = uav
        self._planned = self._flown = Route(uav.id)
        self._coming: tuple[float, Route] | None = None
        self._overruled = ""
        """Why the planned route is not flown. Only a new one ends that."""
        self._holds = False
        self._hold_until = -math.inf

    @property
    def awaits_route(self) -> bool:
        return self._coming is not None

    def offer(self, route: Route, effective: float, now: float) -> None:
        if route.number > self._planned.number:
            self._take_up(now)  # or a run of early routes would keep each other waiting
            self._coming = effective, route

    def route(self, me: Telemetry, state: MissionState) -> Route:
        """With no stops, a pilot lands at the nearest station and stays there."""
        self._take_up(me.time)
        grounded = "the mission has ended" if state.has_ended else state.why_grounded(me.uav)
        if state.paused:
            self._hold_until = me.time + _RESUMING
        why = grounded or ("the mission was paused" if state.paused else self._overruled)
        is_up = me.state not in LANDED and me.state is not FlightState.LANDING
        holds = bool(why) and not grounded and is_up and me.time < self._hold_until
        if why and (not self._overruled or holds != self._holds):
            self._fly(Route(me.uav, (self._hover(me),) if holds else ()))
        self._overruled, self._holds = why, holds
        return self._flown

    def for_the_planner(self, status: Status) -> Status:
        abandoned = self._overruled or status.abandoned
        return replace(status, route=self._planned.number, abandoned=abandoned)

    def _take_up(self, now: float) -> None:
        if self._coming and now >= self._coming[0] - 1e-6:
            (_, self._planned), self._coming, self._overruled = self._coming, None, ""
            self._fly(self._planned)

    def _fly(self, route: Route) -> None:
        self._flown = replace(route, number=self._flown.number + 1)

    def _hover(self, me: Telemetry) -> Stop:
        braking = math.hypot(*me.velocity) / self._uav.max_acceleration
        place = shifted(flat(me.position), flat(me.velocity), braking / 2)
        return Stop(StopKind.HOVER, place, me.time + braking)
