"""The last hour of a mission, and how it stands now, in the form that the console draws."""

import math
import secrets
import threading
from collections import deque
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import asdict, astuple
from functools import cached_property
from typing import Any

from lomoro.audit.ledger import Ledger, Watch
from lomoro.audit.truth import TruthFrame
from lomoro.model.alert import Alert
from lomoro.model.geometry import flat
from lomoro.model.mission_state import MissionState, Phase
from lomoro.model.order_json import KINDS
from lomoro.model.order_record import OrderRecord
from lomoro.model.replan import Replan
from lomoro.model.route import Route
from lomoro.model.uav import AIRBORNE, SEEING
from lomoro.runs.clock import zone_of
from lomoro.runs.page import data
from lomoro.runs.page.site import change_row
from lomoro.runs.plots.camera_view import view_centres
from lomoro.runs.plots.framing import action_bounds
from lomoro.runs.recording import Recording
from lomoro.runs.run import Run
from lomoro.runs.tables.beliefs import BeliefSample
from lomoro.runs.tables.routes import PlannedStop
from lomoro.runs.tables.site_changes import SiteChange
from lomoro.runs.tables.trace import STATES
from lomoro.runs.verdict import verdict_of
from lomoro.scenario.earth import MapFrame
from lomoro.scenario.events import usual_terms
from lomoro.scenario.parsing.coercion import reader_of
from lomoro.web.attention import LATEST, AlertBoard, Pulses
from lomoro.web.coming import next_watches
from lomoro.web.logs import TargetLog, UavLog
from lomoro.web.series import Rows, Steps

HISTORY = 3600.0  # seconds of mission time, so that memory stays flat
_TIDY_EVERY = 300.0  # likewise
_MARGIN = 2.0  # seconds; more than any step
_STATE_CODES = {state: code for code, state in enumerate(STATES)}


