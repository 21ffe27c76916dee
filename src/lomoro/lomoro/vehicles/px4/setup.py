"""Giving a vehicle the mission's failsafes and geofence, and taking them off again."""

import math

from lomoro.model.airspace.geofence import geofence
from lomoro.model.mission import Mission
from lomoro.scenario.scenario import Scenario
from lomoro.vehicles.frames import map_frame
from lomoro.vehicles.limits import Limits
from lomoro.vehicles.mavlink.fence import (
    MOST_CORNERS,
    Corner,
    FenceTransfer,
    corners_of,
    without_ours,
)
from lomoro.vehicles.mavlink.messages import Message
from lomoro.vehicles.mavlink.parameters import ParameterTable
from lomoro.vehicles.pacing import RateLimit
from lomoro.vehicles.px4.failsafes import READ, STATION_LOSS, STICKS, Failsafes
from lomoro.vehicles.vehicle import OFFBOARD, VehicleState

_RETRY = 0.5  # wall-clock seconds: a vehicle without a position shows no clock
_RENEWAL = 3.0  # wall-clock seconds in which new limits are set, before that counts as a fault


class Setup:
    """A fence that the vehicle already has stays, and holds together with ours.

    Once a vehicle is set up and armed, a parameter that a person changes stays until it lands.
    """

    def __init__(self, uav: str, scenario: Scenario) -> None:
        mission, settings = scenario.mission, scenario.px4
        self._failsafes = Failsafes(uav, scenario)
        self._renewed_at = -math.inf
        self._is_renewing = False
        self._frame, self._mission = map_frame(scenario), mission if settings.geofence else None
        self.parameters = ParameterTable()
        self.notices: list[str] = []
        self.has_station = True
        """Whether a ground station may be connected."""
        self._told: dict[str, tuple[float, float]] = {}
        self._ours: list[Corner] | None = None
        self._drawn_for: tuple[Mission, int] | None = None
        self.reboot()

    def reboot(self) -> None:
        self.parameters.held.clear()
        self.fence = FenceTransfer()
        self._settled: dict[str, float] | None = None
        self._retry = RateLimit(_RETRY)

    def keep_to(self, mission: Mission) -> None:
        if self._mission:
            self._mission = mission

    def keep_within(self, limits: Limits, now: float) -> None:
        """Take the limits that hold from where the vehicle stands, or where it took off."""
        if limits != self._failsafes.limits:
            self._failsafes.limits, self._renewed_at = limits, now
        self._is_renewing = now < self._renewed_at + _RENEWAL

    def lack(self, vehicle: VehicleState) -> str:
        if (vehicle.armed or self._is_renewing) and self._settled is not None:
            return ""
        if unread := self._unread():
            name = " or ".join(STICKS) if unread == STICKS else unread[0]
            return f"PX4 does not report a parameter {name}"
        for name, value in self.parameters.unsettled(self._wanted()).items():
            held = self.parameters.held[name].value
            return f"parameter {name} reads back {held:g}, not {value:g}"
        return self._failsafes.conflict(self.parameters.found) or self._fence_lack()

    def messages(self, vehicle: VehicleState, now: float) -> list[Message]:
        system, table = vehicle.system, self.parameters
        is_ours = not vehicle.armed or vehicle.failsafe or vehicle.mode == OFFBOARD
        messages = []
        if self._mission:
            messages = self.fence.messages(system, self._fence_wanted() if is_ours else None, now)
        if not self._retry.due(now):
            return messages
        if unread := self._unread():
            return messages + table.reading(system, unread)
        wanted = self._wanted()
        if unsettled := table.unsettled(wanted):
            may_change = is_ours and not (vehicle.armed and wanted == self._settled)
            return messages + table.setting(system, unsettled if may_change else {})
        self._tell(table.changes())
        if not self.lack(vehicle):
            self._settled = wanted
        return messages

    def undoing(self, system: int, now: float) -> list[Message] | None:
        """Return what puts the vehicle back as it was; `None` once it is."""
        table, theirs = self.parameters, self._theirs()
        unsettled = table.unsettled({})
        if self._ours and theirs != self.fence.held:
            return self.fence.messages(system, theirs, now) + table.setting(system, unsettled)
        return table.setting(system, unsettled) or None

    def _unread(self) -> tuple[str, ...]:
        held = self.parameters.held
        sticks = () if held.keys() & STICKS else STICKS
        return *(name for name in (*READ, *self._failsafes.own) if name not in held), *sticks

    def _wanted(self) -> dict[str, float]:
        return self._failsafes.wanted(self.parameters.found, self.has_station)

    def _theirs(self) -> list[Corner]:
        return without_ours(self.fence.held or ())

    def _fence_wanted(self) -> list[Corner] | None:
        if self._mission is None or self.fence.held is None:
            return None
        theirs = self._theirs()
        if self._drawn_for != (self._mission, len(theirs)):
            self._drawn_for = self._mission, len(theirs)
            try:
                fence = geofence(self._mission, MOST_CORNERS - len(theirs))
                self._ours = corners_of(fence, self._frame)
            except ValueError as error:
                self.notices.append(f"PX4's geofence is left as it is: {error}")
        # PX4 misreads a polygon that follows a circle, so ours go first.
        return None if self._ours is None else self._ours + theirs

    def _fence_lack(self) -> str:
        if self._mission is None:
            return ""
        wanted, fence = self._fence_wanted(), self.fence
        if wanted is None and fence.held is not None:
            return "the zones do not fit beside its own geofence; see `px4.geofence`"
        if wanted is not None and wanted == fence.held:
            return ""
        return f"PX4 has not taken the geofence{fence.refusal and ': '}{fence.refusal}"

    def _tell(self, changes: dict[str, tuple[float, float]]) -> None:
        news = {name: change for name, change in changes.items() if self._told.get(name) != change}
        self._told = changes
        if words := [f"{name} {old:g} to {new:g}" for name, (old, new) in news.items()]:
            self.notices.append(f"set for this mission: {', '.join(words)}")
        if STATION_LOSS in news and STATION_LOSS not in self._failsafes.own:
            self.notices.append(
                f"{STATION_LOSS} is off, as this vehicle is simulated and has no ground station"
            )
