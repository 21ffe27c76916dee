"""The station manager: who charges where, and who lands on which berth."""

from collections import Counter
from dataclasses import dataclass

from lomoro.model.mission import Mission
from lomoro.model.route import Route
from lomoro.model.station import Booking, SlotBoard
from lomoro.model.uav import LANDED, FlightState, Status


@dataclass(frozen=True, slots=True)
class SlotReply:
    accepted: bool
    """Whether the UAV is now charging or in the queue. The board says which."""
    reason: str = ""


class StationManager:
    """A slot goes first to a UAV that has booked it, then in the order of asking.

    A UAV holds a slot only while it stands there and wants charge, never while it waits for
    another, so no two UAVs can block each other. All state comes from messages that are
    repeated, so a restarted manager catches up by itself.
    """

    def __init__(self, mission: Mission) -> None:
        self._mission = mission
        self._asking: dict[str, str] = {}
        self._bookings: dict[str, tuple[Booking, ...]] = {}
        self._berths: dict[str, tuple[str, int]] = {}
        self.statuses: dict[str, Status] = {}
        self.closed: frozenset[str] = frozenset()

    def request(self, uav: str, station: str) -> SlotReply:
        if uav not in self._mission.uavs:
            return SlotReply(False, f"no UAV is called `{uav}`")
        if station not in self._mission.stations:
            return SlotReply(False, f"no station is called `{station}`")
        if station in self.closed:
            return SlotReply(False, f"`{station}` is closed")
        self._asking[uav] = station
        return SlotReply(True)

    def release(self, uav: str) -> None:
        self._asking.pop(uav, None)

    def book(self, route: Route) -> None:
        self._bookings[route.uav] = route.bookings

    def report(self, status: Status) -> None:
        uav = status.telemetry
        self.statuses[uav.uav] = status
        if uav.state not in LANDED or uav.battery >= self._mission.uavs[uav.uav].battery:
            self.release(uav.uav)

    def step(self, now: float) -> SlotBoard:
        self._asking = {uav: at for uav, at in self._asking.items() if at not in self.closed}
        granted: dict[str, str] = {}
        in_use: Counter[str] = Counter()
        for uav in sorted(self._asking, key=lambda name: not self._has_booked(name, now)):
            station = self._asking[uav]
            if in_use[station] != self._mission.stations[station].slots:
                in_use[station] += 1
                granted[uav] = station
        waiting = {uav: at for uav, at in self._asking.items() if uav not in granted}
        berths = self._assign_berths() if self._mission.berth_spacing else {}
        return SlotBoard(now, granted, waiting, berths, self.closed)

    def _has_booked(self, uav: str, now: float) -> bool:
        # A grant takes a step to reach the pilot, so it is made a step ahead.
        soon = now + self._mission.step
        return any(
            booking.station == self._asking[uav] and booking.start <= soon < booking.end
            for booking in self._bookings.get(uav, ())
        )

    def _assign_berths(self) -> dict[str, int]:
        """Give each UAV a berth of its own while there are any, and then the least shared."""
        bound = {uav: status.bound_for for uav, status in self.statuses.items() if status.bound_for}
        self._berths = {
            uav: held
            for uav, held in self._berths.items()
            if held[0] == bound.get(uav) or self._is_over_berth(uav)
        }
        shared = Counter(self._berths.values())
        for uav, station in bound.items():
            if uav not in self._berths:
                places = [(station, index) for index in range(len(self._mission.berths[station]))]
                self._berths[uav] = min(places, key=shared.__getitem__)
                shared[self._berths[uav]] += 1
        return {uav: index for uav, (_, index) in self._berths.items()}

    def _is_over_berth(self, uav: str) -> bool:
        return self.statuses[uav].telemetry.state in (FlightState.TAKEOFF, FlightState.LANDING)
