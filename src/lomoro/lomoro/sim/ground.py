"""What stations do to the UAVs that stand on them: carry them and charge them."""

from collections.abc import Mapping

from lomoro.model.geometry import flat
from lomoro.model.station import Station
from lomoro.model.uav import FlightState
from lomoro.sim.vehicle import SimulatedUav


class Ground:
    def __init__(self, stations: Mapping[str, Station]) -> None:
        self._stations = stations
        self._moving = [station for station in stations.values() if station.path]
        self._carriers: dict[str, Station | None] = {}
        self._held: dict[str, float] = {}  # seconds for which each has had its slot
        self.closed: frozenset[str] = frozenset()

    def carry(
        self, landed: list[SimulatedUav], flying: list[SimulatedUav], before: float, now: float
    ) -> None:
        """Move UAVs with the station on which they landed. One that drives past takes none."""
        if not self._moving:
            return
        for vehicle in flying:
            self._carriers[vehicle.uav.id] = None
        for vehicle in landed:
            name = vehicle.uav.id
            if name in self._carriers and self._carriers[name] is None:
                place = flat(vehicle.position)
                under = [each for each in self._moving if each.holds(place, before)]
                if under:
                    self._carriers[name] = under[0]
                else:
                    del self._carriers[name]
            if carrier := self._carriers.get(name):
                (x0, y0), (x1, y1) = carrier.position_at(before), carrier.position_at(now)
                x, y, z = vehicle.position
                vehicle.position = x + x1 - x0, y + y1 - y0, z

    def charge(
        self,
        landed: list[SimulatedUav],
        intents: Mapping[str, FlightState],
        now: float,
        seconds: float,
    ) -> dict[str, int]:
        """Charge those that ask and find a slot, and return how many that is at each station."""
        charging = dict.fromkeys(self._stations, 0)
        held_before, self._held = self._held, {}
        # Those already plugged in keep their slots.
        for vehicle in sorted(landed, key=lambda each: each.state is not FlightState.CHARGING):
            intent = intents.get(vehicle.uav.id, vehicle.state)
            wants = intent in (FlightState.CHARGING, FlightState.QUEUED)
            if not wants or vehicle.battery >= vehicle.uav.battery:
                vehicle.state = FlightState.IDLE
                continue
            vehicle.state = FlightState.QUEUED
            for name, station in self._stations.items() if intent is FlightState.CHARGING else ():
                has_slot = name not in self.closed and charging[name] != station.slots
                if has_slot and station.holds(flat(vehicle.position), now):
                    charging[name] += 1
                    vehicle.state = FlightState.CHARGING
                    held = self._held[vehicle.uav.id] = held_before.get(vehicle.uav.id, 0) + seconds
                    if station.swap_time is None:
                        gained = vehicle.battery + station.charge_rate * seconds
                        vehicle.battery = min(gained, vehicle.uav.battery)
                    elif held >= station.swap_time - 1e-9:
                        vehicle.battery = vehicle.uav.battery
                    break
        return charging