class Feed:
    """The mission's thread writes it, and any other may read it.

    It knows nothing of its readers. Each says how far it has got, and is told the rest.
    """

    def __init__(self, run: Run) -> None:
        self._run, self._mission = run, run.scenario.mission
        self._identity = secrets.token_hex(8)
        self._lock = threading.Lock()
        self._tolerance = data.path_error(self._mission)
        self._uavs = {name: UavLog(self._mission) for name in self._mission.uavs}
        self._numbers = {name: number for number, name in enumerate(self._uavs)}
        self._present: dict[str, TargetLog] = {}
        self._targets: list[TargetLog] = []
        self._stays = 0
        self._under_way: dict[str, Watch] = {}
        self._active, self._airborne, self._replans = Steps(), Steps(), Rows(key=3)
        self._changes = Rows()  # never forgotten, as an old one may still hold
        self._start = self._time = -math.inf
        self._routes: dict[str, Route] = {}
        self._alerts, self._state = AlertBoard(run), MissionState()
        self._orders: deque[OrderRecord] = deque(maxlen=LATEST)
        self._operators_acts = 0
        self.pulses = Pulses()
        self.over = False

    @property
    def time(self) -> float:
        return self._time

    @cached_property
    def setup(self) -> dict[str, Any]:
        """All that does not change during the mission."""
        scenario, is_simulated = self._run.scenario, self._run.judged_by == "truth"
        return data.fixed_data(scenario, action_bounds(scenario)) | {
            "mission": self._identity,
            "name": scenario.name,
            "notes": scenario.map.notes,
            "simulated": is_simulated,
            "geographic": bool(scenario.map.origin),
            "timezone": None if is_simulated else str(zone_of(scenario.map.origin)),
            "ends": scenario.duration if math.isfinite(scenario.duration) else None,
            "usual": asdict(usual_terms(scenario)),
            "orders": list(KINDS),
        }

    @cached_property
    def reader(self) -> object:
        """What reads the places in an order, which may be in degrees."""
        origin = self._run.scenario.map.origin
        return reader_of(MapFrame(origin) if origin else None)

    def follow(self, recording: Recording) -> None:
        """Go over to a recording that has only just begun."""
        with self._lock:
            recording.follower, self._run = self, recording.so_far()
            self._alerts = AlertBoard(self._run)

    def add(self, frame: TruthFrame, unwatched_for: Mapping[str, float], run: Run) -> None:
        time = round(frame.time, 3)
        with self._lock:
            self._run, self._time = run, time
            self._start = time if math.isinf(self._start) else self._start
            self._alerts.update(run)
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
                    target.lost, target.late_chance = sample.lost, sample.late_chance

    def note_route(self, route: Route, stops: Sequence[PlannedStop]) -> None:
        with self._lock:
            self._routes[route.uav] = route
            if stops:
                self._uavs[route.uav].routes.rows.append(data.route_row(stops, self._mission))

    def note_site_change(self, change: SiteChange) -> None:
        with self._lock:
            self._changes.rows.append(change_row(change))

    def note_alert(self, alert: Alert, run: Run) -> None:
        with self._lock:
            self._run = run
            self._alerts.add(alert, run)

    def note_order(self, record: OrderRecord) -> None:
        with self._lock:
            self._orders.appendleft(record)
            self._operators_acts += 1

    def note_state(self, state: MissionState) -> None:
        self._state = state

    def acknowledge(self, alerts: Iterable[int]) -> None:
        with self._lock:
            self._alerts.acknowledge(set(alerts))
            self._operators_acts += 1

    def finish(self, run: Run) -> None:
        with self._lock:
            self._run, self.over = run, True

    def urgent(self) -> object:
        """Return something that changes whenever no page must be given older news."""
        return self.over, self._state, self._operators_acts, self._silent()

    def news(self, known: float) -> dict[str, Any]:
        """Return all that follows the time `known`. It replaces the reader's rows from `since`."""
        # A sighting turns out to be a watch, and so ends a gap, only after `watch_time`.
        since = known - self._mission.rules.watch_time - _MARGIN
        with self._lock:
            run, over = self._run, self.over
            whole = since <= self._start
            since = -math.inf if whole else since
            coming = next_watches(self._routes_being_flown(), self._time)
            news = {
                "mission": self._identity,
                "over": over,
                "since": None if whole else since,
                "start": max(self._start, 0.0),
                "duration": max(self._time, 0.0),
                "uavs": [self._uav_news(name, since) for name in self._uavs if self._active.rows],
                "targets": [
                    self._target_news(target, since, coming)
                    for target in self._targets
                    if target.present_until >= since
                ],
                "active": self._active.since(since),
                "airborne": self._airborne.since(since),
                "replans": self._replans.since(since),
                "changes": self._changes.since(since),
                "alerts": self._alerts.rows(),
                "orders": [_order_row(record) for record in self._orders],
            }
        recent = (miss for miss in run.misses if miss.time >= self._start)
        return news | self._standing(run, over) | {"misses": data.miss_rows(recent)}

    def _standing(self, run: Run, over: bool) -> dict[str, Any]:
        verdict, silent = verdict_of(run.scenario, run, running=not over), self._silent()
        faults = {name: f"{name} is silent" for name, is_vital in silent.items() if is_vital}
        faults |= {f.subject: str(f) for f in run.faults if f.end is None and not over}
        return {
            "verdict": {
                "outcome": verdict.outcome,
                "headline": verdict.headline,
                "caveats": [each.message for each in verdict.caveats],
            },
            "state": asdict(self._state) | ({"phase": Phase.OVER} if over else {}),
            "silent": [{"node": name, "vital": is_vital} for name, is_vital in silent.items()],
            "faults": list(faults.values()),
            "figures": {
                "active_uavs": run.active_uavs,
                "mean_airborne": run.count.mean_airborne,
                "peak_active": run.count.peak_active,
                "longest_gap": max(
                    (each.worst_gap / each.max_gap for each in run.targets.values()), default=0
                ),
            },
            "latest_misses": run.misses[: -LATEST - 1 : -1],
        }

    def _silent(self) -> dict[str, bool]:
        """Before the start, a node may be busy compiling."""
        is_under_way = self._state.phase in (Phase.FLYING, Phase.HOMING) and not self.over
        return self.pulses.silent() if is_under_way else {}

    def _routes_being_flown(self) -> list[Route]:
        """A UAV that has failed or is grounded may be sent no other route."""
        if self._state.paused or self._state.has_ended or self.over:
            return []
        out = {each.subject for each in self._run.standing_alerts if each.kind == "uav"}
        return [route for name, route in self._routes.items() if name not in out]

    def _target_news(
        self, target: TargetLog, since: float, coming: Mapping[str, object]
    ) -> dict[str, Any]:
        name, is_present = target.name, self._present.get(target.name) is target
        watch = self._under_way.get(name) if is_present else None
        now = {"present": is_present, "coming": coming.get(name) if is_present else None}
        return target.news(since, self._watch_row(watch) if watch else None) | now

    def _uav_news(self, name: str, since: float) -> dict[str, Any]:
        log = self._uavs[name]
        series = {key: rows.since(since) for key, rows in log.series.items()}
        return data.uav_data(self._mission.uavs[name]) | series | {"flew": log.flew}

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
                since = round(time - unwatched_for[name], 3)
                target = TargetLog(self._stays, frame.targets[name], since, self._tolerance)
                self._targets.append(target)
            self._present[name], target.present_until = target, time
            target.note(time, frame.targets[name], unwatched_for[name])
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


def _order_row(record: OrderRecord) -> dict[str, object]:
    """A zone's corners are not sent again and again."""
    return {key: value for key, value in record._asdict().items() if key not in ("order", "id")}
