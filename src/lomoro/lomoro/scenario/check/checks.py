"""Whether the promise can hold, as far as can be told before anything flies."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Literal

from lomoro.model.geometry import Point, Polyline
from lomoro.scenario.check.coverage import (
    Stretch,
    out_of_reach,
    out_of_sight,
    roads_in_use,
    soonest_watches,
    usable_stations,
)
from lomoro.scenario.check.demand import escort, escorted_share, radius_for
from lomoro.scenario.refusal import quoted
from lomoro.scenario.scenario import Scenario

Level = Literal["problem", "warning"]


@dataclass(frozen=True, slots=True)
class Finding:
    level: Level
    """A `problem` breaks the promise sooner or later. A `warning` may."""
    kind: str
    message: str
    stretches: tuple[Stretch, ...] = ()
    """The roads concerned, worst first."""


def assess(scenario: Scenario) -> list[Finding]:
    """Return what stands in the way of the promise, problems first."""
    roads = roads_in_use(scenario)
    findings = [
        *_reach(scenario, roads),
        *_sight(scenario, roads),
        *_first_watches(scenario),
        *_speeds(scenario),
        *_fleet(scenario),
        *_stations(scenario),
    ]
    return sorted(findings, key=lambda finding: finding.level != "problem")


def verdict(findings: Sequence[Finding]) -> str:
    levels = {finding.level for finding in findings}
    if "problem" in levels:
        return "the promise cannot hold"
    return "the promise is at risk" if levels else "nothing found against the promise"


def place_name(place: Point) -> str:
    return f"[{round(place[0])}, {round(place[1])}]"


def _worst_first(stretches: Sequence[Stretch]) -> tuple[Stretch, ...]:
    return tuple(sorted(stretches, key=lambda stretch: stretch.has - stretch.needs))


def _reach(scenario: Scenario, roads: Sequence[Polyline]) -> Iterator[Finding]:
    closing = {event.close_station for event in scenario.events if event.at < scenario.duration}
    lasting = [station for station in scenario.stations if station.id not in closing]
    stretches, when = out_of_reach(scenario.mission, roads, scenario.stations), ""
    if not stretches and len(lasting) < len(scenario.stations):
        stretches, when = out_of_reach(scenario.mission, roads, lasting), " once stations close"
    if not stretches:
        return
    worst, *_ = ordered = _worst_first(stretches)
    why = f"needs a range of {worst.needs:,.0f} m, and {worst.has:,.0f} m is available"
    why = why if math.isfinite(worst.needs) else "has no way to a station that UAVs can get to"
    yield Finding(
        "problem",
        "out of reach",
        f"{sum(each.length for each in stretches):,.0f} m of road is out of reach{when}. "
        f"{place_name(worst.worst)} {why}. Add a station nearer, or a larger battery.",
        ordered,
    )


def _sight(scenario: Scenario, roads: Sequence[Polyline]) -> Iterator[Finding]:
    stretches = _worst_first(out_of_sight(scenario.mission, roads))
    if not stretches:
        return
    junctions = {(round(x, 3), round(y, 3)) for x, y in scenario.mission.roads.junctions.values()}
    hidden = junctions & {(round(x, 3), round(y, 3)) for each in stretches for x, y in each.points}
    longest = max(stretch.length for stretch in stretches)
    level: Level = "problem"
    if hidden and scenario.rules.junctions == "present":
        harm = f"Junctions that cannot be watched: {len(hidden)}."
    elif any(longest > each.speed_range[0] * each.max_gap for each in scenario.first_targets):
        harm = f"A target can take longer than its `max_gap` over the longest {longest:,.0f} m."
    else:
        level, harm = "warning", "Targets must be watched just before and after."
    yield Finding(
        level,
        "out of sight",
        f"{sum(each.length for each in stretches):,.0f} m of road cannot be seen from outside the "
        f"no-fly zones. {place_name(stretches[0].worst)} needs {stretches[0].needs:,.1f} m of "
        f"sight, and {stretches[0].has:,.1f} m is available. {harm} "
        "Shrink the zone, or raise `sensor_range`.",
        stretches,
    )


def _first_watches(scenario: Scenario) -> Iterator[Finding]:
    mission = scenario.mission
    unplaced = [target for target in scenario.first_targets if target.position is None]
    tightest = min((target.max_gap for target in unplaced), default=math.inf)
    if tightest < mission.response_time:
        yield Finding(
            "warning",
            "first watch",
            f"A UAV needs up to {mission.response_time:.0f} s from the pad, and a `max_gap` is "
            f"{tightest:g} s. Raise it, or move the pad nearer the middle.",
        )
    lead = max((target.speed_range[1] for target in unplaced), default=0.0) * mission.horizon
    if all(lane.junction and lane.line.length < lead for lane in mission.roads.lanes):
        yield Finding(
            "warning",
            "first watch",
            f"No road is {lead:,.0f} m long, so a target placed at random may pass a junction "
            "before a UAV can be there. Give targets a `position` near the pad.",
        )
    placed = [(each, each.position) for each in scenario.first_targets if each.position]
    feet = [mission.roads.near(position)[0] for _, position in placed]
    times = soonest_watches(mission, [lane.line.point_at(foot.along) for lane, foot in feet])
    for (target, _), soonest in zip(placed, times, strict=True):
        if target.max_gap < soonest < math.inf:
            yield Finding(
                "warning",
                "first watch",
                f"{quoted(target.id)} starts {soonest:.0f} s from the pad, and its `max_gap` is "
                f"{target.max_gap:g} s. Raise that, or move the pad.",
            )


def _speeds(scenario: Scenario) -> Iterator[Finding]:
    fastest = max(uav.speed for uav in scenario.mission.envelopes.values())
    added = [event.add_target for event in scenario.events if event.add_target]
    top = max((each.speed_range[1] for each in [*scenario.first_targets, *added]), default=0.0)
    if top >= fastest:
        yield Finding(
            "problem",
            "speed",
            f"A target moves at up to {top:g} m/s, and plans may ask {fastest:.1f} m/s of a UAV. "
            "Use faster UAVs.",
        )
    wind = math.hypot(*scenario.simulator.wind) + scenario.simulator.gust
    if wind > scenario.planner.max_wind + 1e-9:
        yield Finding(
            "warning",
            "wind",
            f"The simulated wind reaches {wind:.2f} m/s, and plans allow for "
            f"{scenario.planner.max_wind:g}. Raise `planner.max_wind`.",
        )


def _fleet(scenario: Scenario) -> Iterator[Finding]:
    mission = scenario.mission
    cost = escort(mission)
    speeds = Counter(target.speed_range[1] for target in scenario.first_targets)
    escorted = sum(number * escorted_share(mission, speed) for speed, number in speeds.items())
    if not escorted or math.isinf(cost.uavs):
        return
    because = f"Short roads need an escort for {escorted:.1f} targets on average"
    if len(mission.uavs) < escorted * cost.uavs:
        yield Finding(
            "warning",
            "fleet",
            f"{because}, which takes about {math.ceil(escorted * cost.uavs)} UAVs with those "
            f"that charge. There are {len(mission.uavs)}; raise their `count`.",
        )
    slots = sum(station.slots or math.inf for station in scenario.stations)
    if slots < escorted * cost.charging:
        yield Finding(
            "warning",
            "slots",
            f"{because}, which keeps about {math.ceil(escorted * cost.charging)} slots busy. "
            f"There are {slots}; raise `slots` or `charge_rate`.",
        )


def _stations(scenario: Scenario) -> Iterator[Finding]:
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
