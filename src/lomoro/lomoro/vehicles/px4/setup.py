"""Giving a vehicle the mission's failsafes and geofence, and taking them off again."""

import math
from collections.abc import Mapping

from lomoro.model.airspace.geofence import geofence
from lomoro.model.check import Check, first_trouble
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
from lomoro.vehicles.px4.failsafes import (
    READ,
    STATION_LOSS,
    STICKS,
    Failsafes,
    battery_voltages,
    is_simulated,
)
from lomoro.vehicles.vehicle import OFFBOARD, VehicleState

_RETRY = 0.5  # seconds: a vehicle without a position shows no clock
_REREAD = 2  # parameters at each retry, while it stands
_RENEWAL = 3.0  # seconds in which new limits are set, before that counts as a fault


class Setup:
    """A fence that the vehicle already has stays, and holds together with ours.

    Once a vehicle is set up and armed, a parameter that a person changes stays until it lands.
    """

    def __init__(self, uav: str, scenario: Scenario, only_looks: bool = False) -> None:
        """With `only_looks` it changes nothing, and passes what a mission would set."""
        mission, settings = scenario.mission, scenario.px4
        self._configure, self._only_looks = settings.configure, only_looks
        self._failsafes = Failsafes(uav, scenario)
        self._renewed_at = -math.inf
        self._is_renewing = False
        has_fence = settings.geofence and settings.configure is not False
        self._frame, self._mission = map_frame(scenario), mission if has_fence else None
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

    def hear_parameter(self, message: Message, vehicle: VehicleState) -> None:
        self.parameters.hear(message)
        if not self._unread():
            held = {name: each.value for name, each in self.parameters.held.items()}
            vehicle.is_simulated, vehicle.voltages = is_simulated(held), battery_voltages(held)

    def checks(self, vehicle: VehicleState) -> list[Check]:
        if (vehicle.armed or self._is_renewing) and self._settled is not None:
            return []
        if unread := self._unread():
            name = " or ".join(STICKS) if unread == STICKS else unread[0]
            return [Check("failsafes", f"PX4 does not report a parameter {name}")]
        found = self.parameters.found
        checks = [self._failsafes.on_low_battery(found, vehicle.charge)]
        if self._configure is not False:
            checks += [self._failsafes_check(), Check("limits", self._failsafes.conflict(found))]
        return checks + ([self._fence_check()] if self._mission else [])

    def messages(self, vehicle: VehicleState, now: float) -> list[Message]:
        system, table = vehicle.system, self.parameters
        is_ours = not vehicle.armed or vehicle.failsafe or vehicle.mode == OFFBOARD
        may_change = is_ours and not self._only_looks
        messages = []
        if self._mission:
            messages = self.fence.messages(
                system, self._fence_wanted() if may_change else None, now
            )
        if not self._retry.due(now):
            return messages
        if unread := self._unread():
            return messages + table.reading(system, unread)
        messages += [] if vehicle.armed else table.rereading(system, _REREAD)
        wanted = self._allowed()
        if unsettled := table.unsettled(wanted):
            may_change &= not (vehicle.armed and wanted == self._settled)
            return messages + table.setting(system, unsettled if may_change else {})
        self._tell(table.changes())
        if not first_trouble(self.checks(vehicle)):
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

    def _allowed(self) -> dict[str, float]:
        """Return the parameters that we have been told to set."""
        found = self.parameters.found
        if self._configure or (self._configure is None and is_simulated(found)):
            return self._failsafes.wanted(found, self.has_station)
        return dict(self._failsafes.own)

    def _failsafes_check(self) -> Check:
        table, allowed = self.parameters, self._allowed()
        wanted = self._failsafes.wanted(table.found, self.has_station)
        if needed := {name: value for name, value in wanted.items() if name not in allowed}:
            return Check(
                "failsafes",
                f"its failsafes do not suit the mission; set {_listed(needed)}, or have that done "
                "for each mission with `px4.configure: true`",
            )
        unsettled = table.unsettled(allowed)
        if self._only_looks:
            return Check("failsafes", "", f"a mission sets {_listed(unsettled) or 'nothing'}")
        for name, value in unsettled.items():
            held = table.held[name].value
            return Check("failsafes", f"parameter {name} reads back {held:g}, not {value:g}")
        return Check("failsafes", "")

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

    def _fence_check(self) -> Check:
        wanted, fence, trouble = self._fence_wanted(), self.fence, ""
        if wanted is None and fence.held is not None:
            trouble = "the zones do not fit beside its own geofence; see `px4.geofence`"
        elif wanted is None or (wanted != fence.held and not self._only_looks):
            trouble = f"PX4 has not taken the geofence{fence.refusal and ': '}{fence.refusal}"
        found = (
            f"{len(self._ours or ())} corners of the site's, and {len(self._theirs())} of its own"
        )
        return Check("geofence", trouble, found)

    def _tell(self, changes: dict[str, tuple[float, float]]) -> None:
        news = {name: change for name, change in changes.items() if self._told.get(name) != change}
        self._told = changes
        if words := [f"{name} {old:g} to {new:g}" for name, (old, new) in news.items()]:
            self.notices.append(f"set for this mission: {', '.join(words)}")
        if STATION_LOSS in news and STATION_LOSS not in self._failsafes.own:
            self.notices.append(
                f"{STATION_LOSS} is off, as this vehicle is simulated and has no ground station"
            )


def _listed(parameters: Mapping[str, float]) -> str:
    return ", ".join(f"{name} to {value:g}" for name, value in parameters.items())
