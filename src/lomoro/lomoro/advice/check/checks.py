"""Whether the promise can hold, as far as can be told before anything flies."""

import math
from collections.abc import Iterator, Sequence

from lomoro.advice.check.coverage import (
    Stretch,
    hidden_spells,
    out_of_reach,
    out_of_sight,
    roads_in_use,
)
from lomoro.advice.check.demand import flight_range
from lomoro.advice.check.finding import Finding, Level, place_name
from lomoro.advice.check.first_watch import first_watch_risks
from lomoro.advice.check.fleet import fleet_findings, lasting_stations, station_findings
from lomoro.advice.check.targets import KnownTarget, known_targets
from lomoro.model.geometry import Polyline
from lomoro.model.mission import Mission
from lomoro.model.settings import PATROL_PLANNERS
from lomoro.model.station import Station
from lomoro.refusal import quoted
from lomoro.scenario.scenario import Scenario
from lomoro.scenario.warnings import scenario_warnings

_LONGEST_NAMING = 10.0  # seconds for the two detections with its name that confirm a target
_PASS_WINDOW = 6.0  # standard deviations of noise: three on either side of a junction


def assess(scenario: Scenario) -> list[Finding]:
    """Return what stands in the way of the promise, problems first."""
    doubtful = [Finding("warning", "doubt", f"{doubt}.") for doubt in scenario_warnings(scenario)]
    if grounded := [*_no_flight(scenario)]:
        return grounded + doubtful  # all else would follow from it
    targets = known_targets(scenario)
    roads = roads_in_use(scenario, targets)
    late = first_watch_risks(scenario.mission, targets)
    findings = [
        *doubtful,
        *_planner(scenario),
        *_reach(scenario, roads, targets),
        *_sight(scenario, roads, targets),
        *_hidden_tracks(scenario, targets),
        *(Finding("warning", "first watch", message) for message in late),
        *_speeds(scenario, targets),
        *fleet_findings(scenario, targets),
        *station_findings(scenario),
    ]
    return sorted(findings, key=lambda finding: finding.level != "problem")


def verdict(findings: Sequence[Finding]) -> str:
    levels = {finding.level for finding in findings}
    if "problem" in levels:
        return "the promise cannot hold"
    return "the promise is at risk" if levels else "nothing found against the promise"


def _worst_first(stretches: Sequence[Stretch]) -> tuple[Stretch, ...]:
    return tuple(sorted(stretches, key=lambda stretch: stretch.has - stretch.needs))


def _no_flight(scenario: Scenario) -> Iterator[Finding]:
    mission = scenario.mission
    name, best = max(mission.envelopes.items(), key=lambda each: each[1].endurance)
    if not flight_range(best, mission.rules.watch_time):
        lasts = (best.capacity - mission.uavs[name].reserve) / best.fly_drain
        yield Finding(
            "problem",
            "battery",
            f"A battery lasts {lasts:.3g} s down to its `reserve`, which is too short to take off, "
            "watch and land with the pilot's margins. Check `battery` and the drains.",
        )


def _reach_of_each_kind(
    mission: Mission, roads: Sequence[Polyline], stations: Sequence[Station], drain: float
) -> Iterator[Finding]:
    """Where only part of a mixed fleet can go, the rest are no spares."""
    examples = {kind: name for name, kind in reversed(list(mission.envelopes.items()))}
    for name in examples.values() if len(examples) > 1 else ():
        if stretches := out_of_reach(mission, roads, stations, drain, [name]):
            yield Finding(
                "warning",
                "out of reach",
                f"{sum(each.length for each in stretches):,.0f} m of road is out of reach of "
                f"{name} and its like, so the other UAVs must do there without them. Add a "
                "station nearer, or give these a larger battery.",
                _worst_first(stretches),
            )


def _reach_with_a_wait(
    mission: Mission,
    roads: Sequence[Polyline],
    stations: Sequence[Station],
    drain: float,
    targets: Sequence[KnownTarget],
) -> Iterator[Finding]:
    """Noise leaves the time of a pass in doubt, and a UAV must wait that out at the junction."""
    speeds = [each.spec.speed_range[0] for each in targets if not each.is_real]
    if mission.rules.junctions == "free" or not mission.sensing.noise or not any(speeds):
        return
    wait = min(_PASS_WINDOW * mission.sensing.noise / min(filter(None, speeds)), mission.horizon)
    if stretches := _worst_first(out_of_reach(mission, roads, stations, drain, wait=wait)):
        yield Finding(
            "warning",
            "out of reach",
            f"With this `noise`, a UAV may wait {wait:.0f} s for a target to pass a junction. "
            f"Round {place_name(stretches[0].worst)} its battery does not last for that. Add a "
            "station nearer, or a larger battery.",
            stretches,
        )


