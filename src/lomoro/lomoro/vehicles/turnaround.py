"""A vehicle between two flights: its charge or swap, and the people who see to that."""

from lomoro.model.check import Check
from lomoro.model.uav import Command, FlightState
from lomoro.scenario.scenario import Scenario
from lomoro.vehicles.all_clear import AllClear
from lomoro.vehicles.charge import ChargeDetector
from lomoro.vehicles.link import Order
from lomoro.vehicles.pacing import RateLimit
from lomoro.vehicles.vehicle import VehicleState

_REBOOT_TRIES, _REBOOT_PAUSE = 3, 2.0


class Turnaround:
    def __init__(self, uav: str, scenario: Scenario) -> None:
        self._stations, self._settings = scenario.mission.stations, scenario.px4
        self._charge = ChargeDetector(scenario.mission.uavs[uav].battery)
        self._has_own_level = scenario.px4.energy == "vehicle"
        self.all_clear = AllClear()
        self._vehicle, self._time, self._intent = VehicleState(), 0.0, FlightState.IDLE
        self._is_expected = False
        """Whether it has just landed at a station that swaps, or waits for a swap there."""
        self._was_armed = False
        self._reboots_left, self._reboot = 0, RateLimit(_REBOOT_PAUSE)

    @property
    def level(self) -> float:
        return self._charge.level if self._has_own_level else self._vehicle.charge

    @property
    def state(self) -> FlightState:
        """That of a vehicle that stands."""
        return (self._has_own_level and self._charge.state) or FlightState.IDLE

    @property
    def station_trouble(self) -> str:
        return self._charge.trouble if self._has_own_level else ""

    def check(self) -> Check:
        vehicle, trouble = self._vehicle, ""
        if not vehicle.charge_known:
            trouble = f"{vehicle.make} reports no battery level; see to its power module"
        elif self._charge.is_miscounted:
            trouble = (
                f"its battery is ready, but with BAT1_CAPACITY set, {vehicle.make} goes on "
                "counting from the last flight and would land it early; reboot it"
            )
        return Check("battery", trouble, f"{vehicle.charge:.0%}" * vehicle.charge_known)

    def follow(self, vehicle: VehicleState, command: Command | None, now: float) -> None:
        """Call this in every step. After a reboot, `vehicle` is a new one."""
        if vehicle is not self._vehicle:
            if self._time:
                self._charge.note_reboot()
            self.all_clear.note_boot(now - vehicle.time)
            self._vehicle, self._time, self._reboots_left = vehicle, 0.0, 0
        seconds, self._time = vehicle.time - (self._time or vehicle.time), vehicle.time
        station = self._stations.get(command.station) if command else None
        self._intent = command.intent if command else FlightState.IDLE
        has_swapped = self._charge.update(vehicle, seconds, station, self._intent)
        if vehicle.armed:
            self._reboots_left = _REBOOT_TRIES
        is_due = self._was_armed or self.state is not FlightState.IDLE
        is_expected = bool(station and station.swap_time and is_due and not vehicle.armed)
        if has_swapped or (is_expected and not self._is_expected):
            self.all_clear.expect()
        self._is_expected, self._was_armed = is_expected, vehicle.armed

    def orders(self, now: float) -> list[Order]:
        """Only a reboot starts the count afresh. We order one after a flight, if allowed to."""
        is_wanted = self._charge.is_miscounted and self._settings.configure and self._reboots_left
        if not (is_wanted and self._reboot.due(now)):
            return []
        self._reboots_left -= 1
        self.all_clear.note_reboot_order(now)
        return [Order.REBOOT]

    def await_word(self, is_ready: bool, now: float) -> None:
        self.all_clear.update(self._vehicle, is_ready, self._intent is FlightState.TAKEOFF, now)
