"""What the paper's targets ask of a fleet when several are on short roads at once."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np

from lomoro.advice.check.demand import escort_by
from lomoro.advice.check.targets import KnownTarget, most_at_once
from lomoro.model.flight.envelope import Envelope
from lomoro.model.flight.reach import distance_to_station
from lomoro.model.geometry import Point
from lomoro.model.mission import Mission
from lomoro.model.station import NEEDS_NO_TURN, Station

_SIGMAS = 3.0
_UNSURE = 8.0  # standard deviations of noise that a target travels before its new road is sure
_LEAST_ON_DUTY = 0.2  # of a battery: farther off, an escort is given up and only passes are watched
_MOST_LANES = 200  # whose way home is worked out


@dataclass(frozen=True, slots=True)
class Burst:
    extra: float
    """UAVs above the mean, counting those that charge."""
    dearest: Point
    """Where an escort takes most."""


def escort_burst(
    mission: Mission, targets: Sequence[KnownTarget], stations: Sequence[Station], drain: float
) -> Burst | None:
    """Each target is taken to be anywhere on the roads, whatever the others do."""
    if mission.rules.junctions == "free" or not stations:
        return None
    fastest = max(uav.speed for uav in mission.envelopes.values())
    tops = (each.top_speed for each in most_at_once(targets) if not each.is_real)
    speeds = Counter(speed for speed in tops if speed < fastest)
    lanes, fence = mission.roads.lanes, mission.fence
    lengths = np.array([lane.line.length for lane in lanes])
    to_junctions = np.where([bool(lane.junction) for lane in lanes], lengths, math.inf)
    kinds = [uav.draining(drain) for uav in set(mission.envelopes.values())]
    rate = max(each.charge_rate for each in stations)

    @cache
    def way_home(lane: int) -> float:
        place = fence.outside(lanes[lane].end)
        return min(distance_to_station(each, place, fence) for each in stations)

    variance, costs_at = 0.0, dict[Point, float]()
    for speed, count in speeds.items():
        wander = speed * mission.horizon  # which a relief must allow for
        short = np.flatnonzero(to_junctions < wander + _UNSURE * mission.sensing.noise)
        sample = short[:: len(short) // _MOST_LANES + 1].tolist()
        costs = np.array([_escort_uavs(kinds, way_home(lane) + wander, rate) for lane in sample])
        if sample and np.isfinite(costs).all():
            shares = lengths[sample] / lengths[sample].sum() * lengths[short].sum() / lengths.sum()
            variance += count * (shares @ costs**2 - (shares @ costs) ** 2)
            costs_at[lanes[sample[costs.argmax()]].end] = costs.max()
    if not costs_at:
        return None
    return Burst(_SIGMAS * math.sqrt(max(variance, 0.0)), max(costs_at, key=costs_at.__getitem__))


def berth_loads(
    mission: Mission, airborne: float, stations: Sequence[Station], drain: float
) -> dict[str, float]:
    """Return the share of the time that take-offs and landings would hold each single berth.

    Each station gets as many of the sorties as it is the nearest to of the roads.
    """
    single = [each.id for each in stations if mission.has_one_berth(each.id)]
    uav = max(mission.envelopes.values(), key=lambda kind: kind.endurance).draining(drain)
    if not (single and mission.keep_apart and uav.endurance > 0):
        return {}
    changeovers = [each for each in (uav.takeoff_time, uav.landing_time) if each > NEEDS_NO_TURN]
    held = sum(seconds + mission.clearing_time(uav) for seconds in changeovers)
    fence, lanes = mission.fence, mission.roads.lanes
    metres = dict.fromkeys((each.id for each in stations), 0.0)
    for lane in lanes[:: len(lanes) // _MOST_LANES + 1]:
        middle = fence.outside(lane.line.point_at(lane.line.length / 2))
        nearest = min(stations, key=lambda each: distance_to_station(each, middle, fence))
        metres[nearest.id] += lane.line.length
    sorties = airborne / uav.endurance
    return {name: sorties * held * metres[name] / sum(metres.values()) for name in single}


def _escort_uavs(kinds: Sequence[Envelope], way: float, rate: float) -> float:
    """Return the UAVs that an escort takes, `way` metres from a station that charges at `rate`."""
    return min(
        min(escort_by(uav, way, rate).uavs, escort_by(uav, 0.0, rate).uavs / _LEAST_ON_DUTY)
        for uav in kinds
    )
