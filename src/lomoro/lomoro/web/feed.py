"""The last hour of a mission, in the form that the report's page draws."""

import math
import secrets
import threading
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import astuple
from typing import Any

from lomoro.audit.ledger import Ledger, Watch
from lomoro.audit.truth import TruthFrame
from lomoro.model.geometry import flat
from lomoro.model.mission import Mission
from lomoro.model.replan import Replan
from lomoro.model.uav import AIRBORNE, SEEING
from lomoro.runs.page import data
from lomoro.runs.page.site import change_row
from lomoro.runs.page.tables import Tables
from lomoro.runs.page.writing import assembled
from lomoro.runs.plots.camera_view import view_centres
from lomoro.runs.plots.framing import action_bounds
from lomoro.runs.run import Run
from lomoro.runs.saved import Summary
from lomoro.runs.tables.beliefs import BeliefSample
from lomoro.runs.tables.routes import PlannedStop
from lomoro.runs.tables.site_changes import SiteChange
from lomoro.runs.tables.trace import STATES
from lomoro.web.series import Line, Rows, Steps

HISTORY = 3600.0  # seconds of mission time, so that memory stays flat
_TIDY_EVERY = 300.0  # likewise
_MARGIN = 2.0  # seconds; more than any step
_LISTS = "uavs", "targets", "active", "airborne", "replans", "changes", "misses"
_STATE_CODES = {state: code for code, state in enumerate(STATES)}


class _UavLog:
    def __init__(self, mission: Mission) -> None:
        self.path, self.height = Line(data.path_error(mission)), Line(data.path_error(mission))
        self.view = Line(data.view_error(mission))
        self.battery, self.state, self.routes = Line(data.BATTERY_ERROR), Steps(), Rows()
        self.flew = False

    @property
    def series(self) -> dict[str, Rows]:
        return {name: rows for name, rows in vars(self).items() if isinstance(rows, Rows)}


class _TargetLog:
    """One stay of a target. Its watches and gaps are rows of start and end, by their end."""

    def __init__(self, about: dict[str, object], time: float, tolerance: float) -> None:
        self.about, self.name = about, str(about["name"])
        self.path, self.beliefs, self.cover = Line(tolerance), Rows(), Steps()
        self.watches, self.gaps = Rows(key=1), Rows(key=1)
        self.watched_until = self.present_until = time

    def news(self, since: float, watch: list[object] | None) -> dict[str, Any]:
        gap = self.watched_until, self.present_until
        return self.about | {
            "path": self.path.since(since),
            "beliefs": self.beliefs.since(since),
            "cover": self.cover.since(since),
            "watches": self.watches.since(since) + ([watch] if watch else []),
            "gaps": self.gaps.since(since) + ([gap] if gap[0] < gap[1] else []),
        }


