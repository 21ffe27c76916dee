"""The station manager: who charges where, and who lands on which berth."""

import math
from collections import Counter
from dataclasses import dataclass

from lomoro.model.geometry import flat, shifted
from lomoro.model.mission import Mission
from lomoro.model.route import Route
from lomoro.model.station import Booking, SlotBoard
from lomoro.model.uav import AIRBORNE, LANDED, FlightState, Status, Telemetry
from lomoro.stations.rack import Rack

_RECOVERY = 0.05  # of the capacity: a real battery that gains more than this was swapped
_OVER_ITS_BERTH = (FlightState.TAKEOFF, FlightState.LANDING)


@dataclass(frozen=True, slots=True)
class SlotReply:
    accepted: bool
    """Whether the UAV is now charging or in the queue. The board says which."""
    reason: str = ""


class StationManager:
    """A slot goes first to a UAV that has booked it, then in the order of asking.

    A UAV holds a slot only while it stands there and wants charge, never while it waits for
    another, so no two UAVs can block each other. All state comes from messages that are
    repeated, so a restarted manager catches up by itself. It takes the spare batteries to be full
    until it has seen them swapped.
    """

    def __init__(self, mission: Mission) -> None:
        self._mission, self._board = mission, SlotBoard()
        self._asking: dict[str, str] = {}
        self._bookings: dict[str, tuple[Booking, ...]] = {}
        self._berths: dict[str, tuple[str, int]] = {}
        self._racks = {
            name: Rack(each) for name, each in mission.stations.items() if each.batteries
        }
        self.statuses: dict[str, Status] = {}
        self.closed: frozenset[str] = frozenset()

    def change_site(self, mission: Mission) -> None:
        """A new zone may cover berths, which are then given out afresh."""
        if mission.berths != self._mission.berths:
            self._berths = {}
        self._mission = mission

    def request(self, uav: str, station: str) -> SlotReply:
        if uav not in self._mission.uavs:
            return SlotReply(False, f"no UAV is called `{uav}`")
        if station not in self._mission.stations:
            return SlotReply(False, f"no station is called `{station}`")
        if station in self.closed:
            return SlotReply(False, f"`{station}` is closed")
        self._asking[uav] = station
        return SlotReply(True)

    def book(self, route: Route) -> None:
        self._bookings[route.uav] = route.bookings

    def report(self, status: Status) -> None:
        me, capacity = status.telemetry, self._mission.uavs[status.telemetry.uav].battery
        before, self.statuses[me.uav] = self.statuses.get(me.uav), status
        if before and (rack := self._racks.get(before.bound_for)):
            had = before.telemetry.battery
            if had < capacity <= me.battery or me.battery > had + _RECOVERY * capacity:
                rack.exchange(capacity - had)
        if me.state not in LANDED or me.battery >= capacity:
            self._asking.pop(me.uav, None)

    def step(self, now: float) -> SlotBoard:
        for name, rack in self._racks.items():
            if name not in self.closed:
                rack.charge(max(now - self._board.time, 0.0))
        self._asking = {uav: at for uav, at in self._asking.items() if at not in self.closed}
        granted: dict[str, str] = {}
        in_use: Counter[str] = Counter()
        for uav in sorted(self._asking, key=lambda name: self._rank(name, now)):
            station = self._asking[uav]
            if in_use[station] < self._can_serve(station):
                in_use[station] += 1
                granted[uav] = station
        waiting = {uav: at for uav, at in self._asking.items() if uav not in granted}
        racks = {name: tuple(rack.lacking) for name, rack in self._racks.items()}
        berths, mission = self._assign_berths(), self._mission
        taken = Counter(station for station, _ in self._berths.values())
        full = frozenset(
            name
            for name in taken
            if mission.can_fill_up(name) and taken[name] >= mission.room_at(name)
        )
        self._board = SlotBoard(now, granted, waiting, berths, self.closed, racks, full)
        return self._board

    def _can_serve(self, station: str) -> float:
        slots = self._mission.stations[station].slots or math.inf
        return min(slots, self._racks[station].full) if station in self._racks else slots

    def _rank(self, uav: str, now: float) -> tuple[bool, bool]:
        """A swap of spares that has begun is finished first, and then come those that booked."""
        station = self._asking[uav]
        is_swapping = station in self._racks and self._board.granted.get(uav) == station
        # A grant takes a step to reach the pilot, so it is made a step ahead.
        soon = now + self._mission.step
        has_booked = any(
            booking.station == station and booking.start <= soon < booking.end
            for booking in self._bookings.get(uav, ())
        )
        return not is_swapping, not has_booked

    def _assign_berths(self) -> dict[str, int]:
        """Give a berth to each UAV that stands at a station, and then to those bound for one."""
        bound = {uav: at for uav, status in self.statuses.items() if (at := self._station(status))}
        self._berths = {
            uav: held
            for uav, held in self._berths.items()
            if held[0] == bound.get(uav) or self.statuses[uav].telemetry.state in _OVER_ITS_BERTH
        }
        newcomers = [self.statuses[uav].telemetry for uav in bound if uav not in self._berths]
        for me in sorted(newcomers, key=lambda each: each.state in AIRBORNE):
            if (berth := self._berth_for(me, bound[me.uav])) is not None:
                self._berths[me.uav] = bound[me.uav], berth
        return {uav: at[1] for uav, at in self._berths.items() if at[0] == bound.get(uav, at[0])}

    def _station(self, status: Status) -> str:
        """Return the station that a UAV is bound for or stands at. A failed one stays there."""
        me = status.telemetry
        if me.state is not FlightState.FAILED:
            return status.bound_for
        under = self._mission.station_under(flat(me.position), me.time)
        return under.id if under else ""

    def _berth_for(self, me: Telemetry, station: str) -> int | None:
        """Return the berth that a UAV stands on, or the first free one, or the least shared."""
        berths = self._mission.berths[station]
        users = Counter(index for at, index in self._berths.values() if at == station)
        if me.state in AIRBORNE:
            has_room = users.total() < self._mission.room_at(station)
            return min(range(len(berths)), key=users.__getitem__) if has_room else None
        middle = self._mission.stations[station].position_at(me.time)
        away = [math.dist(shifted(middle, berth), flat(me.position)) for berth in berths]
        return away.index(min(away))
