"""Whether a vehicle that stands has been charged, or has got another battery.

Nothing tells us but the autopilot's estimate, which misleads on the ground. One from the voltage
recovers at rest, and shows a battery on a charger full long before it is. One that counts the
charge used never rises until the autopilot reboots.
"""

import math
from collections import deque

from lomoro.model.station import Station
from lomoro.model.uav import FlightState
from lomoro.vehicles.vehicle import VehicleState

# All are shares of the capacity.
_FULL = 0.98  # a real gauge seldom shows all of it
_FRESH = 0.9  # above which a battery is not worth a swap
_RISE = 0.05  # by which a charge shows that it goes on
_STEP = 0.15  # more than a battery that has settled recovers within `_SUDDEN`

_SETTLING, _SUDDEN = 3.0, 5.0  # seconds: for a level to settle, and for a swap to show in it
_OVERDUE = 3.0  # times as long as a rise, or a swap, should take


class ChargeDetector:
    """It believes no more than the level on landing and what the station can have added since,
    until it sees a swap.
    """

    def __init__(self, capacity: float) -> None:
        self._capacity = capacity
        self.level = 1.0
        """The share of the battery that a flight can count on."""
        self.state: FlightState | None = None
        """`queued` or `charging`, while it is."""
        self.trouble = ""
        """What is wrong with the station."""
        self.is_miscounted = False
        """Whether the battery is ready, and the autopilot goes by its count of the last flight."""
        self._time, self._told, self._shown = 0.0, 1.0, 1.0
        self._begin(math.nan, -math.inf)

    def _begin(self, level: float, settled_at: float) -> None:
        self._most, self._settled_at = level, settled_at
        self._readings: deque[tuple[float, float]] = deque()
        self._mark: tuple[float, float] | None = None
        """When the level last rose, or its charge began, and the level then."""
        self._swap_ends = math.inf
        """The level is taken when it has settled, so that one swap shows as one rise."""
        self._is_served = self._has_rebooted = False

    def note_reboot(self) -> None:
        self._has_rebooted = True

    def update(
        self, vehicle: VehicleState, seconds: float, station: Station | None, intent: FlightState
    ) -> bool:
        """Go on by `seconds` of the vehicle's clock, and return whether a swap has just shown."""
        self._time += seconds
        self.state, self.trouble, self.is_miscounted = None, "", False
        if vehicle.charge_known:
            self._told, self._shown = vehicle.charge, vehicle.charge_at_rest
        if vehicle.armed:
            self.level = self._told
            self._begin(self.level, self._time + _SETTLING)
            return False
        told, shown, has_swapped = self._told, self._shown, False
        if vehicle.charge_known:
            self._most = told if math.isnan(self._most) else self._most
            # A charger lifts the voltage at once, so there only a reboot tells of a swap.
            is_at_charger = bool(station and not station.swap_time and not self._has_rebooted)
            has_swapped = self._has_jumped(shown) and not is_at_charger
        elif math.isnan(self._most):
            return False
        if has_swapped or (station and station.swap_time and told >= _FRESH):
            self._swap_ends = min(self._swap_ends, self._time + _SETTLING)
        if self._time >= self._swap_ends:
            self._most, self._is_served = math.inf, True
        if station and intent in (FlightState.CHARGING, FlightState.QUEUED):
            self._serve(shown, seconds, station, intent)
        self.level = min(told, self._most)
        self.is_miscounted = self._is_served and min(shown, 1.0) > told + _STEP
        return has_swapped

    def _has_jumped(self, shown: float) -> bool:
        """The clock stands while the vehicle is off, so this compares across a reboot too."""
        readings = self._readings
        if self._time < self._settled_at:
            readings.clear()
        readings.append((self._time, shown))
        while len(readings) > 2 and readings[1][0] < self._time - _SUDDEN:
            readings.popleft()
        if has_jumped := shown > readings[0][1] + _STEP:
            readings.clear()
        return has_jumped

    def _serve(self, shown: float, seconds: float, station: Station, intent: FlightState) -> None:
        rate = station.charge_rate / self._capacity
        if intent is FlightState.CHARGING and not station.swap_time:
            self._most += rate * seconds
        level = min(shown, self._most, 1.0)
        since, before = self._mark = self._mark or (self._time, level)
        if level > before + _RISE or intent is FlightState.QUEUED:
            since, _ = self._mark = self._time, level
        is_overdue = self._time > since + _OVERDUE * (station.swap_time or _RISE / rate)
        if not station.swap_time:
            self._is_served = level >= (_FRESH if is_overdue or self._is_served else _FULL)
        if not self._is_served:
            self.state = intent
            if is_overdue:
                self.trouble = f"its battery does not rise at {station.id}; see to the station"
