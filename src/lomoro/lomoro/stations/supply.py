"""How many UAVs a fleet and its stations can keep in the air for ever, by arithmetic alone."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from statistics import fmean
from typing import Literal

from lomoro.model.flight.envelope import Envelope
from lomoro.model.station import Station

Equipment = Literal["UAV", "battery", "charger", "slot", "dock"]


@dataclass(frozen=True, slots=True)
class Flight:
    """A fleet's average flight on a whole battery."""

    seconds: float
    """From the start of the take-off to the end of the landing. Infinite if nothing drains."""
    energy: float
    up_and_down: float
    """The seconds of it that go on taking off and landing."""

    @classmethod
    def of(cls, fleet: Iterable[Envelope]) -> "Flight":
        kinds = list(fleet)
        energy = fmean(kind.capacity - kind.floor for kind in kinds)
        drain = fmean(kind.fly_drain for kind in kinds)
        up_and_down = fmean(kind.takeoff_time + kind.landing_time for kind in kinds)
        return cls(energy / drain if drain else math.inf, energy, up_and_down)


@dataclass(frozen=True, slots=True)
class Supply:
    """What a fleet can keep up once the charge that it started with is spent."""

    airborne: float
    """The mean number of UAVs in the air."""
    working: float
    """Those of them that are not taking off, landing, or on the way to or from their work."""
    gains: dict[Equipment, float]
    """What one more of each would add to `working`, at the station where it helps most."""


def sustained_supply(
    fleet: Sequence[Envelope], stations: Sequence[Station], commute: float = 0.0
) -> Supply:
    """Return the most that `fleet` can keep in the air with the open `stations`.

    `commute` is the seconds of each flight that go on the way to the work and back.
    """
    if not fleet:
        return Supply(0.0, 0.0, {})
    flight, count = Flight.of(fleet), len(fleet)
    useful = max(1 - (flight.up_and_down + commute) / flight.seconds, 0.0)
    airborne = most_airborne(count, stations, flight)
    better: dict[Equipment, float] = {"UAV": most_airborne(count + 1, stations, flight)}
    for station in stations:
        others = [each for each in stations if each is not station]
        for what, improved in _improvements(station).items():
            then = most_airborne(count, [*others, *improved], flight)
            better[what] = max(better.get(what, 0.0), then)
    gains = {what: max(then - airborne, 0.0) * useful for what, then in better.items()}
    return Supply(airborne, airborne * useful, gains)


def turnarounds(station: Station, flight: Flight) -> dict[str, tuple[int, float]]:
    """Return, by its key, how many a station has of each thing, and how long a flight takes one."""
    service, limits = station.service_time(flight.energy), {}
    if station.slots:
        limits["slots"] = station.slots, service
    if station.holds:  # a berth is taken while its UAV lands and takes off, too
        limits["holds"] = station.holds, service + flight.up_and_down
    if station.batteries:
        charging = flight.energy / station.charge_rate
        limits["batteries"] = station.batteries, charging + service
        if station.chargers is not None:
            limits["chargers"] = station.chargers, charging
    return limits


def charge_supply(station: Station, flight: Flight) -> float:
    """Return the energy per second that a station can hand out for ever. It may be infinite."""
    flights = (count / seconds for count, seconds in turnarounds(station, flight).values())
    return min(flights, default=math.inf) * flight.energy


def most_airborne(count: float, stations: Iterable[Station], flight: Flight) -> float:
    """Return how many of `count` UAVs can be in the air on average, using quick stations first."""
    if math.isinf(flight.seconds):
        return count
    flights = 0.0  # per second
    for station in sorted(stations, key=lambda each: each.service_time(flight.energy)):
        cycle = flight.seconds + station.service_time(flight.energy)
        served = min(charge_supply(station, flight) / flight.energy, count / cycle)
        flights, count = flights + served, count - served * cycle
    return flights * flight.seconds


def _improvements(station: Station) -> dict[Equipment, list[Station]]:
    """Return what takes the place of `station` if one more of each thing is bought for it."""

    def having(**more: int) -> list[Station]:
        return [station.model_copy(update=more)]

    options: dict[Equipment, list[Station]] = {}
    if station.batteries:
        options["battery"] = having(batteries=station.batteries + 1)
    if station.chargers is not None:
        options["charger"] = having(chargers=station.chargers + 1)
    if station.slots:
        options["slot"] = having(slots=station.slots + 1)
    if station.holds:
        options["dock"] = [station, *having(holds=1)]
    return options
