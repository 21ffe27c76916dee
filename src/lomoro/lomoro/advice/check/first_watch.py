"""Which targets may be missed before the first UAV can be with them."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from lomoro.advice.check.search import SPREAD, SearchTimes
from lomoro.advice.check.sight import Sight
from lomoro.advice.check.targets import KnownTarget
from lomoro.model.geometry import Point
from lomoro.model.mission import Mission
from lomoro.refusal import quoted
from lomoro.strategies.patrol.tuning import TUNING

_SEARCHERS = 2  # UAVs that can sweep for one target without being in each other's way


class _Risk(NamedTuple):
    seconds: float
    message: str


def first_watch_risks(mission: Mission, targets: Sequence[KnownTarget]) -> Iterator[str]:
    """Yield a message for each kind of risk, about the target that runs the greatest."""
    reach, missing = Sight(mission, targets).reach, [each for each in targets if each.is_missing]
    real = [t for t in targets if t.is_real and not (t.is_fixed or t.is_missing or t.spec.reports)]
    search = SearchTimes(mission, reach) if reach and (real or missing) else None
    for risks in (
        [*_late_for_gap(mission, targets)],
        [*_late_for_junction(mission, targets)],
        [*_getting_away(mission, real, search)] if search else [],
        [*_long_searches(mission, missing, search)] if search else [],
    ):
        if risks:
            yield max(risks).message + f" {len(risks)} targets run this risk." * (len(risks) > 1)
    yield from _all_at_once(mission, targets)
    yield from _with_other_seeds(mission, [t for t in targets if t.start and not t.spec.position])


def arrival(mission: Mission, place: Point, at_start: bool) -> float:
    """Return the seconds in which a spare can be over `place`. At the start none has moved."""
    homes = {uav.station for uav in mission.uavs.values()}
    starts = [mission.stations[name].position_at(0.0) if name else mission.pad for name in homes]
    way = min(mission.fence.way(start, mission.fence.outside(place))[1] for start in starts)
    kinds = set(mission.envelopes.values())
    if at_start and all(2 * kind.flight_time(way) < kind.endurance for kind in kinds):
        return mission.reaction + max(kind.takeoff_time + kind.flight_time(way) for kind in kinds)
    return mission.response_times([place])[0]


def chase(mission: Mission, target: KnownTarget) -> float:
    """Return the seconds in which a UAV can be over a target that moves away from it."""
    fleeing = target.top_speed * (SPREAD if target.is_real else 1.0)
    speed = min(kind.speed for kind in mission.envelopes.values())
    return arrival(mission, target.first_place, not target.enters) * (1 + fleeing / speed)


def _late_for_gap(mission: Mission, targets: Sequence[KnownTarget]) -> Iterator[_Risk]:
    for target in targets:
        gap = target.spec.max_gap
        if (
            gap < target.leaves - target.enters
            and gap < (needs := chase(mission, target)) < math.inf
        ):
            yield _Risk(
                needs,
                f"A UAV needs up to {needs:.0f} s to get to {quoted(target.name)}, and its "
                f"`max_gap` is {gap:g} s. Raise that, or move the pad.",
            )


def _first_junction(mission: Mission, target: KnownTarget) -> float:
    """Return the seconds after which its first pass of a junction is a miss, if unwatched."""
    start, rule = target.start, mission.rules.junctions
    if rule == "free" or not (start and start.speed and start.lane.junction):
        return math.inf
    sight = min(kind.sight for kind in mission.envelopes.values())
    beyond = sight / 2 if rule == "reacquire" else 0.0
    return (start.lane.line.length - start.along + beyond) / start.speed


def _late_for_junction(mission: Mission, targets: Sequence[KnownTarget]) -> Iterator[_Risk]:
    for target in targets:
        seconds = _first_junction(mission, target)
        if target.start is None or seconds > target.leaves - target.enters:
            continue
        if (
            seconds
            < (needs := arrival(mission, target.start.lane.end, not target.enters))
            < math.inf
        ):
            yield _Risk(
                needs - seconds,
                f"{quoted(target.name)} must be watched at a junction after {seconds:.1f} s, and "
                f"a UAV needs up to {needs:.0f} s to get there. Give it a `position` farther from "
                "the junction, or move the pad.",
            )


def _getting_away(
    mission: Mission, targets: Sequence[KnownTarget], search: SearchTimes
) -> Iterator[_Risk]:
    for target in targets:
        needs, gap = chase(mission, target), target.spec.max_gap
        if not needs <= gap < target.leaves - target.enters:
            continue
        times = np.linspace(needs, gap, 20)
        unseen = times - mission.sensing.handover
        sweeps = search.after(unseen, target.first_place, target.top_speed)
        if (sweeps > _SEARCHERS * (times - needs)).all():
            yield _Risk(
                needs,
                f"{quoted(target.name)} may get away in the {needs:.0f} s that a UAV needs to get "
                f"there, over more roads than can be swept in time. Have it reported for so long "
                f"(`sensing.handover: {math.ceil(needs)}`), or move the pad.",
            )


def _long_searches(
    mission: Mission, targets: Sequence[KnownTarget], search: SearchTimes
) -> Iterator[_Risk]:
    for target in targets:
        spec, searchers = target.spec, min(len(mission.uavs), TUNING.search_party)
        needs = chase(mission, target)
        strayed = SPREAD * target.top_speed * (spec.age + needs)
        needs += search.of_area(spec.area or [target.first_place], strayed) / searchers
        if spec.max_gap < min(needs, target.leaves - target.enters):
            yield _Risk(
                needs,
                f"One sweep of the roads where {quoted(target.name)} may be takes {searchers} UAVs "
                f"about {needs:.0f} s, and its `max_gap` is {spec.max_gap:g} s, so it may well be "
                "found late. Narrow the search, or add UAVs.",
            )


def _all_at_once(mission: Mission, targets: Sequence[KnownTarget]) -> Iterator[str]:
    """Targets that are due before a UAV could come from another one each need their own.

    Fixed places are left to the rehearsal, since one round takes in many of them.
    """
    placed = [t for t in targets if not t.enters and t.spec.position and not t.is_fixed]
    if len(placed) <= len(mission.uavs):
        return
    slowest = min(mission.envelopes.values(), key=lambda kind: kind.speed)
    across = math.hypot(*np.ptp([target.first_place for target in placed], axis=0))
    second = slowest.flight_time(across) + mission.rules.watch_time
    pressing = sum(
        min(_first_junction(mission, target), target.spec.max_gap) < chase(mission, target) + second
        for target in placed
    )
    if pressing > len(mission.uavs):
        yield (
            f"{pressing} targets are due so soon that each may need a UAV of its own, and there "
            f"are {len(mission.uavs)}. Raise their `count`."
        )


def _with_other_seeds(mission: Mission, unplaced: Sequence[KnownTarget]) -> Iterator[str]:
    tightest = min((target.spec.max_gap for target in unplaced), default=math.inf)
    if tightest < mission.response_time:
        yield (
            f"Targets start anywhere. A UAV needs up to {mission.response_time:.0f} s from the "
            f"pad, and a `max_gap` is {tightest:g} s. Raise it, or move the pad nearer the middle."
        )
    lead = max((target.top_speed for target in unplaced), default=0.0) * mission.horizon
    if mission.rules.junctions != "free" and all(
        lane.junction and lane.line.length < lead for lane in mission.roads.lanes
    ):
        yield (
            f"No road is {lead:,.0f} m long, so a target placed at random may pass a junction "
            "before a UAV can be there. Give targets a `position` near the pad."
        )
