"""Turns the frames of a mission into a `Run`, with or without ROS."""

from collections import deque
from dataclasses import replace
from pathlib import Path

from lomoro.audit.audit import Audit
from lomoro.audit.count import UavCounter
from lomoro.audit.miss import Miss
from lomoro.audit.truth import TruthFrame
from lomoro.model.alert import Alert
from lomoro.model.replan import Replan
from lomoro.model.uav import AIRBORNE
from lomoro.runs.folder import RunFolder
from lomoro.runs.history import History, Sample
from lomoro.runs.run import Run
from lomoro.scenario.scenario import Scenario

_SAVES_PER_RUN = 40  # so that even a run that is killed leaves a recent summary
_MOST_ALERTS = 1000


class Recording:
    def __init__(
        self, scenario: Scenario, out: Path | None = None, overwrite: bool = False
    ) -> None:
        self.audit = Audit(scenario.mission)
        self.counter = UavCounter(scenario.mission)
        self._scenario = scenario
        self._folder = RunFolder(out, scenario, overwrite) if out else None
        self._history = History(interval=0.4)
        self._replans: list[Replan] = []
        self._alerts: deque[Alert] = deque(maxlen=_MOST_ALERTS)
        self._time = self._next_save = 0.0

    def add(self, frame: TruthFrame) -> list[Miss]:
        """Take in a frame, and return the misses that it brings to light."""
        self._time = frame.time
        misses = self.audit.inspect(frame)
        self.counter.add(frame)
        if self._history.wants(frame.time):
            self._history.add(self._sample(frame))
        if self._folder:
            self._folder.add_frame(frame)
            if frame.time >= self._next_save:
                self._next_save += self._scenario.duration / _SAVES_PER_RUN
                self._folder.save(self._run(self.audit.misses))
        return misses

    def note_replan(self, replan: Replan) -> None:
        self._replans.append(replan)
        if self._folder:
            self._folder.add_replan(replan)

    def note_alert(self, alert: Alert) -> None:
        self._alerts.append(alert)

    def finish(self) -> Run:
        run = self._run(self.audit.close())
        if self._folder:
            self._folder.close(run)
        return run

    def _run(self, misses: list[Miss]) -> Run:
        return Run(
            scenario=self._scenario,
            duration=self._time,
            misses=[self._explained(miss) for miss in misses],
            count=self.counter.count(),
            longest_gaps=dict(self.audit.watches.longest_gaps),
            max_gaps=dict(self.audit.watches.max_gaps),
            replans=self._replans,
            alerts=list(self._alerts),
            history=self._history,
            folder=self._folder.path if self._folder else None,
        )

    def _explained(self, miss: Miss) -> Miss:
        recently = miss.time - 3 * self._scenario.mission.horizon
        about = [
            alert.message
            for alert in self._alerts
            if alert.subject == (miss.target or miss.uav) and recently <= alert.time <= miss.time
        ]
        return replace(miss, explanation=about[-1]) if about else miss

    def _sample(self, frame: TruthFrame) -> Sample:
        return Sample(
            time=frame.time,
            active=self.counter.active_now,
            batteries={uav.uav: uav.battery for uav in frame.uavs},
            airborne={uav.uav: uav.position[:2] for uav in frame.uavs if uav.state in AIRBORNE},
            unwatched_share={
                name: self.audit.watches.unwatched_for(name) / briefing.max_gap
                for name, briefing in frame.targets.items()
            },
        )
