"""Turns the frames of a mission into a `Run`, with or without ROS."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Protocol

from lomoro.audit.audit import Audit
from lomoro.audit.count import UavCounter
from lomoro.audit.miss import Miss
from lomoro.audit.truth import TruthFrame
from lomoro.model.airspace.zones import NoFlyZone
from lomoro.model.alert import Alert
from lomoro.model.replan import Replan
from lomoro.model.route import Route
from lomoro.model.target import Belief
from lomoro.model.uav import AIRBORNE, Status
from lomoro.runs.alerts import AlertLog
from lomoro.runs.folder import RunFolder, claim_folder
from lomoro.runs.plots.history import History, Sample
from lomoro.runs.run import Run
from lomoro.runs.saved import read_replans, read_summary
from lomoro.runs.spool import BATCH, ReplanLog, Spool
from lomoro.runs.tables.beliefs import BeliefSample, BeliefSampler
from lomoro.runs.tables.routes import PlannedStop, RouteSampler
from lomoro.runs.tables.site_changes import SiteChange, SiteLog
from lomoro.runs.watch_log import WatchLog
from lomoro.scenario.scenario import Scenario

_SAVES_PER_RUN = 40  # so that even a run that is killed leaves a recent summary
_LONGEST_UNSAVED = 60.0  # seconds of mission time, however long the run
_LONGEST_UNSAVED_IN_THE_FIELD = 10.0  # where a run cannot be repeated


class GapRecord(Protocol):
    @property
    def longest_gaps(self) -> Mapping[str, float]: ...

    @property
    def max_gaps(self) -> Mapping[str, float]: ...

    def unwatched_for(self, target: str) -> float: ...


class Judge(Protocol):
    """What a recording needs of an audit."""

    @property
    def watches(self) -> GapRecord: ...

    def inspect(self, frame: TruthFrame) -> Iterable[Miss]: ...

    def close(self) -> Iterable[Miss]: ...


class Follower(Protocol):
    """Is told of a mission as it goes."""

    def add(self, frame: TruthFrame, unwatched_for: Mapping[str, float], run: Run) -> None: ...

    def note_replan(self, replan: Replan) -> None: ...

    def note_beliefs(self, samples: Iterable[BeliefSample]) -> None: ...

    def note_route(self, stops: Sequence[PlannedStop]) -> None: ...

    def note_site_change(self, change: SiteChange) -> None: ...

    def finish(self, run: Run) -> None: ...


class Recording:
    """Its memory stays flat, however long the mission.

    Where no truth is known, give it frames with the targets' believed positions, and an `audit`
    that judges by detections. With `resume`, a run that is in `out` already is added to: its
    replans and alerts are read back, and the caller restores the audit, the count and `misses`.
    """

    def __init__(
        self,
        scenario: Scenario,
        out: Path | None = None,
        overwrite: bool = False,
        audit: Judge | None = None,
        resume: bool = False,
    ) -> None:
        self.scenario = scenario
        self.audit = Audit(scenario.mission)
        self._judge: Judge = audit or self.audit
        self.counter = UavCounter(scenario.mission)
        self.misses: Spool[Miss] = Spool()
        self.follower: Follower | None = None
        self._listed_misses: list[Miss] = []
        self._has_truth = audit is None
        self._history = History(interval=0.4)
        self._replans = ReplanLog()
        self._alerts = AlertLog()
        self._beliefs = BeliefSampler()
        self._routes = RouteSampler()
        self._site = SiteLog(scenario.mission.no_fly)
        self._watches = WatchLog(scenario.mission)
        self._failed_solves = 0
        self._last_counts: dict[str, int] = {}
        self._time = self._next_save = 0.0
        self._replans_known_until = -math.inf
        resume = resume and out is not None and (out / "summary.json").is_file()
        if out and not resume:
            claim_folder(out, overwrite)
        self._folder = RunFolder(out, scenario, self._has_truth) if out else None
        if out and resume:
            self._read_back(out)

    def add(self, frame: TruthFrame) -> list[Miss]:
        """Take in a frame, and return the misses that it brings to light."""
        self._time = frame.time
        misses = self._note_misses(self._judge.inspect(frame))
        self.counter.add(frame)
        unwatched_for = {name: self._judge.watches.unwatched_for(name) for name in frame.targets}
        self._alerts.settle(frame.time, unwatched_for)
        self._note_site(self._site.stations(frame.time, frame.closed))
        if self._history.wants(frame.time):
            self._history.add(self._sample(frame, unwatched_for))
        if self._folder:
            self._folder.add_frame(frame)
            if not self._has_truth:
                self._folder.add_watches(self._watches.add(frame, unwatched_for))
            if frame.time >= self._next_save:
                self.save()
        if self.follower:
            self.follower.add(frame, unwatched_for, self.so_far())
        return misses

    def save(self) -> None:
        """Write `summary.json` now. `add` does so from time to time."""
        most = _LONGEST_UNSAVED if self._has_truth else _LONGEST_UNSAVED_IN_THE_FIELD
        self._next_save = self._time + min(self.scenario.duration / _SAVES_PER_RUN, most)
        if self._folder:
            self._folder.save(self.so_far())

    def so_far(self) -> Run:
        """Return the run up to now, without the misses that only its end can bring to light."""
        misses = self._listed_misses
        if len(misses) < len(self.misses):
            misses = list(self.misses)
        self._listed_misses = misses if self.follower else []  # it asks after every frame
        return self._run(misses)

    def note_replan(self, replan: Replan) -> None:
        if replan.time <= self._replans_known_until:
            return  # a restarted recorder is told the latest ones again
        self._replans.append(replan)
        if self._folder:
            self._folder.add_replan(replan)
        if self.follower:
            self.follower.note_replan(replan)

    def note_alert(self, alert: Alert) -> None:
        self._alerts.add(alert)

    def note_status(self, status: Status) -> None:
        """Count failed solves. A controller that is restarted counts from 0 again."""
        uav, count = status.telemetry.uav, status.failed_solves
        if count != (before := self._last_counts.get(uav, 0)):
            self._failed_solves += count - before if count > before else count
            self._last_counts[uav] = count

    def wants_beliefs(self, time: float) -> bool:
        """Return whether `note_beliefs` would look at them, for a caller to whom they are dear."""
        return bool(self._folder or self.follower) and self._beliefs.wants(time)

    def note_beliefs(self, time: float, beliefs: Mapping[str, Belief]) -> None:
        """Keep a thinned record of where the targets may be. It may be called every step."""
        if not self.wants_beliefs(time):
            return
        samples = self._beliefs.sample(time, beliefs)
        if self._folder:
            self._folder.add_beliefs(samples)
        if self.follower:
            self.follower.note_beliefs(samples)

    def note_route(self, route: Route) -> None:
        """Keep a thinned record of where a UAV is sent, from now on."""
        if not (self._folder or self.follower):
            return
        stops = self._routes.sample(self._time, route)
        if self._folder:
            self._folder.add_route(stops)
        if self.follower and stops:
            self.follower.note_route(stops)

    def note_zones(self, zones: Iterable[NoFlyZone]) -> None:
        """Take in the no-fly zones that hold from now on."""
        self._note_site(self._site.zones(self._time, zones))

    def finish(self, complete: bool | None = None) -> Run:
        """`complete` says whether the mission ended as meant, where its duration cannot."""
        known = {replace(miss, explanation=None) for miss in self.misses}
        self._note_misses(miss for miss in self._judge.close() if miss not in known)
        run = self._run(sorted(self.misses, key=lambda miss: miss.time))
        run = replace(run, ended_as_meant=complete)
        if self._folder:
            self._folder.add_watches(self._watches.under_way.values())
            self._folder.close(run)
        if self.follower:
            self.follower.finish(run)
        return run

    def _read_back(self, folder: Path) -> None:
        summary = read_summary(folder)
        self._time, self._failed_solves = summary.duration, summary.failed_solves
        self._alerts.restore(summary.alerts, summary.standing_alerts)
        for replan in read_replans(folder):
            self._replans.append(replan)
            self._replans_known_until = replan.time * (1 + 1e-7)  # the file has eight digits

    def _note_site(self, changes: list[SiteChange]) -> None:
        for change in changes:
            if self._folder:
                self._folder.add_site_change(change)
            if self.follower:
                self.follower.note_site_change(change)

    def _note_misses(self, found: Iterable[Miss]) -> list[Miss]:
        misses = [self._explained(miss) for miss in found]
        for miss in misses:
            self.misses.append(miss)
        return misses

    def _run(self, misses: list[Miss]) -> Run:
        replans: Sequence[Replan] = self._replans
        return Run(
            scenario=self.scenario,
            duration=self._time,
            misses=misses,
            count=self.counter.count(),
            longest_gaps=dict(self._judge.watches.longest_gaps),
            max_gaps=dict(self._judge.watches.max_gaps),
            replans=replans if len(replans) > BATCH else replans[:],
            alerts=list(self._alerts.latest),
            history=self._history,
            folder=self._folder.path if self._folder else None,
            standing_alerts=self._alerts.standing,
            failed_solves=self._failed_solves,
            judged_by="truth" if self._has_truth else "detections",
        )

    def _explained(self, miss: Miss) -> Miss:
        recently = miss.time - 3 * self.scenario.mission.horizon
        said = self._alerts.last_word(miss.target or miss.uav, recently, miss.time)
        return replace(miss, explanation=said) if said else miss

    def _sample(self, frame: TruthFrame, unwatched_for: Mapping[str, float]) -> Sample:
        return Sample(
            time=frame.time,
            active=self.counter.active_now,
            batteries={uav.uav: uav.battery for uav in frame.uavs},
            airborne={uav.uav: uav.position[:2] for uav in frame.uavs if uav.state in AIRBORNE},
            unwatched_share={
                name: seconds / frame.targets[name].max_gap
                for name, seconds in unwatched_for.items()
            },
        )
