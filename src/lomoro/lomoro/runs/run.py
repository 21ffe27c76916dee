"""The result of a mission."""

import math
from collections.abc import Sequence
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any, Literal

from lomoro.audit.count import Count
from lomoro.audit.ledger import Gap, GapTally
from lomoro.audit.miss import Miss
from lomoro.model.alert import Alert
from lomoro.model.replan import Replan
from lomoro.runs.plots.history import History
from lomoro.scenario.scenario import Scenario

SUMMARY_FORMAT = 1
_MOST_LINES = 10  # of misses in a verdict, and of alerts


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
    """Those that still held at the end."""
    failed_solves: int = 0
    """Steps in which a UAV's NMPC found no solution, and the guidance law flew."""
    judged_by: Literal["truth", "detections"] = "truth"
    """In the field no truth is known, and watches are judged by what the sensors reported."""
    ended_as_meant: bool | None = None
    """Where it is known, it decides `complete`."""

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
            **asdict(self.count),
            "misses": [
                {key: value for key, value in asdict(miss).items() if value is not None}
                for miss in self.misses
            ],
            "replans": len(self.replans),
            "replan_seconds": self.replan_seconds,
            "failed_solves": self.failed_solves,
            "gaps": sum(tally.gaps for tally in self.targets.values()),
            "late_gaps": sum(tally.late_gaps for tally in self.targets.values()),
            "worst_gap": max(self.longest_gaps.values(), default=0.0),
            "targets": {name: asdict(tally) for name, tally in self.targets.items()},
            "longest_gaps": self.longest_gaps,
            "max_gaps": self.max_gaps,
            "alerts": [asdict(alert) for alert in self.alerts],
            "standing_alerts": [asdict(alert) for alert in self.standing_alerts],
        }

    def verdict(self) -> str:
        """Return the few lines that end a run."""
        scenario, count = self.scenario, self.count
        misses = {0: "no miss", 1: "1 MISS"}.get(len(self.misses), f"{len(self.misses)} MISSES")
        span = "" if self.complete else interrupted_words(scenario)
        basis = f"seed {scenario.seed}" if self.judged_by == "truth" else "judged by detections"
        standing = standing_words(len(self.standing_alerts))
        lines = [
            f"{scenario.name}: {misses} in {self.duration:g} s{span}, "
            f"{basis}, planner {scenario.planner.name}{standing}",
            f"  active UAVs  {count.active_uavs:.2f}  (airborne {count.mean_airborne:.2f}, "
            f"holding a plan {count.mean_holding_plan:.2f}, peak {count.peak_active}, "
            f"{count.ever_flew} of {len(scenario.fleet)} flew)",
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
        return "\n".join(lines)


def interrupted_words(scenario: Scenario) -> str:
    meant = f" of {scenario.duration:g} s" if math.isfinite(scenario.duration) else ""
    return f"{meant} (interrupted)"


def standing_words(alerts: int) -> str:
    """Return what a verdict adds for so many standing alerts."""
    return {0: "", 1: "; 1 alert stands"}.get(alerts, f"; {alerts} alerts stand")


def _listed(lines: list[str]) -> list[str]:
    more = [f"and {len(lines) - _MOST_LINES} more"] if len(lines) > _MOST_LINES else []
    return [f"  {line}" for line in lines[:_MOST_LINES] + more]