def _reach(
    scenario: Scenario, roads: Sequence[Polyline], targets: Sequence[KnownTarget]
) -> Iterator[Finding]:
    lasting = lasting_stations(scenario)
    mission, drain = scenario.mission, max(scenario.simulator.drain_factor, 1.0)
    stretches, when = out_of_reach(mission, roads, scenario.stations, drain), ""
    if not stretches and len(lasting) < len(scenario.stations):
        stretches, when = out_of_reach(mission, roads, lasting, drain), " once stations close"
    if not stretches:
        of_a_kind = [*_reach_of_each_kind(mission, roads, lasting, drain)]
        yield from of_a_kind or _reach_with_a_wait(mission, roads, lasting, drain, targets)
        return
    worst, *_ = ordered = _worst_first(stretches)
    why = f"needs a range of {worst.needs:,.0f} m, and {worst.has:,.0f} m is available"
    why = why if math.isfinite(worst.needs) else "has no way to a station that UAVs can get to"
    drives = any(station.path for station in lasting)
    when += " while a station that drives is far off" * drives
    yield Finding(
        "warning" if drives else "problem",
        "out of reach",
        f"{sum(each.length for each in stretches):,.0f} m of road is out of reach{when}. "
        f"{place_name(worst.worst)} {why}. Add a station nearer, or a larger battery.",
        ordered,
    )


def _sight(
    scenario: Scenario, roads: Sequence[Polyline], targets: Sequence[KnownTarget]
) -> Iterator[Finding]:
    stretches = _worst_first(out_of_sight(scenario.mission, roads))
    if not stretches:
        return
    junctions = {(round(x, 3), round(y, 3)) for x, y in scenario.mission.roads.junctions.values()}
    hidden = junctions & {(round(x, 3), round(y, 3)) for each in stretches for x, y in each.points}
    longest = max(stretch.length for stretch in stretches)
    level: Level = "problem"
    if hidden and scenario.rules.junctions == "present":
        harm = f"Junctions that cannot be watched: {len(hidden)}."
    elif any(longest > t.spec.speed_range[0] * t.spec.max_gap for t in targets if t.start):
        harm = f"A target can take longer than its `max_gap` over the longest {longest:,.0f} m."
    else:
        level, harm = "warning", "Targets must be watched just before and after."
    yield Finding(
        level,
        "out of sight",
        f"{sum(each.length for each in stretches):,.0f} m of road cannot be seen from where UAVs "
        f"may fly. {place_name(stretches[0].worst)} needs {stretches[0].needs:,.1f} m of "
        f"sight, and {stretches[0].has:,.1f} m is available. {harm} "
        "Give the UAVs more room, or raise `sensor_range`.",
        stretches,
    )


def _hidden_tracks(scenario: Scenario, targets: Sequence[KnownTarget]) -> Iterator[Finding]:
    spells = hidden_spells(scenario.mission, targets)
    too_long = [spell for spell in spells if spell[2] - spell[1] > spell[0].spec.max_gap]
    if too_long:
        target, start, end = min(too_long, key=lambda spell: spell[1])
        yield Finding(
            "problem",
            "hidden track",
            f"{quoted(target.name)} cannot be seen from where UAVs may fly from {start:,.0f} to "
            f"{end:,.0f} s, and its `max_gap` is {target.spec.max_gap:g} s. Raise that or "
            "`sensor_range`, or give the UAVs more room.",
        )


def _planner(scenario: Scenario) -> Iterator[Finding]:
    name, sensing = scenario.planner.name, scenario.simulator.sensing.over(scenario.sensing)
    if name not in PATROL_PLANNERS and scenario.has_real_targets:
        yield Finding(
            "warning",
            "planner",
            f"{quoted(name)} counts on targets that keep their speed along a road, and these stop "
            "or are moved from outside. Set `rules.junctions: free` and `planner.name: patrol`.",
        )
    names_a_second = (1 - sensing.miss_rate) * sensing.name_rate / scenario.simulator.step
    if scenario.bystanders and names_a_second * _LONGEST_NAMING < 2:
        yield Finding(
            "warning",
            "names",
            f"With a `name_rate` of {sensing.name_rate:g}, it takes over {_LONGEST_NAMING:g} s to "
            "tell a target from a bystander. Every target then needs an escort, and a swap of the "
            "two may go unnoticed. Raise `sensing.name_rate`.",
        )


def _speeds(scenario: Scenario, targets: Sequence[KnownTarget]) -> Iterator[Finding]:
    fastest = max(uav.speed for uav in scenario.mission.envelopes.values())
    tops = [(target.top_speed, target.is_real) for target in targets]
    tops += [(group.speed_range[1], True) for group in scenario.targets if group.sumo]
    if too_fast := [(top, is_real) for top, is_real in tops if top >= fastest]:
        yield Finding(
            "warning" if all(is_real for _, is_real in too_fast) else "problem",
            "speed",
            f"A target moves at up to {max(too_fast)[0]:g} m/s, and plans may ask {fastest:.1f} "
            "m/s of a UAV. Use faster UAVs.",
        )
    wind = math.hypot(*scenario.simulator.wind) + scenario.simulator.gust
    if wind > scenario.planner.max_wind + 1e-9:
        yield Finding(
            "warning",
            "wind",
            f"The simulated wind reaches {wind:.2f} m/s, and plans allow for "
            f"{scenario.planner.max_wind:g}. Raise `planner.max_wind`.",
        )
