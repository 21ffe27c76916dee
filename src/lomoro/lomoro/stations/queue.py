"""When each UAV at one station will be served, first come first served."""

import heapq
import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from lomoro.model.geometry import Point
from lomoro.model.station import Station


@dataclass(frozen=True, slots=True)
class Stay:
    """A UAV that stands on the ground, or will. `station` is empty where it cannot charge."""

    uav: str
    station: str
    position: Point
    arrive: float
    lacks: float
    """The energy that its battery lacks on arrival."""
    leave: float = math.inf


class Service(NamedTuple):
    """When a UAV gets a slot, and when it is full. Both are infinite if it never is."""

    start: float
    end: float


NEVER = Service(math.inf, math.inf)


def serve(
    station: Station, stays: Iterable[Stay], drained_spares: Sequence[float], now: float
) -> dict[str, Service]:
    """Return the service of each UAV. Those that arrive together keep the order of `stays`."""
    queue = sorted(stays, key=lambda stay: stay.arrive)
    slots = [now] * min(station.slots or len(queue), len(queue))
    chargers = [now] * station.charges_spares

    def charged_at(handed_in: float, lacks: float) -> float:
        if not chargers:
            return math.inf
        ready = max(handed_in, chargers[0]) + lacks / station.charge_rate
        heapq.heapreplace(chargers, ready)
        return ready

    spares = [now] * ((station.batteries or 0) - len(drained_spares))
    spares += sorted(charged_at(now, lacks) for lacks in drained_spares)
    services = {}
    for stay in queue:
        if stay.lacks <= 0:
            services[stay.uav] = Service(stay.arrive, stay.arrive)
            continue
        start = max(stay.arrive, slots[0], *spares[:1])
        end = start + station.service_time(stay.lacks)
        services[stay.uav] = Service(start, end)
        heapq.heapreplace(slots, max(min(end, stay.leave), slots[0]))
        if spares and end <= stay.leave:
            heapq.heapreplace(spares, charged_at(end, stay.lacks))
    return services
