"""The count of a field run whose recorder was killed, and has been started again."""

from dataclasses import replace

from lomoro.audit.count import Count, UavCounter
from lomoro.audit.truth import TruthFrame
from lomoro.model.mission import Mission
from lomoro.runs.saved import Summary


class ResumedCounter(UavCounter):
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
