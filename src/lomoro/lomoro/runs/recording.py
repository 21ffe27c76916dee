"""Turns the frames of a mission into a `Run`, with or without ROS."""

import math
from array import array
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import astuple, replace
from datetime import datetime
from pathlib import Path
from typing import Protocol

import numpy as np

from lomoro.audit.audit import Audit, Judge
from lomoro.audit.confirmed import ConfirmedWatches
from lomoro.audit.count import UavCounter
from lomoro.audit.ledger import Gap, Ledger
from lomoro.audit.miss import Miss
from lomoro.audit.truth import TruthFrame
from lomoro.audit.watches import WatchAudit
from lomoro.model.airspace.zones import NoFlyZone
from lomoro.model.alert import Alert
from lomoro.model.mission_state import MissionState
from lomoro.model.order_record import OrderRecord, Source
from lomoro.model.replan import Replan
from lomoro.model.route import Route
from lomoro.model.target import Belief
from lomoro.model.uav import AIRBORNE, Status
from lomoro.runs.alerts import AlertLog
from lomoro.runs.folder import RunFolder
from lomoro.runs.plots.history import History, Sample
from lomoro.runs.resumption import ResumedCounter
from lomoro.runs.run import Run
from lomoro.runs.saved import read_summary
from lomoro.runs.spool import Spool
from lomoro.runs.tables.beliefs import BELIEFS, BeliefSample, BeliefSampler
from lomoro.runs.tables.orders import ORDERS
from lomoro.runs.tables.results import ALERTS, GAPS, REPLANS, WATCHES
from lomoro.runs.tables.routes import ROUTES, PlannedStop, RouteSampler
from lomoro.runs.tables.rows import Table
from lomoro.runs.tables.site_changes import SITE_CHANGES, SiteChange, SiteLog
from lomoro.runs.target_kinds import TargetKinds
from lomoro.scenario.scenario import Scenario

_SAVES_PER_RUN = 40  # so that even a run that is killed leaves a recent summary
_LONGEST_UNSAVED = 60.0  # seconds of mission time, however long the run
_LONGEST_UNSAVED_IN_THE_FIELD = 10.0  # where a run cannot be repeated
_FIGURES_LAST = 2.0  # seconds of mission time, as they are dear to work out for a large fleet
_OPERATORS = Source.PAGE, Source.SERVICE, Source.RVIZ, Source.PYTHON


class Follower(Protocol):
    """Is told of a mission as it goes."""

    def add(self, frame: TruthFrame, unwatched_for: Mapping[str, float], run: Run) -> None: ...

    def note_ledger(self, ledger: Ledger) -> None:
        """It comes after each frame, with the watches and gaps that the frame ended."""

    def note_replan(self, replan: Replan) -> None: ...

    def note_beliefs(self, samples: Iterable[BeliefSample]) -> None: ...

    def note_route(self, route: Route, stops: Sequence[PlannedStop]) -> None:
        """`stops` is empty if the route is not worth keeping."""

    def note_site_change(self, change: SiteChange) -> None: ...

    def note_alert(self, alert: Alert, run: Run) -> None: ...

    def note_order(self, record: OrderRecord) -> None: ...

    def note_state(self, state: MissionState) -> None: ...

    def finish(self, run: Run) -> None: ...


