"""A scenario and its outlook, in words for the terminal."""

import math
import textwrap
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import get_args

from lomoro.advice.check.checks import verdict
from lomoro.advice.check.demand import escort, flight_range
from lomoro.advice.check.finding import Finding, Level, place_name
from lomoro.advice.check.rehearsal import Rehearsal
from lomoro.advice.check.targets import known_targets, most_at_once
from lomoro.refusal import quoted
from lomoro.scenario.earth import MapFrame
from lomoro.scenario.scenario import Scenario

_STRETCHES_LISTED = 8


def overview(
    scenario: Scenario, findings: Sequence[Finding], rehearsal: Rehearsal | None = None
) -> str:
    lines = [verdict(scenario, findings)]
    facts = [*_facts(scenario), *_targets(scenario, rehearsal)]
    lines += [_entry(topic, text) for topic, text in facts]
    for finding in sorted(findings, key=lambda each: get_args(Level).index(each.level)):
        lines += [_entry(finding.level, finding.message), *_stretches(scenario, finding)]
    return "\n".join(lines)


def in_words(seconds: float) -> str:
    return f"{seconds:.0f} s" if seconds < 120 else f"{round(seconds / 60, 1):g} min"


def _entry(topic: str, text: str) -> str:
    return textwrap.fill(text, 100, initial_indent=f"  {topic:9}", subsequent_indent=" " * 11)


def _facts(scenario: Scenario) -> Iterator[tuple[str, str]]:
    mission = scenario.mission
    west, south, east, north = mission.roads.bounds
    junctions = len(mission.roads.junctions)
    length = sum(road.length for road in mission.roads.roads)
    roads = f"{length:,.0f} m of road and {junctions:,} junction{'s' * (junctions != 1)}"
    roads = roads if length else "fixed places and no roads"
    yield "map", f"{roads}, in {east - west:,.0f} by {north - south:,.0f} m"
    yield from (("", note) for note in scenario.map.notes)
    for uav, count in Counter(mission.envelopes.values()).items():
        limits = (
            f"{in_words(max(uav.endurance, 0))} of flight above the reserve, "
            f"and a range of {flight_range(uav, mission.rules.watch_time):,.0f} m"
        )
        yield "UAVs", f"{count} with {limits if uav.fly_drain else 'no drain'}"
    timing = f"up to {mission.response_time:.0f} s from the pad to a watch"
    if not mission.keeps_real_targets:
        timing += f"; the planner looks {mission.horizon:.0f} s ahead"
    yield "timing", timing
    for part, name in ("planner", scenario.planner.name), ("tracker", scenario.planner.tracker):
        if name and ":" in name:
            module = quoted(name.partition(":")[0])
            yield part, f"a run imports {module}, and so runs its code; this check did not"


def _targets(scenario: Scenario, rehearsal: Rehearsal | None) -> Iterator[tuple[str, str]]:
    targets = known_targets(scenario)
    most = len(most_at_once(targets))
    if not most:
        yield "targets", "none is known beforehand, so the size of the fleet is not judged"
        return
    words = f"{len(targets)}" + f", at most {most} at once" * (most < len(targets))
    if rehearsal:
        words += f", for roughly {rehearsal.whole_mission:.1f} active UAVs"
    if math.isfinite(following := most * escort(scenario.mission, targets).uavs):
        words += f"; following each all the time would take {following:.1f}"
    yield "targets", words
    if not rehearsal:
        yield "fleet", "no rehearsal was flown, so its size is not judged"
        return
    yield (
        "fleet",
        f"in the long run, {rehearsal.airborne:.1f} UAVs are in the air and "
        f"{rehearsal.charging:.1f} charge. A rehearsal of {in_words(rehearsal.seconds)} with "
        f"UAVs to spare had {rehearsal.odds}",
    )


def _stretches(scenario: Scenario, finding: Finding) -> Iterator[str]:
    frame = MapFrame(scenario.map.origin) if scenario.map.origin else None
    if finding.level == "note":  # the picture shows them
        return
    for stretch in finding.stretches[:_STRETCHES_LISTED]:
        place = place_name(stretch.worst)
        if frame:
            lon, lat = frame.to_degrees(stretch.worst)[0]
            place += f" (lat {lat:.5f}, lon {lon:.5f})"
        needs = f"needs {stretch.needs:,.0f} m, has {stretch.has:,.0f} m"
        needs = needs if math.isfinite(stretch.needs) else "no way there"
        place += f": {needs}" * bool(stretch.needs)
        yield f"{'':11}- {stretch.length:,.0f} m of road at {place}"
    if (more := len(finding.stretches) - _STRETCHES_LISTED) > 0:
        yield f"{'':11}- and {more:,} more stretches"
