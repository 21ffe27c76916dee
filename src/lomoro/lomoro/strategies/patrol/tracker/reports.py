"""Whether a target's own reports are still coming, and how old the latest one gets."""

from dataclasses import dataclass, field
from statistics import median_low

_KEPT = 7
_MISSED = 2.5  # usual waits, after which reports have stopped: a phone often skips one
_LEAST_SILENCE = 5.0  # seconds


@dataclass(slots=True)
class ReportLog:
    every: float
    """The seconds between reports, as briefed."""
    newest: float
    """The time of the newest report, or of the briefing."""
    waits: list[float] = field(default_factory=list)
    """How old the newest report was, each time that a newer one arrived."""

    @property
    def usual_wait(self) -> float:
        """The interval between reports, plus the time that one takes to arrive."""
        return max(median_low([self.every, *self.waits]), self.every)

    def note(self, time: float, now: float) -> None:
        """Take in a report that was made at `time`, and has arrived `now`."""
        if time > self.newest:
            self.waits = [*self.waits[1 - _KEPT :], max(now, time) - self.newest]
            self.newest = time

    def has_stopped(self, now: float) -> bool:
        return now > self.newest + max(_MISSED * self.usual_wait, _LEAST_SILENCE)
