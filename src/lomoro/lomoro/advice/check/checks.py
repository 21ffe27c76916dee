"""Whether the promise can hold, as far as can be told before anything flies."""

import math
from collections.abc import Iterator, Sequence

from lomoro.advice.check.coverage import roads_in_use
from lomoro.advice.check.demand import flight_range
from lomoro.advice.check.finding import Finding, metres_of, worst_first
from lomoro.advice.check.first_watch import first_watch_risks
from lomoro.advice.check.fleet import fleet_findings, station_findings
from lomoro.advice.check.rehearsal import Rehearsal
from lomoro.advice.check.roads import road_findings
from lomoro.advice.check.sight import under_cover
from lomoro.advice.check.targets import KnownTarget, known_targets
from lomoro.errors import InputError
from lomoro.refusal import FieldError, quoted
from lomoro.scenario.scenario import Scenario
from lomoro.scenario.warnings import scenario_warnings
from lomoro.strategies.visits.dispatch.limits import require_open_view

_LONGEST_NAMING = 10.0  # seconds for the two detections with its name that confirm a target


def assess(scenario: Scenario) -> list[Finding]:
    """Return what stands in the way of the promise, problems first. Nothing is flown."""
    doubtful = [*map(_doubt, scenario_warnings(scenario))]
    if grounded := [*_no_flight(scenario)]:
        return grounded + doubtful  # all else would follow from it
    targets = known_targets(scenario)
    late = first_watch_risks(scenario.mission, targets)
    findings = [
        *doubtful,
        *_planner(scenario),
        *road_findings(scenario, targets),
        *(Finding("warning", "first watch", message) for message in late),
        *_speeds(scenario, targets),
        *station_findings(scenario),
    ]
    return sorted(findings, key=lambda finding: finding.level != "problem")


def shortages(scenario: Scenario, rehearsal: Rehearsal | None) -> list[Finding]:
    """Return what the fleet and its stations are short of, going by the `rehearsal`."""
    return [*fleet_findings(scenario, known_targets(scenario), rehearsal)] if rehearsal else []


def notes(scenario: Scenario) -> list[Finding]:
    """Return what the promise does not cover: protections that are off, and roads under cover."""
    found = [Finding("note", "off", message) for message in scenario.protections_off.values()]
    roads = roads_in_use(scenario, known_targets(scenario))
    if covered := under_cover(scenario.mission, roads):
        message = (
            f"{metres_of(covered)} is under cover, in tunnels or buildings. Nothing sees a "
            "target there, and that time does not count in its gap."
        )
        found.append(Finding("note", "under cover", message, worst_first(covered)))
    return found


def verdict(scenario: Scenario, findings: Sequence[Finding]) -> str:
    levels = {finding.level for finding in findings}
    words = "the promise is at risk" if "warning" in levels else "nothing found against the promise"
    words = "the promise cannot hold" if "problem" in levels else words
    off = ", ".join(scenario.protections_off)
    return f"{scenario.name}: {words}" + f" (switched off: {off})" * bool(off)


def _doubt(doubt: FieldError) -> Finding:
    """Terrain that cannot be trusted is refused, so how the rest was read is only a note."""
    return Finding("note" if doubt.field == ("terrain",) else "warning", "doubt", f"{doubt}.")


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


def _planner(scenario: Scenario) -> Iterator[Finding]:
    name, sensing = scenario.planner.name, scenario.simulator.sensing.over(scenario.sensing)
    if not scenario.mission.keeps_real_targets and scenario.has_real_targets:
        yield Finding(
            "warning",
            "planner",
            f"{quoted(name)} counts on targets that keep their speed along a road, and these stop "
            "or are moved from outside. Set `rules.junctions: free` and `planner.name: patrol`.",
        )
    if not scenario.mission.keeps_real_targets:
        try:
            require_open_view(scenario.mission)
        except InputError as error:
            yield Finding("problem", "planner", f"A run will be refused. {error}.")
    if any(group.sumo for group in scenario.targets):
        reason = "How many targets SUMO brings, and where, is not known before it runs."
        yield Finding("warning", "fleet", f"{reason} `lomoro size` flies it, and finds the fleet.")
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
