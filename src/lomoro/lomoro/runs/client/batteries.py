"""Which battery flew when. No vehicle gives a serial number, so the swaps must tell."""

import heapq
import math
from collections.abc import Iterable, Sequence
from itertools import count
from typing import NamedTuple

import numpy as np

from lomoro.model.mission import Mission
from lomoro.model.station import Station
from lomoro.runs.tables.trace import TraceSeries

_AT_REST = 0.05  # of the capacity: what a real battery recovers by itself
_BY_HAND = 0.2  # of the capacity: a rise that must be a swap, where nothing charges


class Battery(NamedTuple):
    number: int
    origin: str
    """Where it was when the mission began."""

    def __str__(self) -> str:
        return f"B{self.number}"


class Swap(NamedTuple):
    time: float
    uav: str
    station: Station | None
    """None if the crew changed it away from any station."""
    lacking: float
    """The energy that the old battery lacked."""


def swap_between(uav: TraceSeries, landing: int, takeoff: int, mission: Mission) -> Swap | None:
    """Return the swap that a UAV had on the ground between two of its rows, if it had one."""
    levels, capacity = uav.batteries[landing : takeoff + 1], mission.uavs[uav.name].battery
    if (rise := levels[-1] - levels[0]) <= 0:
        return None
    time, x, y = uav.rows[landing + 1 + np.diff(levels).argmax(), :3].tolist()
    station = mission.station_under((x, y), time)
    if station is None:
        is_swap = rise > _BY_HAND * capacity
    else:
        is_swap = bool(station.swap_time) and (levels[-1] >= capacity or rise > _AT_REST * capacity)
    return Swap(time, uav.name, station, capacity - float(levels[0])) if is_swap else None


class _Rack:
    """The spare batteries of a station, each with the time at which it is full."""

    def __init__(self, station: Station) -> None:
        self._rate, self.unused = station.charge_rate, station.batteries or math.inf
        self._chargers_free_at = [0.0] * station.charges_spares
        self._charging: list[tuple[float, Battery]] = []

    def take_first_full(self) -> Battery:
        return heapq.heappop(self._charging)[1]

    def hand_in(self, battery: Battery, swap: Swap) -> None:
        full_at = math.inf
        if self._chargers_free_at:
            full_at = max(self._chargers_free_at[0], swap.time) + swap.lacking / self._rate
            heapq.heapreplace(self._chargers_free_at, full_at)
        heapq.heappush(self._charging, (full_at, battery))


def batteries_of(
    fleet: Sequence[str], swaps: Iterable[Swap]
) -> dict[str, list[tuple[float, Battery]]]:
    """Return the batteries that each UAV carried, in order, each with the time when it went in.

    A station hands out the spare that has been full for longest. One that does not count its
    spares gives a new one every time.
    """
    numbers = count(1)
    carried = {uav: [(-math.inf, Battery(next(numbers), f"in {uav}"))] for uav in fleet}
    racks: dict[str, _Rack] = {}
    for swap in sorted(swaps, key=lambda each: each.time):
        if (station := swap.station) is None:
            fresh = Battery(next(numbers), "with the crew")
        else:
            rack = racks.setdefault(station.id, _Rack(station))
            if rack.unused:
                rack.unused -= 1
                fresh = Battery(next(numbers), f"spare at {station.id}")
            else:
                fresh = rack.take_first_full()
            rack.hand_in(carried[swap.uav][-1][1], swap)
        carried[swap.uav].append((swap.time, fresh))
    return carried