class Feed:
    """The mission's thread writes it, and any other may read it.

    It knows nothing of its readers. Each says how far it has got, and is told the rest.
    """

    def __init__(self, run: Run) -> None:
        self._run, self._mission = run, run.scenario.mission
        self._identity = secrets.token_hex(8)
        self._lock = threading.Lock()
        self._tolerance = data.path_error(self._mission)
        self._uavs = {name: _UavLog(self._mission) for name in self._mission.uavs}
        self._numbers = {name: number for number, name in enumerate(self._uavs)}
        self._present: dict[str, _TargetLog] = {}
        self._targets: list[_TargetLog] = []
        self._stays = 0
        self._under_way: dict[str, Watch] = {}
        self._active, self._airborne, self._replans = Steps(), Steps(), Rows(key=3)
        self._changes = Rows()  # never forgotten, as an old one may still hold
        self._start = self._time = -math.inf
        self.over = False

    def add(self, frame: TruthFrame, unwatched_for: Mapping[str, float], run: Run) -> None:
        time = round(frame.time, 3)
        with self._lock:
            self._run, self._time = run, time
            self._start = time if math.isinf(self._start) else self._start
            self._add_uavs(time, frame)
            self._add_targets(time, frame, unwatched_for)
            if time > self._start + HISTORY + _TIDY_EVERY:
                self._forget(time - HISTORY)

    def note_ledger(self, ledger: Ledger) -> None:
        with self._lock:
            latest = {target.name: target for target in self._targets}
            for watch in ledger.watches:
                latest[watch.target].watches.rows.append(self._watch_row(watch))
            for gap in ledger.gaps:
                if not gap.open:
                    latest[gap.target].gaps.rows.append((round(gap.start, 3), round(gap.end, 3)))
            self._under_way = {watch.target: watch for watch in ledger.under_way}
            for watch in ledger.under_way:
                latest[watch.target].watched_until = round(watch.end, 3)

    def note_replan(self, replan: Replan) -> None:
        with self._lock:  # filed by when it came, which may be long after it began
            self._replans.rows.append([*data.replan_row(replan), max(self._time, 0.0)])

    def note_beliefs(self, samples: Iterable[BeliefSample]) -> None:
        with self._lock:
            for sample in samples:
                if target := self._present.get(sample.target):
                    row = data.belief_row(sample._replace(time=self._time), self._mission)
                    target.beliefs.rows.append(row)

    def note_route(self, stops: Sequence[PlannedStop]) -> None:
        with self._lock:
            self._uavs[stops[0].uav].routes.rows.append(data.route_row(stops, self._mission))

    def note_site_change(self, change: SiteChange) -> None:
        with self._lock:
            self._changes.rows.append(change_row(change))

    def note_run(self, run: Run) -> None:
        with self._lock:
            self._run = run

    def finish(self, run: Run) -> None:
        with self._lock:
            self._run, self.over = run, True

    def page(self) -> str:
        """Return the page, with nothing of the mission in it yet but the verdict."""
        scenario = self._run.scenario
        start = data.fixed_data(scenario, action_bounds(scenario))
        start |= {"mission": self._identity, "start": 0, "duration": 0}
        start |= {key: [] for key in _LISTS}
        return assembled(self._tables(self._run, self.over), start, live=True)

    def news(self, known: float) -> dict[str, Any]:
        """Return all that follows the time `known`. It replaces the reader's rows from `since`."""
        # A sighting turns out to be a watch, and so ends a gap, only after `watch_time`.
        since = known - self._mission.rules.watch_time - _MARGIN
        with self._lock:
            run, over = self._run, self.over
            whole = since <= self._start
            since = -math.inf if whole else since
            news = {
                "mission": self._identity,
                "over": over,
                "since": None if whole else since,
                "start": max(self._start, 0.0),
                "duration": max(self._time, 0.0),
                "uavs": [self._uav_news(name, since) for name in self._uavs if self._active.rows],
                "targets": [
                    target.news(since, self._watch_under_way(target))
                    for target in self._targets
                    if target.present_until >= since
                ],
                "active": self._active.since(since),
                "airborne": self._airborne.since(since),
                "replans": self._replans.since(since),
                "changes": self._changes.since(since),
            }
        tables = self._tables(run, over)
        recent = (miss for miss in run.misses if miss.time >= self._start)
        told = {"title": f"{run.scenario.name}: {tables.verdict}", "parts": tables.parts()}
        return news | told | {"misses": data.miss_rows(recent)}

    def _tables(self, run: Run, over: bool) -> Tables:
        return Tables(run.scenario, Summary.of(run), running=not over)

    def _uav_news(self, name: str, since: float) -> dict[str, Any]:
        log = self._uavs[name]
        series = {key: rows.since(since) for key, rows in log.series.items()}
        return data.uav_data(self._mission.uavs[name]) | series | {"flew": log.flew}

    def _watch_under_way(self, target: _TargetLog) -> list[object] | None:
        name = target.name
        watch = self._under_way.get(name)
        return self._watch_row(watch) if watch and self._present.get(name) is target else None

    def _watch_row(self, watch: Watch) -> list[object]:
        return [round(watch.start, 3), round(watch.end, 3), self._numbers[watch.uav]]

    def _add_uavs(self, time: float, frame: TruthFrame) -> None:
        active, airborne, ground = 0, 0, self._mission.ground
        if looking := {
            uav.uav: (uav.position, astuple(uav.pointing))
            for uav in frame.uavs
            if uav.pointing and uav.state in SEEING
        }:
            centres = view_centres(ground.terrain, *zip(*looking.values(), strict=True))
            for name, centre in zip(looking, centres.tolist(), strict=True):
                self._uavs[name].view.add(time, centre)
        for uav in frame.uavs:
            log, flies = self._uavs[uav.uav], uav.state in AIRBORNE
            log.path.add(time, uav.position[:2])
            log.height.add(time, (uav.position[2] - ground.height(flat(uav.position)),))
            log.battery.add(time, (uav.battery / self._mission.uavs[uav.uav].battery,))
            log.state.add(time, _STATE_CODES[uav.state])
            log.flew |= flies
            active, airborne = active + (uav.state in data.ACTIVE), airborne + flies
        self._active.add(time, active)
        self._airborne.add(time, airborne)

    def _add_targets(
        self, time: float, frame: TruthFrame, unwatched_for: Mapping[str, float]
    ) -> None:
        before, self._present = self._present, {}
        covered = self._mission.ground.is_covered(frame.positions) & (
            self._run.judged_by == "truth"
        )
        for name, place, hidden in zip(
            frame.targets, frame.positions.tolist(), covered, strict=True
        ):
            if (target := before.get(name)) is None:
                self._stays += 1
                about = {"key": self._stays, "name": name, "limit": frame.targets[name].max_gap}
                target = _TargetLog(about, round(time - unwatched_for[name], 3), self._tolerance)
                self._targets.append(target)
            self._present[name], target.present_until = target, time
            target.path.add(time, place)
            if hidden or target.cover.rows:
                target.cover.add(time, int(hidden))

    def _forget(self, time: float) -> None:
        self._start = time
        self._targets = [target for target in self._targets if target.present_until >= time]
        logs: list[Rows] = [self._active, self._airborne, self._replans]
        logs += [rows for uav in self._uavs.values() for rows in uav.series.values()]
        for target in self._targets:
            logs += [target.path, target.beliefs, target.cover, target.watches, target.gaps]
        for rows in logs:
            rows.forget(time)
