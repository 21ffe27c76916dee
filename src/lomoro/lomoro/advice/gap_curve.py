"""The shortest `max_gap` that a fleet keeps, and how that changes with its size."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from lomoro.advice.check.targets import known_targets
from lomoro.advice.odds import Odds
from lomoro.advice.pictures import save_picture
from lomoro.advice.sizing import Trials, late_gaps_accepted, least, odds_of
from lomoro.advice.steady_state import lengthened
from lomoro.errors import InputError
from lomoro.scenario.files import vary
from lomoro.scenario.scenario import Scenario

GAPS = (5, 10, 15, 20, 30, 45, 60, 90, 120, 150, 180, 240, 300, 420, 600, 900, 1200, 1800, 2700)
"""The seconds that are tried."""

_FLEETS = (0.75, 0.5, 1.5, 2.0)  # times the scenario's own


@dataclass(frozen=True, slots=True)
class KeptGap:
    uavs: int
    gap: float
    """In seconds, for the targets with the shortest `max_gap`. Infinite if none is kept."""
    odds: Odds


def gap_curve(trials: Trials, scenario: Scenario, group: int | None) -> Iterator[KeptGap]:
    """Yield the answer for the scenario's own fleet, and then for other counts of `group`."""
    if not scenario.targets:
        raise InputError("--gap: the scenario has no `targets`; add those that you expect")
    own, found = len(scenario.fleet), [_shortest_gap(trials, scenario, [])]
    yield found[0]
    for uavs in dict.fromkeys(math.ceil(own * share) for share in _FLEETS):
        if group is None or uavs == own:
            continue
        try:
            count = scenario.uavs[group].count + uavs - own
            resized = vary(scenario, {f"uavs.{group}.count": count})
        except InputError:  # the other groups are more than that, or so many have no room
            continue
        found.append(_shortest_gap(trials, resized, found))
        yield found[-1]


def _shortest_gap(trials: Trials, scenario: Scenario, known: Sequence[KeptGap]) -> KeptGap:
    """A larger fleet is taken to keep no longer a gap, which narrows the search."""
    uavs, ladder = len(scenario.fleet), [*GAPS, math.inf]
    tightest = min(group.max_gap for group in scenario.targets)
    odds = {len(GAPS): Odds(0, 0)}

    def holds(rung: int) -> bool:
        mission = lengthened(_with_gaps_times(scenario, GAPS[rung] / tightest))
        gaps = sum((t.leaves - t.enters) / t.spec.max_gap for t in known_targets(mission))
        outcomes = trials.kept(mission, late_gaps_accepted(mission, gaps * len(trials.seeds)))
        odds[rung] = odds_of(outcomes)
        return bool(outcomes)

    low = max((ladder.index(each.gap) for each in known if each.uavs > uavs), default=0)
    smaller = [each.gap for each in known if each.uavs < uavs]
    guess = min(smaller, default=ladder[low] if known else tightest)
    rung = least(holds, low, len(GAPS), sum(gap < guess for gap in GAPS))
    return KeptGap(uavs, ladder[rung], odds[rung])


def _with_gaps_times(scenario: Scenario, factor: float) -> Scenario:
    """All targets keep their proportions, those that events add too."""
    gaps = {f"targets.{k}.max_gap": group.max_gap for k, group in enumerate(scenario.targets)}
    for k, event in enumerate(scenario.events):
        if event.add_target:
            gaps[f"events.{k}.add_target.max_gap"] = event.add_target.max_gap
    return vary(scenario, {key: round(gap * factor, 6) for key, gap in gaps.items()})


def save_gap_plot(scenario: Scenario, curve: Sequence[KeptGap], path: Path) -> None:
    figure = Figure(figsize=(7, 4.5), layout="constrained")
    axes = figure.subplots()
    kept = sorted((each for each in curve if math.isfinite(each.gap)), key=lambda each: each.uavs)
    axes.plot([each.uavs for each in kept], [each.gap for each in kept], "o-", label="kept")
    for each in kept:
        words = f"{each.gap:g} s\n{each.odds.late} late in {each.odds.gaps:,}"
        axes.annotate(words, (each.uavs, each.gap), (6, 6), textcoords="offset points", size=8)
    if lost := [each.uavs for each in curve if math.isinf(each.gap)]:
        top, label = axes.get_xaxis_transform(), f"keeps none up to {GAPS[-1]:,} s"
        axes.plot(lost, [0.95] * len(lost), "x", color="C3", transform=top, label=label)
    asked = min(group.max_gap for group in scenario.targets)
    axes.plot(len(scenario.fleet), asked, "*", color="0.2", ms=12, label="the scenario")
    axes.margins(0.2)
    axes.set(xlabel="UAVs in the fleet", ylabel="shortest max_gap, s", ylim=(0, None))
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    axes.set_title(f"{scenario.name}: the gap that each fleet keeps", parse_math=False)
    axes.legend()
    save_picture(figure, path)
