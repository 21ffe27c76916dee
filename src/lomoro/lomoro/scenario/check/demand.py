"""Rough figures for what a mission asks of its fleet, from the planner's own margins."""

import math
from dataclasses import dataclass
from statistics import fmean

from lomoro.model.envelope import Envelope
from lomoro.model.geometry import spiral
from lomoro.model.mission import Mission
from lomoro.model.reach import distance_to_station


@dataclass(frozen=True, slots=True)
class EscortDemand:
    """What it takes to stay with one target all the time."""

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


def radius_for(berths: int, mission: Mission) -> float:
    """Return the least radius of a station on which so many UAVs can stand."""
    grid = (spiral(k, mission.berth_spacing) for k in range(max(berths, len(mission.uavs))))
    farthest = sorted(math.hypot(*offset) for offset in grid)[berths - 1]
    return (farthest + mission.planner.distance_margin) / 0.9


def escort(mission: Mission) -> EscortDemand:
    """Return the cost of an escort at the mean distance from a station, for the best UAV."""
    west, south, east, north = mission.roads.bounds
    places = mission.roads.sample(math.hypot(east - west, north - south) / 40)
    stations = mission.stations.values()
    distances = [
        min(
            distance_to_station(each, mission.fence.outside(place), mission.fence)
            for each in stations
        )
        for place in places[:: len(places) // 200 + 1]
    ]
    distance = fmean([each for each in distances if math.isfinite(each)] or [math.inf])
    rate = max(station.charge_rate for station in stations)
    costs = [_escort_by(uav, distance, rate) for uav in set(mission.envelopes.values())]
    return min(costs, key=lambda cost: cost.uavs)


def escorted_share(mission: Mission, speed: float) -> float:
    """Return the share of its way that a target spends on roads shorter than speed × horizon."""
    lanes = mission.roads.lanes
    short = [each for each in lanes if each.junction and each.line.length < speed * mission.horizon]
    return sum(lane.line.length for lane in short) / sum(lane.line.length for lane in lanes)


def _escort_by(uav: Envelope, distance: float, charge_rate: float) -> EscortDemand:
    if math.isinf(uav.endurance):
        return EscortDemand(1.0, 0.0)
    on_duty = uav.endurance - 2 * uav.flight_time(distance)
    if on_duty <= 0:
        return EscortDemand(math.inf, math.inf)
    airborne = (uav.endurance + uav.takeoff_time + uav.landing_time) / on_duty
    return EscortDemand(airborne, airborne * uav.fly_drain / charge_rate)
