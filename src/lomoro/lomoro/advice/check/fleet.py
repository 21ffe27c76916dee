"""Whether there are UAVs, slots, berths, batteries and chargers enough."""

import math
from collections.abc import Iterator, Sequence

from lomoro.advice.check.bursts import berth_loads, escort_burst
from lomoro.advice.check.coverage import usable_stations
from lomoro.advice.check.demand import escort, lasting_stations
from lomoro.advice.check.finding import Finding, place_name
from lomoro.advice.check.rehearsal import Rehearsal
from lomoro.advice.check.targets import KnownTarget, most_at_once
from lomoro.model.berths import radius_for
from lomoro.model.mission import Mission
from lomoro.model.station import Station
from lomoro.refusal import quoted
from lomoro.scenario.scenario import Scenario
from lomoro.stations.supply import charge_supply, most_airborne, turnarounds

# A mission is called clean only if it has so many times what the rehearsal took.
_PATROL_HEADROOM = 1.3
_VISITS_HEADROOM = 1.5  # the paper's targets come to short roads in bursts
_MOST_UAVS = 100_000


def fleet_findings(
    scenario: Scenario, targets: Sequence[KnownTarget], rehearsal: Rehearsal
) -> Iterator[Finding]:
    mission, stations = scenario.mission, lasting_stations(scenario) or scenario.stations
    is_patrol = mission.keeps_real_targets
    busy = rehearsal.airborne * (_PATROL_HEADROOM if is_patrol else _VISITS_HEADROOM)
    following = len(most_at_once(targets)) * escort(mission, targets).airborne
    busy = min(busy, max(following * (1 + mission.planner.redundancy), rehearsal.airborne))
    because = f"The targets keep about {rehearsal.airborne:.1f} UAVs in the air"
    because += " with `redundancy`" * mission.planner.redundancy
    short = [*_short_of_uavs(scenario, stations, rehearsal, busy, because)]
    yield from short if short or is_patrol else _bursts(scenario, targets, rehearsal)
    when = " once stations close" * (len(stations) < len(scenario.stations))
    yield from _short_of_equipment(stations, rehearsal, busy, because + when)
    if is_patrol and rehearsal.odds.interval[0] > mission.planner.late_chance:
        yield Finding(
            "warning",
            "late",
            f"Even with UAVs to spare, the rehearsal had {rehearsal.odds}. Raise `max_gap` or "
            "`sensing.handover`, or use UAVs that fly faster or see farther.",
        )


def _short_of_uavs(
    scenario: Scenario,
    stations: Sequence[Station],
    rehearsal: Rehearsal,
    busy: float,
    because: str,
) -> Iterator[Finding]:
    mission, flight = scenario.mission, rehearsal.flight
    failures = sum(bool(e.fail_uav) for e in scenario.events if e.at < scenario.duration)
    failures = max(failures, mission.planner.redundancy)
    # Where the quickest station fills up, UAVs stand for longer at the others.
    served = min(busy, most_airborne(_MOST_UAVS, stations, flight))
    fleets = (n for n in range(_MOST_UAVS) if most_airborne(n, stations, flight) >= served - 1e-9)
    quickest = math.ceil(round(busy * rehearsal.uavs / (rehearsal.airborne or 1.0), 6))
    with_a_relief = rehearsal.peak_airborne + math.isfinite(flight.seconds)
    needs = max(next(fleets), quickest, with_a_relief) + failures
    if len(mission.uavs) < needs:
        yield Finding(
            "problem" if len(mission.uavs) <= mission.planner.redundancy else "warning",
            "fleet",
            f"{because}. With those that charge, {f'{failures} that may fail, ' * bool(failures)}"
            f"and room for busy spells, that takes about {needs}. "
            f"There are {len(mission.uavs)}; raise their `count`.",
        )


def _short_of_equipment(
    stations: Sequence[Station], rehearsal: Rehearsal, busy: float, because: str
) -> Iterator[Finding]:
    """Each station is asked for its present share of the flights."""
    flight = rehearsal.flight
    supplies = [charge_supply(each, flight) / flight.energy for each in stations]
    flights = busy / flight.seconds
    if sum(supplies) >= flights:
        return
    for station, supply in zip(stations, supplies, strict=True):
        share = supply / sum(supplies) if any(supplies) else 1 / len(stations)
        for key, (has, seconds) in turnarounds(station, flight).items():
            if has < (needs := math.ceil(share * flights * seconds)):
                yield Finding(
                    "warning",
                    key,
                    f"{because}, and {quoted(station.id)} cannot charge its share of them for "
                    f"long. Raise its `{key}` from {has} to {needs}.",
                )


def _bursts(
    scenario: Scenario, targets: Sequence[KnownTarget], mean: Rehearsal
) -> Iterator[Finding]:
    mission, drain = scenario.mission, max(scenario.simulator.drain_factor, 1.0)
    lasting = lasting_stations(scenario)
    if not (burst := escort_burst(mission, targets, lasting, drain)):
        return
    needs = _VISITS_HEADROOM * mean.uavs + burst.extra
    if len(mission.uavs) < needs:
        yield Finding(
            "warning",
            "escorts",
            "A target on short roads needs an escort, and several at once take about "
            f"{math.ceil(needs)} UAVs with those that charge. There are {len(mission.uavs)}; "
            f"raise their `count`, or add a station near {place_name(burst.dearest)}.",
        )
    loads = berth_loads(mission, needs * mean.airborne / (mean.uavs or 1.0), lasting, drain)
    for station in (name for name, load in loads.items() if load > 1):
        yield Finding(
            "warning",
            "berths",
            f"{quoted(station)} has room for one UAV at a time, too few to relieve several "
            f"escorts at once. Give it a `radius` of {_radius(2, mission)} m.",
        )


def station_findings(scenario: Scenario) -> Iterator[Finding]:
    mission = scenario.mission
    kinds = set(mission.envelopes.values())
    usable = {each.id for uav in kinds for each in usable_stations(mission, uav, scenario.stations)}
    for station in scenario.stations:
        if station.id not in usable | {uav.station for uav in mission.uavs.values()}:
            yield Finding(
                "warning",
                "station",
                f"No UAV can get from the pad to {quoted(station.id)}. Move it nearer, or add a "
                "station on the way.",
            )
        room, berths = mission.room_at(station.id), len(mission.berths[station.id])
        if mission.berth_spacing and berths < room:
            yield Finding(
                "warning",
                "berths",
                f"{room} UAVs may come to {quoted(station.id)}, and its `radius` has room for "
                f"{berths}, so some would stand on one spot. Make it {_radius(room, mission)} m, "
                "or say how many it `holds`.",
            )


def _radius(berths: int, mission: Mission) -> int:
    return math.ceil(radius_for(berths, mission.berth_spacing, mission.planner.distance_margin))
