"""When a take-off or a landing may start.

Neither can give way once it has, so the UAV first requests the air that it needs. The others keep
out of it from then on, and it starts when it has heard that none was about to enter.
"""

import math
from collections.abc import Sequence

from lomoro.control.airspace.traffic import ROUND_TRIP
from lomoro.model.airspace.claim import Claim
from lomoro.model.geometry import Point, flat, shifted
from lomoro.model.mission import Mission
from lomoro.model.uav import LANDED, SEEING, FlightState, Status, Telemetry

_SOON = 5  # points of an intention
_HELD_UP = 0.05  # of the top speed


class Changeover:
    def __init__(self, mission: Mission, uav: str) -> None:
        self._mission, self._uav = mission, mission.uavs[uav]
        self.request: Claim | None = None
        self._previous: Claim | None = None
        self._steps_asked = 0

    def next_step(self) -> None:
        """A request lapses unless it is made again in every step."""
        self._previous, self.request = self.request, None

    def ask(
        self, me: Telemetry, air: Claim, station: str, precedence: int, traffic: Sequence[Status]
    ) -> bool:
        """Request `air` if it is free, and return whether it is granted.

        `station` is the one that the UAV lands on.
        """
        is_contested = False
        for other in traffic:
            if other.claim and self._meet(me, air, station, other, other.claim):
                return False
            is_rival = bool(other.request and self._meet(me, air, station, other, other.request))
            goes_first = other.intention and other.intention.precedence < precedence
            if goes_first and (is_rival or self._would_cut_off(me, air, other)):
                return False
            is_contested |= is_rival
        previous, self.request = self._previous, air
        is_same_layer = previous and abs(previous.top - air.top) < self._mission.berth_spacing / 2
        stands = previous and (me.state not in LANDED or is_same_layer)
        self._steps_asked = self._steps_asked + 1 if stands else 0
        return self._steps_asked >= ROUND_TRIP and not is_contested

    def _meet(self, me: Telemetry, air: Claim, station: str, other: Status, theirs: Claim) -> bool:
        """Whether two claims are too near, or a station that drives would make them so."""
        apart = self._mission.claims_apart
        if air.distance_to(theirs) < apart:
            return True
        rises = other.telemetry.state in LANDED or other.telemetry.state is FlightState.TAKEOFF
        their_station = "" if rises else other.bound_for
        if station == their_station or not (air.is_column and theirs.is_column):
            return False
        lasts = self._uav.takeoff_time if me.state in LANDED else self._uav.landing_time
        step = self._mission.step
        return any(
            math.dist(
                self._carried(air.end, station, me.time, steps * step),
                self._carried(theirs.end, their_station, me.time, steps * step),
            )
            < apart
            for steps in range(1, math.ceil(lasts / step) + 1)
        )

    def _carried(self, place: Point, name: str, now: float, seconds: float) -> Point:
        station = self._mission.stations.get(name)
        if not (station and station.path):
            return place
        offset = shifted(place, station.position_at(now), -1.0)
        return shifted(station.position_at(now + seconds), offset)

    def _would_cut_off(self, me: Telemetry, air: Claim, other: Status) -> bool:
        """Whether `other` is about to cross the column. Landings go in the order of coming."""
        theirs, apart = other.intention, self._mission.keep_apart
        if not (theirs and air.is_column and other.telemetry.state in SEEING):
            return False
        if me.state not in LANDED and math.isfinite(theirs.column[0]):
            return False
        if math.hypot(*flat(other.telemetry.velocity)) < _HELD_UP * self._uav.max_speed:
            return False  # it may be waiting for this very UAV
        return any(
            math.dist(flat(point), air.end) < apart and point[2] < air.top + apart
            for point in theirs.points[:_SOON]
        )
