"""What a run shows and what it does not. The terminal, the page and `summary.json` all give it."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal

from lomoro.refusal import shortened
from lomoro.scenario.scenario import Scenario

if TYPE_CHECKING:
    from lomoro.runs.run import Run
    from lomoro.runs.saved import Summary

KEPT, BROKEN, INTERRUPTED = 0, 1, 130
"""The exit statuses of a mission."""
_MOST_NAMES = 5

CaveatKind = Literal[
    "no_target",
    "dropped_target",
    "never_flown",
    "not_found",
    "fault",
    "not_recorded",
    "untested_gap",
    "untested_battery",
    "open_gap",
    "protection_off",
]


@dataclass(frozen=True, slots=True)
class Caveat:
    """Something that the count of misses does not cover."""

    kind: CaveatKind
    message: str
    """A whole sentence, in plain text."""


@dataclass(frozen=True, slots=True)
class Verdict:
    """The judgement of a run, with all that limits it."""

    outcome: Literal["kept", "doubtful", "broken"]
    """It is `doubtful` if there is no miss, but the run was interrupted or there are `doubts`."""
    result: str
    """The misses and the time, as in "no miss in 600 s"."""
    doubts: tuple[str, ...]
    """A few words for each thing that a reader of the headline alone must know."""
    caveats: tuple[Caveat, ...]
    exit_status: int
    """0, or 1 if there is a miss or targets went unwatched without one, or 130 if interrupted."""

    @property
    def headline(self) -> str:
        return "; ".join([self.result.capitalize(), *self.doubts])


def verdict_of(scenario: Scenario, run: Run | Summary, running: bool = False) -> Verdict:
    """While a run is `running`, what only its end can tell is left out."""
    recorded = [name for group in scenario.targets if group.tracks for name in group.tracks.rows]
    never_flown = [] if running else [name for name in recorded if name not in run.targets]
    too_long = [name for name, tally in run.targets.items() if tally.max_gap >= run.duration]
    not_found = [] if running else [each.target for each in run.searches if each.found is None]
    breaks = [alert for alert in run.alerts if alert.kind == "recorder"]
    caveats = list(_about_targets(run, never_flown))
    if not_found:
        caveats.append(Caveat("not_found", f"The search did not find {_named(not_found)}."))
    if breaks:
        until = ", ".join(f"{alert.time:.0f} s" for alert in breaks[:_MOST_NAMES])
        news = f"The recorder was off for a while before {until}, and that time was not judged."
        caveats.append(Caveat("not_recorded", news))
    caveats += [Caveat("fault", f"There was a fault: {fault}.") for fault in run.faults]
    if not running:
        caveats += [*_untested(scenario, run, too_long), *_open_gaps(run)]
    caveats += [Caveat("protection_off", each) for each in scenario.protections_off.values()]

    doubts = (
        "" if run.targets else "there was no target",
        _some(len(run.dropped_targets), "target was", "targets were", "dropped"),
        _some(len(never_flown), "target was", "targets were", "never flown"),
        _some(len(not_found), "target was", "targets were", "not found"),
        _some(len(breaks), "break", "breaks", "in the record"),
        _some(len(run.faults), "fault", "faults"),
        "too short to test a max_gap" if too_long and not running else "",
        _some(len(run.standing_alerts), "alert is", "alerts are", "active"),
    )
    said = tuple(filter(None, doubts))
    is_broken = bool(run.misses or run.dropped_targets or (never_flown and not run.targets))
    is_whole = run.complete or running
    return Verdict(
        outcome="broken" if is_broken else "kept" if is_whole and not said else "doubtful",
        result=f"{_some(len(run.misses), 'miss', 'misses') or 'no miss'} "
        + ("so far" if running else _span(scenario, run)),
        doubts=said,
        caveats=tuple(caveats),
        exit_status=INTERRUPTED if not run.complete else BROKEN if is_broken else KEPT,
    )


def _span(scenario: Scenario, run: Run | Summary) -> str:
    if run.complete:
        return f"in {run.duration:g} s"
    meant = f" of {scenario.duration:g} s" if math.isfinite(scenario.duration) else ""
    return f"in {run.duration:g} s{meant} (interrupted)"


def _about_targets(run: Run | Summary, never_flown: Sequence[str]) -> Iterator[Caveat]:
    if not run.targets:
        yield Caveat("no_target", "No target was present, so nothing had to be watched.")
    for name, reason in run.dropped_targets.items():
        yield Caveat("dropped_target", f"The target {shortened(name)} {reason}.")
    if never_flown:
        news = f"Tracks outside the mission's time were never flown: {_named(never_flown)}."
        yield Caveat("never_flown", news)


def _untested(scenario: Scenario, run: Run | Summary, too_long: Sequence[str]) -> Iterator[Caveat]:
    if too_long:
        news = f"The run is too short to test the max_gap of {_named(too_long)}."
        yield Caveat("untested_gap", news)
    flight_times = [
        (uav.battery - uav.reserve) / drain
        for uav in scenario.fleet
        if (drain := max(uav.hover_drain, uav.cruise_drain))
    ]
    if run.duration < (longest := max(flight_times, default=0.0)):
        news = (
            f"The run is shorter than a battery, which lasts {longest:.0f} s, so it does not show "
            "that the fleet can keep this up."
        )
        yield Caveat("untested_battery", news)


def _open_gaps(run: Run | Summary) -> Iterator[Caveat]:
    still_open = {name: tally for name, tally in run.targets.items() if tally.open_gap}
    if still_open:
        name, tally = max(still_open.items(), key=lambda each: each[1].open_gap / each[1].max_gap)
        news = (
            f"{_some(len(still_open), 'gap was', 'gaps were', 'still open')} when the run ended or "
            f"the target left. That of {shortened(name)} had lasted {tally.open_gap:.1f} s, "
            f"with a max_gap of {tally.max_gap:g} s."
        )
        yield Caveat("open_gap", news)


def _some(count: int, one: str, many: str, rest: str = "") -> str:
    """Return words for a count, or none for a count of 0."""
    return f"{count:,} {one if count == 1 else many} {rest}".strip() if count else ""


def _named(names: Sequence[str]) -> str:
    more = f" and {len(names) - _MOST_NAMES} more" if len(names) > _MOST_NAMES else ""
    return ", ".join(map(shortened, names[:_MOST_NAMES])) + more
