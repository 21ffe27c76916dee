"""What stations do to the UAVs that stand on them: carry them and charge them."""

import math
from collections.abc import Mapping

from lomoro.model.geometry import Point, flat
from lomoro.model.station import Station
from lomoro.model.uav import Command, FlightState
from lomoro.sim.vehicle import SimulatedUav
from lomoro.stations.rack import Rack


class Ground:
    def __init__(self, stations: Mapping[str, Station]) -> None:
        self._stations = stations
        self._has_moving = any(station.path for station in stations.values())
        self._carriers: dict[str, Station | None] = {}
        self._held: dict[str, float] = {}  # seconds for which each has had its slot
        self._racks = {name: Rack(each) for name, each in stations.items() if each.batteries}
        self.closed: frozenset[str] = frozenset()

    def carry(
        self,
        landed: list[SimulatedUav],
        flying: list[SimulatedUav],
        commands: Mapping[str, Command],
        before: float,
        now: float,
    ) -> None:
        """Move UAVs with the station on which they landed. One that drives past takes none."""
        if not self._has_moving:
            return
        for vehicle in flying:
            self._carriers[vehicle.uav.id] = None
        for vehicle in landed:
            name = vehicle.uav.id
            if name in self._carriers and self._carriers[name] is None:
                under = self._under(flat(vehicle.position), commands.get(name), before)
                if moving := [each for each in under if each.path]:
                    self._carriers[name] = moving[0]
                else:
                    del self._carriers[name]
            if carrier := self._carriers.get(name):
                (x0, y0), (x1, y1) = carrier.position_at(before), carrier.position_at(now)
                x, y, _ = vehicle.position
                vehicle.stand_at((x + x1 - x0, y + y1 - y0))

    def charge(
        self,
        landed: list[SimulatedUav],
        commands: Mapping[str, Command],
        now: float,
        seconds: float,
    ) -> dict[str, int]:
        """Charge those that ask and find a slot, and return how many that is at each station."""
        for name, rack in self._racks.items():
            if name not in self.closed:
                rack.charge(seconds)
        charging = dict.fromkeys(self._stations, 0)
        can_serve = {name: self._can_serve(each) for name, each in self._stations.items()}
        held_before, self._held = self._held, {}
        # Those already plugged in keep their slots.
        for vehicle in sorted(landed, key=lambda each: each.state is not FlightState.CHARGING):
            name = vehicle.uav.id
            intent = commands[name].intent if name in commands else vehicle.state
            wants = intent in (FlightState.CHARGING, FlightState.QUEUED)
            if not wants or vehicle.battery >= vehicle.uav.battery:
                vehicle.state = FlightState.IDLE
                continue
            under = self._under(flat(vehicle.position), commands.get(name), now)
            free = [each for each in under if charging[each.id] < can_serve[each.id]]
            vehicle.state = intent if free else FlightState.QUEUED
            if vehicle.state is FlightState.CHARGING:
                charging[free[0].id] += 1
                self._held[name] = held_before.get(name, 0.0) + seconds
                self._serve(vehicle, free[0], seconds)
        return charging

    def _can_serve(self, station: Station) -> float:
        """Return how many UAVs a station can serve just now. Each swap needs a full spare."""
        slots = 0 if station.id in self.closed else station.slots or math.inf
        return min(slots, self._racks[station.id].full) if station.batteries else slots

    def _serve(self, vehicle: SimulatedUav, station: Station, seconds: float) -> None:
        capacity = vehicle.uav.battery
        if station.swap_time is None:
            vehicle.battery = min(vehicle.battery + station.charge_rate * seconds, capacity)
        elif self._held[vehicle.uav.id] >= station.swap_time - 1e-9:
            if station.batteries:
                self._racks[station.id].exchange(capacity - vehicle.battery)
            vehicle.battery = capacity

    def _under(self, place: Point, command: Command | None, time: float) -> list[Station]:
        """Return the stations that a UAV may be on. Of several, it is on the one that it chose."""
        under = [each for each in self._stations.values() if each.covers(place, time)]
        return [each for each in under if command and each.id == command.station] or under
