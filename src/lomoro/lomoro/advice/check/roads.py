"""The findings about roads: those that the fleet cannot reach, and those that it cannot see."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

from lomoro.advice.check import sight as causes
from lomoro.advice.check.coverage import out_of_reach, roads_in_use
from lomoro.advice.check.demand import lasting_stations
from lomoro.advice.check.finding import (
    Finding,
    Level,
    Stretch,
    metres_of,
    place_name,
    worst_first,
)
from lomoro.advice.check.sight import Sight
from lomoro.advice.check.targets import KnownTarget
from lomoro.model.geometry import Polyline
from lomoro.model.mission import Mission
from lomoro.refusal import quoted
from lomoro.scenario.scenario import Scenario

_PASS_WINDOW = 6.0  # standard deviations of noise: three on either side of a junction
_NEARER = "Add a station nearer, or a larger battery."
_REMEDIES = {
    causes.IN_A_ZONE: "Give the UAVs more room, or a sensor that sees farther.",
    causes.BEYOND_RADIO: "Add a station nearer, or raise `rules.radio_range`.",
    causes.HIDDEN: "Give the UAVs more room, or raise their `altitude`.",
    causes.TOO_FEW_PIXELS: "Lower `altitude`, narrow `field_of_view`, or check `size`.",
}


def road_findings(scenario: Scenario, targets: Sequence[KnownTarget]) -> Iterator[Finding]:
    """A zone that holds for only a part of the mission is judged apart from the rest."""
    mission, roads = scenario.mission, roads_in_use(scenario, targets)
    ever = tuple(zone for zone in mission.no_fly if zone.holds_during(0.0, scenario.duration))
    timed = [zone for zone in ever if zone.times]
    always = mission
    if any(zone.times for zone in mission.no_fly):
        always = replace(mission, no_fly=tuple(zone for zone in ever if not zone.times))
    yield from _reach(scenario, always, roads, targets)
    sight = Sight(always, targets)
    unseen = sight.unseen(roads)
    for cause in dict.fromkeys(each.cause for each in unseen):
        yield _unseen(mission, [each for each in unseen if each.cause == cause], targets)
    yield from _hidden_tracks(sight, targets)
    if timed:
        known = set(unseen)
        meanwhile = Sight(replace(mission, no_fly=ever), targets).unseen(roads)
        if more := [replace(s, cause="in a timed zone") for s in meanwhile if s not in known]:
            longest = max(zone.times[1] - zone.times[0] for zone in timed if zone.times)
            message = (
                f"{metres_of(more)} cannot be seen while zones with `times` hold, for up to "
                f"{min(longest, scenario.duration):,.0f} s. A target that stays there is late."
            )
            yield Finding("warning", "timed zone", message, worst_first(more))


def _reach(
    scenario: Scenario, mission: Mission, roads: Sequence[Polyline], targets: Sequence[KnownTarget]
) -> Iterator[Finding]:
    lasting, drain = lasting_stations(scenario), max(scenario.simulator.drain_factor, 1.0)
    stretches, when = out_of_reach(mission, roads, scenario.stations, drain), ""
    if not stretches and len(lasting) < len(scenario.stations):
        stretches, when = out_of_reach(mission, roads, lasting, drain), " once stations close"
    if stretches:
        worst = stretches[0]
        why = f"needs a range of {worst.needs:,.0f} m, and {worst.has:,.0f} m is available"
        why = why if math.isfinite(worst.needs) else "has no way to a station that UAVs can get to"
        drives = any(station.path for station in lasting)
        when += " while a station that drives is far off" * drives
        message = f"{metres_of(stretches)} is out of reach{when}. {place_name(worst.worst)} {why}."
        level: Level = "warning" if drives else "problem"
        yield Finding(level, "out of reach", f"{message} {_NEARER}", stretches)
        return
    # Where only part of a mixed fleet can go, the rest are no spares.
    examples = {kind: name for name, kind in reversed(list(mission.envelopes.items()))}
    for name in examples.values() if len(examples) > 1 else ():
        if stretches := out_of_reach(mission, roads, lasting, drain, [name]):
            message = (
                f"{metres_of(stretches)} is out of reach of {name} and its like, so the other "
                "UAVs must do there without them."
            )
            yield Finding("warning", "out of reach", f"{message} {_NEARER}", stretches)
            return
    wait = _wait_at_junctions(mission, targets)
    if wait and (stretches := out_of_reach(mission, roads, lasting, drain, wait=wait)):
        message = (
            f"With this `noise`, a UAV may wait {wait:.0f} s for a target to pass a junction. "
            f"Round {place_name(stretches[0].worst)} its battery does not last for that."
        )
        yield Finding("warning", "out of reach", f"{message} {_NEARER}", stretches)


def _wait_at_junctions(mission: Mission, targets: Sequence[KnownTarget]) -> float:
    """Noise leaves the time of a pass in doubt, and a UAV must wait that out at the junction."""
    speeds = [each.spec.speed_range[0] for each in targets if not each.is_real]
    if mission.rules.junctions == "free" or not any(speeds):
        return 0.0
    return min(_PASS_WINDOW * mission.sensing.noise / min(filter(None, speeds)), mission.horizon)


def _unseen(mission: Mission, found: Sequence[Stretch], targets: Sequence[KnownTarget]) -> Finding:
    worst, *_ = stretches = worst_first(found)
    junctions = {(round(x, 3), round(y, 3)) for x, y in mission.roads.junctions.values()}
    hidden = junctions & {(round(x, 3), round(y, 3)) for each in stretches for x, y in each.points}
    longest = max(stretch.length for stretch in stretches)
    level: Level = "problem"
    if worst.cause == causes.TOO_FEW_PIXELS:
        harm = f"No camera puts {mission.sensing.pixels:g} pixels across the smallest target."
    elif hidden and mission.rules.junctions == "present":
        harm = f"Junctions that cannot be watched: {len(hidden)}."
    elif any(longest > t.spec.speed_range[0] * t.spec.max_gap for t in targets if t.start):
        harm = f"A target can take longer than its `max_gap` over the longest {longest:,.0f} m."
    else:
        level, harm = "warning", "Targets must be watched just before and after."
    message = f"{metres_of(stretches)} cannot be seen from where UAVs may fly: {worst.cause}."
    return Finding(level, "out of sight", f"{message} {harm} {_REMEDIES[worst.cause]}", stretches)


def _hidden_tracks(sight: Sight, targets: Sequence[KnownTarget]) -> Iterator[Finding]:
    spells = sight.hidden_spells(targets)
    too_long = [spell for spell in spells if spell[2] - spell[1] > spell[0].spec.max_gap]
    if too_long:
        target, start, end = min(too_long, key=lambda spell: spell[1])
        yield Finding(
            "problem",
            "hidden track",
            f"{quoted(target.name)} cannot be seen from where UAVs may fly from {start:,.0f} to "
            f"{end:,.0f} s, and its `max_gap` is {target.spec.max_gap:g} s. Raise that, or give "
            "the UAVs more room.",
        )
