"""What a mission asks of its fleet, measured on a short flight with UAVs and slots to spare.

The real planner flies it. A target with a track starts where the track does, and then moves as
built-in traffic, so that the figure holds for other days than the one that the file records.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from statistics import fmean, median
from typing import Any

from lomoro.advice.check.demand import escort, lasting_stations
from lomoro.advice.check.targets import KnownTarget, known_targets, most_at_once
from lomoro.advice.odds import Odds
from lomoro.audit.truth import TruthFrame
from lomoro.errors import InputError
from lomoro.model.geometry import flat
from lomoro.model.mission import Mission
from lomoro.model.station import Station
from lomoro.model.uav import AIRBORNE, SEEING
from lomoro.scenario.files import vary
from lomoro.scenario.scenario import Scenario
from lomoro.sim.loop import Simulation
from lomoro.stations.supply import Flight

# These set how long a rehearsal takes, and so how sure it is. None of them scales its result.
_MOST_TARGETS = 40
_GAPS_MEASURED = 20
_MEASURED_FOR = (240.0, 600.0)  # seconds, unless one gap is longer
_LONGEST_GAP = 1800.0  # seconds: a longer one is rehearsed as this


@dataclass(frozen=True, slots=True)
class Rehearsal:
    """The steady state while most targets are present. Its figures are mean numbers of UAVs."""

    airborne: float
    """Counting the flights to and from a station that every battery takes."""
    charging: float
    """At the quickest station that stays open."""
    peak_airborne: int
    flight: Flight
    """On a whole battery, at the drain that was measured."""
    whole_mission: float
    """The active UAVs of the mission as it is written: with its start, its end and its tracks."""
    seconds: float
    odds: Odds

    @property
    def uavs(self) -> float:
        return self.airborne + self.charging


def rehearse(
    scenario: Scenario, progress: Callable[[float], None] = lambda share: None
) -> Rehearsal | None:
    """Return None if no target is known beforehand, or if none can be reached."""
    targets, stations = known_targets(scenario), lasting_stations(scenario)
    present = most_at_once(targets)
    if not present or math.isinf(following := escort(scenario.mission, targets).uavs):
        return None
    cast = _neighbours(present)
    gap = min(median(target.spec.max_gap for target in cast), _LONGEST_GAP)
    least, most = _MEASURED_FOR
    length = gap + max(min(gap * _GAPS_MEASURED / len(cast), most), least, gap)
    simulation = Simulation(_stand_in(scenario, cast, following, length))
    counter, meter = simulation.recording.counter, _Meter(scenario.mission, since=gap)
    opening = 0.0  # active seconds, in as much of the mission as is rehearsed
    for time in simulation.steps():
        meter.add(simulation.world.frame)
        if not opening and time >= min(scenario.duration, length) - 1e-6:
            opening = counter.count().active_uavs * time
        progress(time / length)
    tallies = simulation.recording.finish().targets.values()

    scale, flight = len(present) / len(cast), meter.flight()
    airborne, flights = (scale * each for each in meter.steady_state())
    quickest = min(stations or scenario.stations, key=lambda each: each.service_time(flight.energy))
    drain = airborne * flight.energy / flight.seconds
    charging = flights * quickest.swap_time if quickest.swap_time else drain / quickest.charge_rate
    whole_mission = airborne + charging
    if math.isfinite(duration := scenario.duration):
        rest = max(duration - length, 0.0)
        seconds = scale * opening + rest * (airborne + charging)
        seconds += _spares_left_drained(quickest, flight, airborne, length, rest)
        presence = sum(each.leaves - each.enters for each in targets) / len(present) / duration
        whole_mission = presence * seconds / duration
    odds = Odds(sum(each.late_gaps for each in tallies), sum(each.gaps for each in tallies))
    peak = math.ceil(scale * meter.peak)
    return Rehearsal(airborne, charging, peak, flight, whole_mission, length, odds)


class _Meter:
    """Measures the flying once the first gap, in which every target is fresh, is over."""

    def __init__(self, mission: Mission, since: float) -> None:
        self._mission, self._since = mission, since
        self._rated = Flight.of(mission.envelopes.values())
        self._flying: dict[str, float] = {}  # the battery of each UAV in the air
        self._seconds = self._in_the_air = self._used = 0.0
        self._ups_and_downs = self.peak = 0
        self._ways_home: list[float] = []

    def add(self, frame: TruthFrame) -> None:
        before = self._flying
        self._flying = {uav.uav: uav.battery for uav in frame.uavs if uav.state in AIRBORNE}
        self.peak = max(self.peak, len(self._flying))
        if frame.time <= self._since:
            return
        step, stations = self._mission.step, self._mission.stations.values()
        self._seconds += step
        self._in_the_air += step * len(self._flying)
        self._used += sum(before.get(uav, left) - left for uav, left in self._flying.items())
        self._ups_and_downs += len(before.keys() ^ self._flying.keys())
        self._ways_home += [
            min(math.dist(flat(uav.position), each.position_at(frame.time)) for each in stations)
            for uav in frame.uavs
            if uav.state in SEEING
        ]

    def flight(self) -> Flight:
        energy, up_and_down = self._rated.energy, self._rated.up_and_down
        if self._used <= 0:
            return self._rated
        return Flight(energy * self._in_the_air / self._used, energy, up_and_down)

    def steady_state(self) -> tuple[float, float]:
        """Return the UAVs in the air, and the flights a second, once batteries run down.

        A rehearsal is too short for most reliefs, so those that it lacks are added by arithmetic.
        """
        flight, airborne = self.flight(), self._in_the_air / self._seconds
        flown = self._ups_and_downs / 2 / self._seconds
        if flown >= airborne / flight.seconds:
            return airborne, flown
        way = fmean(self._ways_home or [0.0])
        commute = 2 * min(kind.flight_time(way) for kind in self._mission.envelopes.values())
        off_duty = min(flight.up_and_down + commute, 0.9 * flight.seconds)
        airborne = (airborne - flown * off_duty) / (1 - off_duty / flight.seconds)
        return airborne, airborne / flight.seconds


def _spares_left_drained(
    station: Station, flight: Flight, airborne: float, flown: float, rest: float
) -> float:
    """Return the seconds to restore the charge that is missing at the end, beyond that `flown`.

    Every battery in the air or on a charger is then half full, on average.
    """
    if not station.batteries:
        return 0.0
    drain = airborne * flight.energy / flight.seconds
    missing = (airborne + drain / station.charge_rate) * flight.energy / 2
    return min(max(missing - drain * flown, 0.0), drain * rest) / station.charge_rate


def _neighbours(targets: Sequence[KnownTarget]) -> Sequence[KnownTarget]:
    """Of a large crowd, return a part that is as dense as the whole."""
    if len(targets) <= _MOST_TARGETS:
        return targets
    centre = targets[len(targets) // 2].first_place
    return sorted(targets, key=lambda each: math.dist(each.first_place, centre))[:_MOST_TARGETS]


def _stand_in(
    scenario: Scenario, cast: Sequence[KnownTarget], following: float, length: float
) -> Scenario:
    """Return the scenario with enough to follow every target, and no limits on the ground."""
    ample = (len(cast) * following + 1) * (1 + scenario.planner.redundancy)
    lasting, name = lasting_stations(scenario), scenario.planner.name
    changes: dict[str, Any] = {
        "duration": length,
        "controller": "kinematic",
        "rules.junctions": scenario.rules.junctions,
        "planner.name": "refined" if ":" in name else name,  # a user's own code is never imported
        "targets": [_built_in(each, len(cast) < _MOST_TARGETS) for each in cast],
        "bystanders": [
            each.model_dump(mode="json", exclude_none=True)
            for each in scenario.bystanders
            if each.is_built_in
        ],
        "events": [
            {"at": 0, "close_station": each.id}
            for each in scenario.stations
            if lasting and each not in lasting
        ],
    }
    for index, station in enumerate(scenario.stations):
        changes |= {f"stations.{index}.{key}": None for key in ("slots", "holds")}
        if station.batteries:
            changes[f"stations.{index}.batteries"] = max(station.batteries, math.ceil(ample))
        if station.chargers:
            changes[f"stations.{index}.chargers"] = None
    more: dict[str, Any] = {"px4.vehicles": {}}
    for index, group in enumerate(scenario.uavs):
        count = math.ceil(group.count * ample / len(scenario.fleet))
        if count > group.count:
            more |= {f"uavs.{index}.id": None, f"uavs.{index}.count": count}
    try:
        return vary(scenario, changes | more)
    except InputError:  # so many do not fit round the pad
        return vary(scenario, changes)


def _built_in(target: KnownTarget, is_whole_crowd: bool) -> dict[str, Any]:
    """A missing target is rehearsed as it is kept once it has been found."""
    left_out = {"id", "count", "tracks", "sumo", "area", "age"}
    keys = target.spec.model_dump(mode="json", exclude_none=True, exclude=left_out)
    keys["max_gap"] = min(keys["max_gap"], _LONGEST_GAP)
    if target.start and is_whole_crowd and not target.is_missing:
        return keys
    return keys | {"position": target.first_place, "on_road": not target.is_fixed}
