"""Takes up a field run where a recorder that was killed last saved it."""

from dataclasses import replace
from pathlib import Path

from lomoro.audit.count import Count, UavCounter
from lomoro.audit.truth import TruthFrame
from lomoro.model.alert import Alert
from lomoro.model.mission import Mission
from lomoro.ros.nodes.field.confirmed import ConfirmedGaps
from lomoro.runs.recording import Recording
from lomoro.runs.saved import Summary, read_summary


def resume(recording: Recording, gaps: ConfirmedGaps, folder: Path, now: float) -> None:
    saved = read_summary(folder)
    for miss in saved.misses:
        recording.misses.append(miss)
    gaps.longest_gaps, gaps.max_gaps = dict(saved.longest_gaps), dict(saved.max_gaps)
    gaps.resume(now, saved.misses)
    recording.counter = _ResumedCounter(recording.scenario.mission, saved)
    news = f"was off from about {saved.duration:.0f} s, and has judged nothing since"
    recording.note_alert(Alert(now, "recorder", "the recorder", news))


class _ResumedCounter(UavCounter):
    """The break is counted at the means from before it."""

    def __init__(self, mission: Mission, saved: Summary) -> None:
        super().__init__(mission)
        self._saved, self._resumed_at, self._now, self._debt = saved, 0.0, 0.0, 0.0

    def add(self, frame: TruthFrame) -> None:
        super().add(frame)
        if not self._now:  # the saved count holds the charge that was missing by then
            self._resumed_at = frame.time
            self._debt = super().count().active_uavs * frame.time / (self._saved.duration or 1.0)
        self._now = frame.time

    def count(self) -> Count:
        since, saved = super().count(), self._saved
        share = self._resumed_at / self._now if self._now else 1.0
        active = max(saved.active_uavs - self._debt, saved.mean_airborne)
        return replace(
            since,
            active_uavs=since.active_uavs + share * active,
            mean_airborne=since.mean_airborne + share * saved.mean_airborne,
            mean_holding_plan=since.mean_holding_plan + share * saved.mean_holding_plan,
            peak_active=max(since.peak_active, saved.peak_active),
            ever_flew=max(since.ever_flew, saved.ever_flew),
        )
