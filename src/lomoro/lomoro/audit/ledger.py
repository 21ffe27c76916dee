"""The watches and the gaps that a judge has found."""

from dataclasses import dataclass, field


@dataclass(slots=True)
class Watch:
    """An unbroken stretch of at least `watch_time` in which one UAV sees a target."""

    start: float
    end: float
    target: str
    uav: str


@dataclass(frozen=True, slots=True)
class Gap:
    """The time from a target's appearance, or the end of a watch, to the start of the next."""

    start: float
    """In mission seconds."""
    end: float
    target: str
    under_cover: float = 0.0
    """Seconds that the target spent in a building or a tunnel. They do not count."""
    late: bool = False
    """Whether it was longer than the target's `max_gap`, and so a miss."""
    open: bool = False
    """Whether no watch ended it, because the mission ended or the target left first."""
    max_gap: float = field(default=0.0, compare=False)
    """The longest that it was allowed to be, by the terms in force; 0 if that is not known."""

    @property
    def seconds(self) -> float:
        """Its length, without the seconds under cover."""
        return self.end - self.start - self.under_cover

    @property
    def is_empty(self) -> bool:
        """Watches that overlap leave no gap."""
        return self.end <= self.start + 1e-6


@dataclass(frozen=True, slots=True)
class GapTally:
    """The gaps of one target. Times are in seconds."""

    max_gap: float
    """The longest that is allowed; if that was changed, what its worst gap was allowed."""
    gaps: int = 0
    late_gaps: int = 0
    worst_gap: float = 0.0
    under_cover: float = 0.0
    """Its time in buildings and tunnels, in all."""
    open_gap: float = 0.0
    """The length so far of the last gap, if no watch has ended it."""

    def plus(self, gap: Gap) -> "GapTally":
        if gap.is_empty:
            return self
        seconds = round(gap.seconds, 6)
        return GapTally(
            gap.max_gap if gap.max_gap and seconds > self.worst_gap else self.max_gap,
            self.gaps + 1,
            self.late_gaps + gap.late,
            max(self.worst_gap, seconds),
            round(self.under_cover + gap.under_cover, 6),
            seconds if gap.open else 0.0,
        )


def allowed_after_a_change(allowed: float, lasted: float, max_gap: float) -> float:
    """Return how long a gap under way may be, once its target has a new `max_gap`.

    No change undoes a miss, or makes one of time that has passed: a shorter limit counts from now.
    """
    if lasted > allowed + 1e-6:
        return allowed
    return min(max(allowed, max_gap), round(lasted + max_gap, 6))


@dataclass
class Ledger:
    """A judge writes in it. Whoever keeps the record takes out the gaps and watches that ended."""

    targets: dict[str, GapTally] = field(default_factory=dict)
    """Every target that has been present."""
    gaps: list[Gap] = field(default_factory=list)
    watches: list[Watch] = field(default_factory=list)
    under_way: list[Watch] = field(default_factory=list)
    """The watches that have not ended. Their `end` moves on with the mission."""

    def admit(self, target: str, max_gap: float) -> None:
        if target not in self.targets or not self.targets[target].gaps:
            self.targets[target] = GapTally(max_gap)

    def add_gap(self, gap: Gap) -> None:
        if not gap.is_empty:
            self.gaps.append(gap)
            self.targets[gap.target] = self.targets[gap.target].plus(gap)

    def end_watch(self, watch: Watch) -> None:
        self.under_way.remove(watch)
        self.watches.append(watch)
