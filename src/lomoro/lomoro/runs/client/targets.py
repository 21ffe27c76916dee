"""What became of each target."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Literal

from lomoro.audit.ledger import Gap, GapTally, Watch
from lomoro.audit.miss import MissKind
from lomoro.runs.client.words import counted
from lomoro.runs.saved import SavedRun
from lomoro.runs.tables.trace import stretches
from lomoro.runs.target_kinds import Search, TargetKind

Span = tuple[float, float]
Result = Literal["kept", "broken", "not judged"]

_MISSES: dict[MissKind, str] = {"gap": "late gap", "junction": "missed junction"}


@dataclass(frozen=True)
class TargetRecord:
    name: str
    result: Result
    remark: str
    tally: GapTally | None = None
    """None for a target that was never taken on."""
    watches: Sequence[Watch] = ()
    gaps: Sequence[Gap] = ()
    cover: Sequence[Span] = ()
    """When it was in a building or a tunnel."""
    kind: TargetKind | None = None
    search: Search | None = None
    """The latest, if it was ever missing."""

    @property
    def watched(self) -> list[Span]:
        """When any UAV watched it. Two at once count once."""
        return joined((watch.start, watch.end) for watch in self.watches)

    @property
    def seconds_watched(self) -> float:
        return sum(end - start for start, end in self.watched)

    @property
    def present(self) -> list[Span]:
        return joined([*self.watched, *((gap.start, gap.end) for gap in self.gaps)])

    @property
    def late(self) -> list[Span]:
        return [(gap.start, gap.end) for gap in self.gaps if gap.late]

    @property
    def longest_gap(self) -> Gap | None:
        return max(self.gaps, key=lambda gap: gap.seconds, default=None)

    @property
    def limits(self) -> set[float]:
        """What its gaps were allowed. There are several if an order changed that."""
        known = {gap.max_gap for gap in self.gaps if gap.max_gap}
        return known or ({self.tally.max_gap} if self.tally else set())

    @property
    def tightest_gap(self) -> tuple[float, float]:
        """The length and the limit of the gap that came nearest to its limit, or went most over."""
        known = [(gap.seconds, gap.max_gap) for gap in self.gaps if gap.max_gap]
        known += [(self.tally.worst_gap, self.tally.max_gap)] if self.tally else []
        return max(known, key=lambda gap: gap[0] / gap[1], default=(0.0, math.inf))

    @property
    def ends_in_longest_gap(self) -> bool:
        return bool(self.tally and 0 < self.tally.worst_gap <= self.tally.open_gap)


def joined(spans: Iterable[Span], slack: float = 1e-6) -> list[Span]:
    """Return the spans in order, with those that are within `slack` of each other made one."""
    whole: list[Span] = []
    for start, end in sorted(spans):
        if whole and start <= whole[-1][1] + slack:
            whole[-1] = whole[-1][0], max(end, whole[-1][1])
        else:
            whole.append((start, end))
    return whole


def target_records(run: SavedRun) -> list[TargetRecord]:
    """Return every target that was asked for, those whose promise was not kept first."""
    summary = run.summary
    watches: dict[str, list[Watch]] = defaultdict(list)
    for watch in sorted(run.watches, key=lambda each: each.start):
        watches[watch.target].append(watch)
    gaps: dict[str, list[Gap]] = defaultdict(list)
    for gap in run.gaps:
        gaps[gap.target].append(gap)
    misses, cover = Counter((miss.target, miss.kind) for miss in summary.misses), _cover(run)
    records, searches = [], {each.target: each for each in summary.searches}
    for name, tally in summary.targets.items():
        faults = [counted(n, what) for kind, what in _MISSES.items() if (n := misses[name, kind])]
        faults += ["dropped on its return"] * (name in summary.dropped_targets)
        result: Result = "broken" if faults else "kept"
        remark = ", ".join(faults)
        if not faults and tally.max_gap >= summary.duration:
            result, remark = "not judged", "the mission was too short"
        elif not faults and gaps[name] and not watches[name] and tally.open_gap:
            result, remark = "not judged", "never watched, and never overdue"
        own = watches[name], gaps[name], cover[name]
        about = summary.target_kinds.get(name), searches.get(name)
        records.append(TargetRecord(name, result, remark, tally, *own, *about))
    for name, reason in summary.dropped_targets.items():
        if name not in summary.targets:
            records.append(TargetRecord(name, "broken", f"It {reason}."))
    for name in (name for each in run.scenario.targets if each.tracks for name in each.tracks.rows):
        if name not in summary.targets and name not in summary.dropped_targets:
            remark = "Its track lies outside the time of the mission."
            records.append(TargetRecord(name, "not judged", remark))
    order = ["broken", "not judged", "kept"]
    return sorted(records, key=lambda record: order.index(record.result))


def _cover(run: SavedRun) -> dict[str, list[Span]]:
    spans: dict[str, list[Span]] = defaultdict(list)
    for target in run.trace.targets if run.trace else ():
        tally = run.summary.targets.get(target.name)
        if tally and tally.under_cover:
            covered = run.scenario.mission.ground.is_covered(target.positions[:, :2])
            times = target.times.tolist()
            spans[target.name] += [(times[a], times[b]) for a, b in stretches(covered)]
    return spans
