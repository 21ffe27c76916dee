"""Whether there are UAVs, slots and berths enough."""

import math
from collections.abc import Iterator, Sequence

from lomoro.advice.check.bursts import berth_loads, escort_burst
from lomoro.advice.check.coverage import usable_stations
from lomoro.advice.check.demand import Demand, fleet_demand, radius_for, uavs_for
from lomoro.advice.check.finding import Finding, place_name
from lomoro.advice.check.targets import KnownTarget
from lomoro.model.settings import PATROL_PLANNERS
from lomoro.model.station import Station
from lomoro.refusal import quoted
from lomoro.scenario.scenario import Scenario

_BUSIEST_SLOT = 0.7  # escorts come in bursts, so queues grow long at a higher mean load
_MEAN_MAY_BE = 1.5  # times its estimate, which is exceeded in one generated mission in twenty


def lasting_stations(scenario: Scenario) -> list[Station]:
    closing = {event.close_station for event in scenario.events if event.at < scenario.duration}
    return [station for station in scenario.stations if station.id not in closing]


def fleet_findings(scenario: Scenario, targets: Sequence[KnownTarget]) -> Iterator[Finding]:
    mission, covered = scenario.mission, scenario.planner.redundancy
    if any(group.sumo for group in scenario.targets):
        reason = "How many targets SUMO brings, and where, is not known before it runs."
        yield Finding("warning", "fleet", f"{reason} `lomoro size` flies it, and finds the fleet.")
    demand = fleet_demand(mission, targets)
    if math.isinf(demand.uavs):
        return  # the roads are out of reach, which is said already
    needs = uavs_for(demand, mission)
    because = f"The targets keep about {demand.airborne:.1f} UAVs in the air"
    because += " with `redundancy`" * covered
    if len(mission.uavs) < needs:
        yield Finding(
            "problem" if len(mission.uavs) <= covered else "warning",
            "fleet",
            f"{because}, which takes about {needs} with those that charge"
            f"{' and one that fails' * covered}. "
            f"There are {len(mission.uavs)}; raise their `count`.",
        )
    elif mission.planner.name not in PATROL_PLANNERS:
        yield from _bursts(scenario, targets, demand)
    lasting = lasting_stations(scenario)
    slots = sum(station.slots or math.inf for station in lasting)
    if not 0 < slots < math.inf:
        return
    # `charging` is at the fastest station's rate, and the rated drain.
    mean_rate = sum(each.charge_rate * (each.slots or 0) for each in lasting) / slots
    fastest = max(station.charge_rate for station in scenario.stations)
    charging = demand.charging * max(scenario.simulator.drain_factor, 1.0) * fastest / mean_rate
    if mission.planner.name not in PATROL_PLANNERS:
        charging /= _BUSIEST_SLOT
    if slots < charging:
        when = " once stations close" * (len(lasting) < len(scenario.stations))
        yield Finding(
            "warning",
            "slots",
            f"{because}, and charging them takes about {math.ceil(charging)} slots. "
            f"There are {slots}{when}; raise `slots` or `charge_rate`.",
        )


def _bursts(scenario: Scenario, targets: Sequence[KnownTarget], mean: Demand) -> Iterator[Finding]:
    mission, drain = scenario.mission, max(scenario.simulator.drain_factor, 1.0)
    lasting = lasting_stations(scenario)
    if not (burst := escort_burst(mission, targets, lasting, drain)):
        return
    needs = _MEAN_MAY_BE * drain * mean.uavs + burst.extra
    if len(mission.uavs) < needs:
        yield Finding(
            "warning",
            "escorts",
            "A target on short roads needs an escort, and several at once take about "
            f"{math.ceil(needs)} UAVs with those that charge. There are {len(mission.uavs)}; "
            f"raise their `count`, or add a station near {place_name(burst.dearest)}.",
        )
    loads = berth_loads(mission, needs * mean.airborne / mean.uavs, lasting, drain)
    for station in (name for name, load in loads.items() if load > 1):
        yield Finding(
            "warning",
            "berths",
            f"{quoted(station)} has room for one UAV at a time, too few to relieve several "
            f"escorts at once. Give it a `radius` of {math.ceil(radius_for(2, mission))} m.",
        )


def station_findings(scenario: Scenario) -> Iterator[Finding]:
    mission = scenario.mission
    kinds = set(mission.envelopes.values())
    usable = {each.id for uav in kinds for each in usable_stations(mission, uav, scenario.stations)}
    for station in scenario.stations:
        if station.id not in usable:
            yield Finding(
                "warning",
                "station",
                f"No UAV can get from the pad to {quoted(station.id)}. Move it nearer, or add a "
                "station on the way.",
            )
        wanted = min(station.slots or len(mission.uavs), len(mission.uavs))
        needs = radius_for(wanted, mission)
        if mission.berth_spacing and needs > station.radius:
            yield Finding(
                "warning",
                "berths",
                f"To charge {wanted} UAVs at once and keep `separation`, {quoted(station.id)} "
                f"needs a `radius` of {math.ceil(needs)} m, and has {station.radius:g}.",
            )
