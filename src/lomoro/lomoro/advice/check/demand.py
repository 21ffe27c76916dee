"""What a UAV's range is, and what it costs to stay with one target, by arithmetic."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from statistics import fmean

import numpy as np

from lomoro.advice.check.targets import KnownTarget
from lomoro.model.flight.envelope import Envelope
from lomoro.model.flight.reach import distance_to_station
from lomoro.model.geometry import Point
from lomoro.model.mission import Mission
from lomoro.model.station import Station
from lomoro.scenario.scenario import Scenario


@dataclass(frozen=True, slots=True)
class Demand:
    """Mean numbers of UAVs."""

    airborne: float
    """UAVs in the air, counting those on their way."""
    charging: float
    """UAVs on a slot."""

    @property
    def uavs(self) -> float:
        return self.airborne + self.charging


def flight_range(uav: Envelope, watch_time: float) -> float:
    """Metres, out and back together, that leave time for one watch."""
    return max(0.0, (uav.endurance - watch_time - 2 * uav.speed / uav.acceleration) * uav.speed)


def lasting_stations(scenario: Scenario) -> list[Station]:
    closing = {event.close_station for event in scenario.events if event.at < scenario.duration}
    return [station for station in scenario.stations if station.id not in closing]


def quickest_rate(mission: Mission) -> float:
    """Return the most energy that a UAV gains in a second on the ground, by a charge or a swap."""
    energy = min(uav.battery - uav.reserve for uav in mission.uavs.values())
    return max(energy / station.service_time(energy) for station in mission.stations.values())


def escort(mission: Mission, targets: Sequence[KnownTarget] = ()) -> Demand:
    """Return the cost of staying with one target, at the mean distance from a station."""
    distance = _mean_way_home(mission, targets)
    rate = quickest_rate(mission)
    costs = [escort_by(uav, distance, rate) for uav in set(mission.envelopes.values())]
    return min(costs, key=lambda cost: cost.uavs)


def _mean_way_home(mission: Mission, targets: Sequence[KnownTarget]) -> float:
    """The mean is over the tracks if all `targets` have one, and otherwise over the roads."""
    if targets and all(target.rows is not None for target in targets):
        times = [np.linspace(target.enters, target.leaves, 10) for target in targets]
        places = [
            (x, y) for t, own in zip(targets, times, strict=True) for x, y in t.places_at(own)
        ]
    else:
        west, south, east, north = mission.roads.bounds
        places = mission.roads.sample(math.hypot(east - west, north - south) / 40)
    distances = [_way_home(mission, place) for place in places[:: len(places) // 200 + 1]]
    return fmean([each for each in distances if math.isfinite(each)] or [math.inf])


def _way_home(mission: Mission, place: Point) -> float:
    place, fence = mission.fence.outside(place), mission.fence
    return min(distance_to_station(each, place, fence) for each in mission.stations.values())


def escort_by(uav: Envelope, distance: float, charge_rate: float) -> Demand:
    """Return the cost of staying with a target that is `distance` from the station."""
    if math.isinf(uav.endurance):
        return Demand(1.0, 0.0)
    on_duty = uav.endurance - 2 * uav.flight_time(distance)
    if on_duty <= 0:
        return Demand(math.inf, math.inf)
    airborne = (uav.endurance + uav.takeoff_time + uav.landing_time) / on_duty
    return Demand(airborne, airborne * uav.fly_drain / charge_rate)
