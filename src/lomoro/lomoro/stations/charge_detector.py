"""Whether a real vehicle is being charged. Nothing tells us but its battery's level."""

from dataclasses import replace

from lomoro.model.geometry import flat
from lomoro.model.mission import Mission
from lomoro.model.uav import AIRBORNE, LANDED, FlightState, Telemetry

_FULL = 0.98  # of the capacity: a real gauge seldom shows all of it
_FRESH = 0.9  # of the capacity, above which a battery is not worth a swap
_RISE = 0.05  # of the capacity: more than a battery recovers at rest
_OVERDUE = 3.0  # times as long as a rise, or a swap, should take


class ChargeDetector:
    def __init__(self, mission: Mission, uav: str) -> None:
        self._mission, self._capacity = mission, mission.uavs[uav].battery
        self._mark: tuple[float, float] | None = None
        """When the level last rose, or its charge began, and the level then."""
        self._swapped = False
        self.trouble = ""

    def settle(self, me: Telemetry, intent: FlightState) -> Telemetry:
        """Return `me`, in state `queued` or `charging` if it is. `intent` is its pilot's."""
        self.trouble = ""
        if me.state in AIRBORNE:
            self._mark, self._swapped = None, False
        wants = me.state in LANDED and intent in (FlightState.CHARGING, FlightState.QUEUED)
        station = self._mission.station_under(flat(me.position), me.time) if wants else None
        if station is None:
            return me
        since, level = self._mark = self._mark or (me.time, me.battery)
        rise = _RISE * self._capacity
        has_risen = me.battery > level + rise
        if has_risen or intent is FlightState.QUEUED:
            self._mark, self._swapped = (me.time, me.battery), self._swapped or has_risen
        if station.swap_time:
            done, usual = self._swapped or me.battery >= _FRESH * self._capacity, station.swap_time
        else:
            done, usual = me.battery >= _FULL * self._capacity, rise / station.charge_rate
        if done:
            return me
        if me.time > since + _OVERDUE * usual:
            self.trouble = f"its battery does not rise at {station.id}; see to the station"
        return replace(me, state=intent)
