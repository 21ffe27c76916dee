"""All that runs for one UAV: its pilot, and the choice of which route the pilot flies."""

import math

from lomoro.control.navigation import Surroundings
from lomoro.control.pilot.pilot import Pilot, PilotStep
from lomoro.model.geometry import flat, shifted
from lomoro.model.mission import Mission
from lomoro.model.mission_state import MissionState
from lomoro.model.route import Route, Stop, StopKind
from lomoro.model.uav import LANDED, FlightState, Telemetry

_RESUMING = 5.0  # seconds for which a UAV holds on after a pause, to wait for its next route


class Onboard:
    """It flies the planner's route, unless an order or the mission's end overrules it."""

    def __init__(self, mission: Mission, uav: str, controller: str) -> None:
        self.pilot, self._site, self._uav = Pilot(mission, uav, controller), mission, uav
        self.route = Route(uav)
        """The planner's latest that has taken effect."""
        self._coming: tuple[float, Route] | None = None
        self._holds, self._hold_until = False, -math.inf

    def offer(self, route: Route, effective: float, now: float) -> None:
        self.take_up(now)  # or a run of early routes would keep each other waiting
        if route.number > self.route.number:
            self._coming = effective, route

    def take_up(self, now: float) -> None:
        """Begin the route that was offered, if its time has come."""
        if self._coming and now >= self._coming[0] - 1e-6:
            (_, self.route), self._coming = self._coming, None
            self.pilot.follow(self.route)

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
        return self.pilot.step(me, around)

    def _obey(self, me: Telemetry, state: MissionState) -> None:
        """With no stops, a pilot lands at the nearest station and stays there."""
        grounded, pilot = state.why_grounded(me.uav), self.pilot
        if state.paused:
            self._hold_until = me.time + _RESUMING
        why = grounded or ("the mission was paused" if state.paused else pilot.overruled)
        is_up = me.state not in LANDED and me.state is not FlightState.LANDING
        holds = bool(why) and not grounded and is_up and me.time < self._hold_until
        if why and (not pilot.overruled or holds != self._holds):
            pilot.divert((self._hover(me),) if holds else ())
        pilot.overruled, self._holds = why, holds

    def _hover(self, me: Telemetry) -> Stop:
        braking = math.hypot(*me.velocity) / self._site.uavs[self._uav].max_acceleration
        place = shifted(flat(me.position), flat(me.velocity), braking / 2)
        return Stop(StopKind.HOVER, place, me.time + braking)
