"""The flight log, from the trace: each flight, and the sums for each UAV and each battery."""

import math
from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from lomoro.audit.ledger import Watch
from lomoro.model.geometry import Point
from lomoro.model.mission import Mission
from lomoro.model.uav import AIRBORNE, FlightState
from lomoro.runs.client.batteries import Battery, Swap, batteries_of, swap_between
from lomoro.runs.plots.camera_view import heights_under
from lomoro.runs.tables.trace import Trace, TraceSeries, stretches

_DOWN = 0.5  # metres over the ground or a roof, below which a failed UAV is taken to be down
_AT_A_BERTH = 5.0  # metres by which a real landing may miss its place
_STRIDE = 1.0  # seconds between the places that a distance joins, so that GPS noise adds little

Ending = Literal["landed", "failed in flight", "still in the air"]


@dataclass(frozen=True, slots=True)
class Flight:
    number: int
    """Flights of all UAVs are numbered together, in the order of their take-offs."""
    uav: str
    battery: Battery
    start: float
    end: float
    origin: str
    destination: str
    ending: Ending
    distance: float
    """In metres over the ground."""
    height: float
    """The greatest, in metres above the ground."""
    charge_before: float
    """As a share of the battery's capacity."""
    charge_after: float
    watches: int

    @property
    def seconds(self) -> float:
        return self.end - self.start


@dataclass(frozen=True)
class Logbook:
    """The flights of one UAV, of one battery, or of the whole fleet."""

    flights: Sequence[Flight]

    @property
    def seconds(self) -> float:
        return sum(flight.seconds for flight in self.flights)

    @property
    def distance(self) -> float:
        return sum(flight.distance for flight in self.flights)

    @property
    def height(self) -> float | None:
        return max((flight.height for flight in self.flights), default=None)

    @property
    def lowest_charge(self) -> float | None:
        return min((flight.charge_after for flight in self.flights), default=None)

    @property
    def charge_used(self) -> float:
        """In whole charges, which is how a battery's cycles are counted."""
        return sum(max(each.charge_before - each.charge_after, 0.0) for each in self.flights)

    def by_uav(self, fleet: Sequence[str]) -> dict[str, "Logbook"]:
        own: dict[str, list[Flight]] = {name: [] for name in fleet}
        for flight in self.flights:
            own[flight.uav].append(flight)
        return {name: Logbook(flights) for name, flights in own.items()}

    def by_battery(self) -> dict[Battery, "Logbook"]:
        own: dict[Battery, list[Flight]] = defaultdict(list)
        for flight in self.flights:
            own[flight.battery].append(flight)
        return {battery: Logbook(own[battery]) for battery in sorted(own)}


def logbook(trace: Trace, mission: Mission, watches: Sequence[Watch]) -> Logbook:
    legs: list[tuple[TraceSeries, int, int]] = []
    swaps: list[Swap] = []
    for uav in trace.uavs:
        landed_at = None
        for first, last in stretches(_in_the_air(uav, mission)):
            before = max(first - 1, 0)  # a row's state is that of the step which it ends
            if landed_at is not None and (swap := swap_between(uav, landed_at, before, mission)):
                swaps.append(swap)
            legs.append((uav, before, last))
            landed_at = last + 1
    carried = batteries_of(list(mission.uavs), swaps)
    watch_starts: dict[str, list[float]] = defaultdict(list)
    for watch in sorted(watches, key=lambda each: each.start):
        watch_starts[watch.uav].append(watch.start)
    flights = []
    for number, (uav, first, last) in enumerate(sorted(legs, key=lambda leg: leg[1]), start=1):
        down, ending = min(last + 1, len(uav.rows) - 1), _ending(uav, last)
        start, end = uav.times[[first, down if ending == "failed in flight" else last]].tolist()
        places, capacity = uav.positions[first : down + 1], mission.uavs[uav.name].battery
        starts = watch_starts[uav.name]
        flight = Flight(
            number,
            uav.name,
            next(battery for since, battery in reversed(carried[uav.name]) if since <= start),
            start,
            end,
            origin=_place(uav, first, mission),
            destination=_place(uav, down, mission) if down > last else "",
            ending=ending,
            distance=_distance(places, mission.step),
            height=float(np.max(places[:, 2] - heights_under(mission.ground.terrain, places))),
            charge_before=float(uav.batteries[first] / capacity),
            charge_after=float(uav.batteries[last : down + 1].min() / capacity),
            watches=bisect_right(starts, end) - bisect_left(starts, start),
        )
        flights.append(flight)
    return Logbook(flights)


def _in_the_air(uav: TraceSeries, mission: Mission) -> np.ndarray:
    """A failed UAV no longer says whether it is down, so its height must tell."""
    flying = uav.is_in(AIRBORNE)
    for first, last in stretches(uav.is_in([FlightState.FAILED])):
        if first and flying[first - 1]:
            flying[list(_rows_aloft(uav, first, last, mission))] = True
    return flying


def _rows_aloft(uav: TraceSeries, first: int, last: int, mission: Mission) -> Iterator[int]:
    for row in range(first, last + 1):
        x, y, z = uav.positions[row].tolist()
        if z <= mission.ground.surface((x, y)) + _DOWN:
            return
        yield row


def _ending(uav: TraceSeries, last: int) -> Ending:
    if uav.is_in([FlightState.FAILED])[last : last + 2].any():
        return "failed in flight"
    return "still in the air" if last == len(uav.rows) - 1 else "landed"


def _distance(places: np.ndarray, step: float) -> float:
    corners = np.vstack([places[:: math.ceil(_STRIDE / step), :2], places[-1, :2]])
    return float(np.hypot(*np.diff(corners, axis=0).T).sum())


def _place(uav: TraceSeries, row: int, mission: Mission) -> str:
    """Return the name of where a UAV stands, or else where to go and fetch it."""
    time, x, y = uav.rows[row, :3].tolist()
    place: Point = x, y
    beyond = {
        station.id: math.dist(place, station.position_at(time)) - station.radius
        for station in mission.stations.values()
    }
    station = min(beyond, key=beyond.__getitem__)
    from_the_pad = min(math.dist(place, berth) for berth in mission.pad_berths)
    if min(beyond[station], from_the_pad) <= _AT_A_BERTH:
        return station if beyond[station] <= from_the_pad else "the pad"
    east, north = x - mission.pad[0], y - mission.pad[1]
    return (
        f"{abs(east):.0f} m {'east' if east >= 0 else 'west'} and "
        f"{abs(north):.0f} m {'north' if north >= 0 else 'south'} of the pad"
    )