class Recording:
    """Its memory stays flat, however long the mission.

    Where no truth is known, give it frames with the targets' believed positions, and a `judge`
    that goes by detections. With `resume_at`, it adds to the run that is in `out` from that time.
    """

    def __init__(
        self,
        scenario: Scenario,
        out: Path | None = None,
        overwrite: bool = False,
        judge: Judge | None = None,
        resume_at: float | None = None,
        began: datetime | None = None,
        rehearsal: bool = False,
    ) -> None:
        self.scenario, mission = scenario, scenario.mission
        pixels = scenario.simulator.sensing.pixels
        self.audit = Audit(mission, judge or WatchAudit(mission, pixels))
        self.counter = UavCounter(mission)
        self.misses: Spool[Miss] = Spool()
        self.follower: Follower | None = None
        self._listed_misses: list[Miss] = []
        self._recent: Run | None = None
        self._has_truth = judge is None
        self._began, self._is_rehearsal = began, rehearsal
        self._history = History(interval=0.4)
        self._gaps: Spool[Gap] = Spool()
        self._replans: Spool[Replan] = Spool()
        self._replan_seconds = array("d")
        self._alerts = AlertLog()
        self._given: list[OrderRecord] = []
        self._beliefs = BeliefSampler()
        self._routes = RouteSampler()
        self._kinds = TargetKinds({}, [])
        self._site = SiteLog(mission.no_fly)
        self._failed_solves = self._orders_known = 0
        self._last_counts: dict[str, int] = {}
        self._time = self._next_save = 0.0
        self._replans_known_until = self._alerts_known_until = -math.inf
        self._folder = RunFolder(out, scenario, overwrite, resume_at is not None) if out else None
        if out and resume_at is not None:
            self._resume(out, resume_at)
        # A simulation can be repeated, so an old run stays until the new one has ended.
        if self._folder and not (self._folder.replaces_a_run and self._has_truth):
            self._folder.put_in_place(self.so_far())

    def add(self, frame: TruthFrame) -> list[Miss]:
        """Take in a frame, and return the misses that it brings to light."""
        self._time = frame.time
        misses = self._note_misses(self.audit.inspect(frame))
        self.counter.add(frame)
        self._kinds.note(frame.targets.values(), self.audit.watches.ledger.under_way)
        unwatched_for = {name: self.audit.watches.unwatched_for(name) for name in frame.targets}
        self._alerts.settle(frame.time, unwatched_for)
        self._note_site(self._site.stations(frame.time, frame.closed))
        if self._history.wants(frame.time):
            self._history.add(self._sample(frame, unwatched_for))
        if self.follower:
            self.follower.add(frame, unwatched_for, self._recent_run())
        self._empty_ledger()
        if self._folder:
            self._folder.add_frame(frame)
            if frame.time >= self._next_save:
                self.save()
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
        self._keep_replan(replan)
        self._write(REPLANS, [astuple(replan)])
        if self.follower:
            self.follower.note_replan(replan)

    def note_alert(self, alert: Alert) -> None:
        self._alerts.add(alert)
        if alert.time > self._alerts_known_until:
            self._write(ALERTS, [astuple(alert)])
        if self.follower:  # no frame may come, if it is the clock that has stopped
            self._recent = None
            self.follower.note_alert(alert, self._recent_run())

    def note_order(self, record: OrderRecord) -> None:
        if record.number > self._orders_known:  # a restarted recorder is told the latest again
            self._write(ORDERS, [record])
        if self._folder and self._has_truth and record.done and record.source in _OPERATORS:
            self._given.append(record)
        if self.follower:
            self.follower.note_order(record)

    def note_state(self, state: MissionState) -> None:
        if self.follower:
            self.follower.note_state(state)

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
        self._write(BELIEFS, samples)
        if self.follower:
            self.follower.note_beliefs(samples)

    def note_route(self, route: Route) -> None:
        """Keep a thinned record of where a UAV is sent, from now on."""
        if not (self._folder or self.follower):
            return
        stops = self._routes.sample(self._time, route)
        self._write(ROUTES, stops)
        if self.follower:
            self.follower.note_route(route, stops)

    def note_zones(self, zones: Iterable[NoFlyZone]) -> None:
        """Take in the no-fly zones that hold from now on."""
        self._note_site(self._site.zones(self._time, zones))

    def finish(self, complete: bool | None = None) -> Run:
        """`complete` says whether the mission ended as meant, where its duration cannot."""
        self._note_misses(self.audit.watches.close())
        self._empty_ledger()
        run = self._run(sorted(self.misses, key=lambda miss: miss.time))
        run = replace(run, ended_as_meant=complete)
        if self._folder:
            self._folder.save_orders(self.scenario, self._given)
            if self._time or self._folder.is_in_place:  # one that never began replaces no other
                self._folder.put_in_place(run)
            self._folder.close()
        if self.follower:
            self.follower.finish(run)
        return run

    def _resume(self, folder: Path, now: float) -> None:
        saved, judge = read_summary(folder), self.audit.watches
        self._time, self._failed_solves = saved.duration, saved.failed_solves
        self.counter = ResumedCounter(self.scenario.mission, saved)
        for miss in saved.misses:
            self.misses.append(miss)
        for gap in GAPS.read(folder):
            self._gaps.append(gap)
        for replan in REPLANS.read(folder):
            self._keep_replan(replan)
            self._replans_known_until = replan.time * (1 + 1e-7)  # the file rounds it
        if times := [alert.time for alert in ALERTS.read(folder)]:
            self._alerts_known_until = max(times) * (1 + 1e-7)
        self._orders_known = max((each.number for each in ORDERS.read(folder)), default=0)
        judge.ledger.targets.update(saved.targets)
        if isinstance(judge, ConfirmedWatches):
            judge.resume(now, saved.misses)
        self._alerts.restore(saved.alerts, saved.standing_alerts)
        self._kinds = TargetKinds(saved.target_kinds, saved.searches)
        self._alerts.faults += saved.faults
        self._alerts.dropped |= saved.dropped_targets
        news = f"was off from about {saved.duration:.0f} s, and has judged nothing since"
        self.note_alert(Alert(now, "recorder", "the recorder", news))

    def _keep_replan(self, replan: Replan) -> None:
        self._replans.append(replan)
        self._replan_seconds.append(replan.seconds)

    def _write(self, table: Table[object], rows: Iterable[Iterable[object]]) -> None:
        if self._folder:
            self._folder.add_rows(table, rows)

    def _empty_ledger(self) -> None:
        ledger = self.audit.watches.ledger
        if self.follower:
            self.follower.note_ledger(ledger)
        while ledger.watches:
            self._write(WATCHES, [astuple(ledger.watches.pop(0))])
        while ledger.gaps:
            self._gaps.append(gap := ledger.gaps.pop(0))
            self._write(GAPS, [astuple(gap)])

    def _note_site(self, changes: list[SiteChange]) -> None:
        for change in changes:
            self._write(SITE_CHANGES, [change])
            if self.follower:
                self.follower.note_site_change(change)

    def _note_misses(self, found: Iterable[Miss]) -> list[Miss]:
        misses = [self._explained(miss) for miss in found]
        for miss in misses:
            self.misses.append(miss)
        return misses

    def _recent_run(self) -> Run:
        """Its figures may be a moment old, but not its misses, its alerts or its targets."""
        run, targets = self._recent, self.audit.watches.ledger.targets
        if not (
            run
            and self._time < run.duration + _FIGURES_LAST
            and (len(run.misses), len(run.targets)) == (len(self.misses), len(targets))
            and len(run.standing_alerts) == len(self._alerts.standing)
        ):
            self._recent = run = self.so_far()
        return run

    def _run(self, misses: list[Miss]) -> Run:
        targets = dict(self.audit.watches.ledger.targets)
        for gap in self.audit.watches.open_gaps():
            targets[gap.target] = targets[gap.target].plus(gap)
        seconds = np.percentile(self._replan_seconds or [0.0], [50, 95, 100]).tolist()
        return Run(
            scenario=self.scenario,
            duration=self._time,
            misses=misses,
            count=self.counter.count(),
            targets=targets,
            gaps=self._gaps.so_far(),
            replans=self._replans.so_far(),
            replan_seconds=dict(zip(("median", "p95", "max"), seconds, strict=True)),
            alerts=list(self._alerts.latest),
            history=self._history,
            folder=self._folder.path if self._folder else None,
            standing_alerts=self._alerts.standing,
            faults=list(self._alerts.faults),
            dropped_targets=dict(self._alerts.dropped),
            failed_solves=self._failed_solves,
            judged_by="truth" if self._has_truth else "detections",
            began=self._began,
            rehearsal=self._is_rehearsal,
            target_kinds=dict(self._kinds.kinds),
            searches=self._kinds.searches,
        )

    def _explained(self, miss: Miss) -> Miss:
        tally = self.audit.watches.ledger.targets.get(miss.target or "")
        lately = 3 * self.scenario.mission.horizon
        since = miss.time - (max(lately, tally.max_gap) if tally and miss.kind == "gap" else lately)
        said = self._alerts.explanation(miss.target or miss.uav, since, miss.time)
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
