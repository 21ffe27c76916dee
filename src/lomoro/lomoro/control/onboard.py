"""All that runs for one UAV: its pilot, and the choice of which route the pilot flies."""

import math
from dataclasses import replace

from lomoro.control.navigation import Surroundings
from lomoro.control.pilot.pilot import Pilot, PilotStep
from lomoro.model.geometry import flat, shifted
from lomoro.model.mission import Mission
from lomoro.model.mission_state import MissionState
from lomoro.model.route import Route, Stop, StopKind
from lomoro.model.uav import LANDED, FlightState, Telemetry

_RESUMING = 5.0  # seconds for which a UAV holds on after a pause, to wait for its next route


class Onboard:
    """It flies the planner's route, unless an order or the mission's end overrules it.

    The routes that the pilot gets have numbers of their own, so that an order outranks a plan.
    """

    def __init__(self, mission: Mission, uav: str, controller: str) -> None:
        self.pilot, self._site, self._uav = Pilot(mission, uav, controller), mission, uav
        self.route = Route(uav)
        """The planner's latest that has taken effect."""
        self._coming: tuple[float, Route] | None = None
        self._routes_flown = 0
        self._overruled = ""
        """Why the planned route is not flown. Only a new one ends that."""
        self._holds, self._hold_until = False, -math.inf

    def offer(self, route: Route, effective: float, now: float) -> None:
        if route.number > self.route.number:
            self.take_up(now)  # or a run of early routes would keep each other waiting
            self._coming = effective, route

    def take_up(self, now: float) -> None:
        """Begin the route that was offered, if its time has come."""
        if self._coming and now >= self._coming[0] - 1e-6:
            (_, self.route), self._coming, self._overruled = self._coming, None, ""
            self._fly(self.route)

    def rests(self, me: Telemetry) -> bool:
        """Whether the UAV is parked with nothing to do, so that this step may be left out."""
        return self.pilot.rests(me) and self._coming is None

    def step(
        self, me: Telemetry, around: Surroundings, state: MissionState, site: Mission
    ) -> PilotStep:
        """`site` is the mission with the zones that hold now."""
        if site is not self._site:
            self._site = site
            self.pilot.change_zones(site)
        self.take_up(me.time)
        self._obey(me, state)
        step = self.pilot.step(me, around)
        abandoned = self._overruled or step.status.abandoned
        status = replace(step.status, route=self.route.number, abandoned=abandoned)
        return replace(step, status=status)

    def _obey(self, me: Telemetry, state: MissionState) -> None:
        """With no stops, a pilot lands at the nearest station and stays there."""
        grounded = state.why_grounded(me.uav)
        if state.paused:
            self._hold_until = me.time + _RESUMING
        why = grounded or ("the mission was paused" if state.paused else self._overruled)
        is_up = me.state not in LANDED and me.state is not FlightState.LANDING
        holds = bool(why) and not grounded and is_up and me.time < self._hold_until
        if why and (not self._overruled or holds != self._holds):
            self._fly(Route(me.uav, (self._hover(me),) if holds else ()))
        self._overruled, self._holds = why, holds

    def _fly(self, route: Route) -> None:
        self._routes_flown += 1
        self.pilot.follow(replace(route, number=self._routes_flown))

    def _hover(self, me: Telemetry) -> Stop:
        braking = math.hypot(*me.velocity) / self._site.uavs[self._uav].max_acceleration
        place = shifted(flat(me.position), flat(me.velocity), braking / 2)
        return Stop(StopKind.HOVER, place, me.time + braking)
