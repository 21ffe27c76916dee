"""The result of a mission."""

from collections.abc import Iterator, Sequence
from dataclasses import asdict, dataclass, field
from datetime import datetime
from itertools import groupby
from pathlib import Path
from typing import Any, Literal

from lomoro.audit.count import Count
from lomoro.audit.ledger import Gap, GapTally
from lomoro.audit.miss import Miss
from lomoro.model.alert import Alert
from lomoro.model.replan import Replan
from lomoro.runs.alerts import Fault
from lomoro.runs.plots.history import History
from lomoro.runs.target_kinds import Search, TargetKind
from lomoro.runs.verdict import Verdict, verdict_of
from lomoro.scenario.scenario import Scenario

SUMMARY_FORMAT = 1
_MOST_LINES = 10  # of misses in a verdict, of alerts, and of each kind of caveat


@dataclass(frozen=True)
class Run:
    """What `simulate` returns.

    Misses and counts come from the truth; replans and alerts from the planner.
    """

    scenario: Scenario
    """As it was flown, with every change."""
    duration: float
    """Seconds flown: less than the scenario's if the run was interrupted."""
    misses: list[Miss]
    """Every breach of the promise. Empty if it was kept."""
    count: Count
    """How many UAVs it took."""
    targets: dict[str, GapTally]
    """By target id: how many gaps it had, how many were late, and the worst."""
    gaps: Sequence[Gap]
    """Every gap of every target, in the order in which they ended."""
    replans: Sequence[Replan]
    """All of them: a list, or beyond 2,048 a sequence that reads them from a temporary file."""
    replan_seconds: dict[str, float]
    """The `median`, `p95` and `max` of a replan's wall-clock time, in seconds."""
    alerts: list[Alert]
    """The latest 1,000 things that the operator was told."""
    history: History
    folder: Path | None = None
    """Where the run was written, if it was."""
    standing_alerts: list[Alert] = field(default_factory=list)
    """Those that were still active at the end."""
    faults: list[Fault] = field(default_factory=list)
    """The times at which the planner or a node did not work."""
    dropped_targets: dict[str, str] = field(default_factory=dict)
    """By target id, why a target that was reported was never taken on."""
    failed_solves: int = 0
    """Steps in which a UAV's NMPC found no solution, and the guidance law flew."""
    judged_by: Literal["truth", "detections"] = "truth"
    """In the field no truth is known, and watches are judged by what the sensors reported."""
    ended_as_meant: bool | None = None
    """Where it is known, it decides `complete`."""
    began: datetime | None = None
    """In the field, the moment of mission time 0."""
    rehearsal: bool = False
    """Whether a mission of the field was flown by simulated vehicles."""
    target_kinds: dict[str, TargetKind] = field(default_factory=dict)
    """By target id, which were a fixed `place` and which were `reporting`."""
    searches: list[Search] = field(default_factory=list)
    """For each target that was missing: when the search began, and when it was `found`."""

    @property
    def active_uavs(self) -> float:
        """The figure to minimise: the mean number of UAVs in the air, queued or charging."""
        return self.count.active_uavs

    @property
    def complete(self) -> bool:
        """Whether the mission was flown to its end."""
        if self.ended_as_meant is not None:
            return self.ended_as_meant
        return self.duration >= self.scenario.duration - self.scenario.simulator.step / 2

    @property
    def judgement(self) -> Verdict:
        """Whether the promise was kept, and what the run has not tested."""
        return verdict_of(self.scenario, self)

    @property
    def gap_count(self) -> int:
        """How many gaps all targets had, those that are still open included."""
        return sum(tally.gaps for tally in self.targets.values())

    @property
    def late_gaps(self) -> int:
        """How many of them were longer than their target's `max_gap`."""
        return sum(tally.late_gaps for tally in self.targets.values())

    @property
    def longest_gaps(self) -> dict[str, float]:
        """By target id, the longest time without a watch, in seconds."""
        return {name: tally.worst_gap for name, tally in self.targets.items()}

    @property
    def max_gaps(self) -> dict[str, float]:
        """By target id, the longest that was allowed, in seconds."""
        return {name: tally.max_gap for name, tally in self.targets.items()}

    def summary(self) -> dict[str, Any]:
        """Return the contents of `summary.json`."""
        return {
            "format": SUMMARY_FORMAT,
            "name": self.scenario.name,
            "seed": self.scenario.seed,
            "planner": self.scenario.planner.name,
            "controller": self.scenario.controller,
            "duration": self.duration,
            "complete": self.complete,
            "judged_by": self.judged_by,
            "began": self.began and self.began.isoformat(),
            "rehearsal": self.rehearsal,
            "verdict": asdict(self.judgement),
            **asdict(self.count),
            "misses": [
                {key: value for key, value in asdict(miss).items() if value is not None}
                for miss in self.misses
            ],
            "replans": len(self.replans),
            "replan_seconds": self.replan_seconds,
            "failed_solves": self.failed_solves,
            "gaps": self.gap_count,
            "late_gaps": self.late_gaps,
            "worst_gap": max(self.longest_gaps.values(), default=0.0),
            "targets": {name: asdict(tally) for name, tally in self.targets.items()},
            "longest_gaps": self.longest_gaps,
            "max_gaps": self.max_gaps,
            "target_kinds": self.target_kinds,
            "searches": [asdict(search) for search in self.searches],
            "dropped_targets": self.dropped_targets,
            "faults": [asdict(fault) for fault in self.faults],
            "alerts": [asdict(alert) for alert in self.alerts],
            "standing_alerts": [asdict(alert) for alert in self.standing_alerts],
        }

    def verdict(self) -> str:
        """Return the lines that end a run."""
        scenario, count, verdict = self.scenario, self.count, self.judgement
        basis = f"seed {scenario.seed}" if self.judged_by == "truth" else "judged by detections"
        result = verdict.result.replace("misses", "MISSES").replace("1 miss", "1 MISS")
        about = f"{scenario.name}: {result}, {basis}, planner {scenario.planner.name}"
        lines = [
            "; ".join([about, *verdict.doubts]),
            f"  active UAVs  {count.active_uavs:.2f}  (airborne {count.mean_airborne:.2f}, "
            f"holding a plan {count.mean_holding_plan:.2f}, peak {count.peak_active}, "
            f"{count.ever_flew} of {len(scenario.fleet)} flew)",
            *self._lines_on_gaps(),
            f"  replans      {len(self.replans)}  (median {self.replan_seconds['median']:.3f} s, "
            f"longest {self.replan_seconds['max']:.3f} s)",
        ]
        if failed := self.failed_solves:
            lines.append(f"  NMPC failed  {failed}  (steps, which the guidance law flew)")
        lines += _listed([f"miss at {miss}" for miss in self.misses])
        lines += _listed(
            [
                f"alert since {alert.time:.1f} s, {alert.subject or 'fleet'}: {alert.message}"
                for alert in self.standing_alerts
            ]
        )
        for _, caveats in groupby(verdict.caveats, key=lambda caveat: caveat.kind):
            lines += _listed([caveat.message for caveat in caveats])
        return "\n".join(lines)

    def _lines_on_gaps(self) -> Iterator[str]:
        if not self.targets:
            return
        name, worst = max(self.targets.items(), key=lambda each: each[1].worst_gap)
        still_open = ", still open" if worst.open_gap == worst.worst_gap else ""
        yield (
            f"  gaps         {self.gap_count}  ({self.late_gaps} late; the longest is {name}'s, "
            f"{worst.worst_gap:.1f} s of {worst.max_gap:g} s allowed{still_open})"
        )
        for search in self.searches[:_MOST_LINES]:
            if search.found is not None:
                yield f"  found        {search.target}  (after {search.found - search.start:.0f} s)"
        if hidden := [tally.under_cover for tally in self.targets.values() if tally.under_cover]:
            yield (
                f"  under cover  {sum(hidden):.0f} s  (by {len(hidden)} of {len(self.targets)} "
                "targets; it does not count in a gap)"
            )


def _listed(lines: list[str]) -> list[str]:
    more = [f"and {len(lines) - _MOST_LINES} more"] if len(lines) > _MOST_LINES else []
    return [f"  {line}" for line in lines[:_MOST_LINES] + more]
