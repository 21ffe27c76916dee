"""What stations do to the UAVs that stand on them: carry them and charge them."""

from collections.abc import Mapping

from lomoro.model.geometry import Point, flat
from lomoro.model.station import Station
from lomoro.model.uav import Command, FlightState
from lomoro.sim.vehicle import SimulatedUav


class Ground:
    def __init__(self, stations: Mapping[str, Station]) -> None:
        self._stations = stations
        self._has_moving = any(station.path for station in stations.values())
        self._carriers: dict[str, Station | None] = {}
        self._held: dict[str, float] = {}  # seconds for which each has had its slot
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
                x, y, z = vehicle.position
                vehicle.position = x + x1 - x0, y + y1 - y0, z

    def charge(
        self,
        landed: list[SimulatedUav],
        commands: Mapping[str, Command],
        now: float,
        seconds: float,
    ) -> dict[str, int]:
        """Charge those that ask and find a slot, and return how many that is at each station."""
        charging = dict.fromkeys(self._stations, 0)
        held_before, self._held = self._held, {}
        # Those already plugged in keep their slots.
        for vehicle in sorted(landed, key=lambda each: each.state is not FlightState.CHARGING):
            command = commands.get(vehicle.uav.id)
            intent = command.intent if command else vehicle.state
            wants = intent in (FlightState.CHARGING, FlightState.QUEUED)
            if not wants or vehicle.battery >= vehicle.uav.battery:
                vehicle.state = FlightState.IDLE
                continue
            vehicle.state = FlightState.QUEUED
            if intent is not FlightState.CHARGING:
                continue
            for station in self._under(flat(vehicle.position), command, now):
                if station.id not in self.closed and charging[station.id] != station.slots:
                    charging[station.id] += 1
                    vehicle.state = FlightState.CHARGING
                    held = self._held[vehicle.uav.id] = held_before.get(vehicle.uav.id, 0) + seconds
                    if station.swap_time is None:
                        gained = vehicle.battery + station.charge_rate * seconds
                        vehicle.battery = min(gained, vehicle.uav.battery)
                    elif held >= station.swap_time - 1e-9:
                        vehicle.battery = vehicle.uav.battery
                    break
        return charging

    def _under(self, place: Point, command: Command | None, time: float) -> list[Station]:
        """Return the stations that a UAV may be on. Of several, it is on the one that it chose."""
        under = [each for each in self._stations.values() if each.holds(place, time)]
        return [each for each in under if command and each.id == command.station] or under
