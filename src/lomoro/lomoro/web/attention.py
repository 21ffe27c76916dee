"""What needs the operator's attention: alerts until they are acknowledged, and silent nodes."""

import re
import time
from collections import deque
from collections.abc import Callable, Collection, Iterable
from dataclasses import dataclass
from itertools import count

from lomoro.audit.miss import Miss
from lomoro.mission.faults import Health
from lomoro.model.alert import Alert
from lomoro.runs.run import Run

LATEST = 100  # of the alerts that are not active, of the misses and of the orders
SILENCE = 2.0  # wall-clock seconds; a node reports once a second
_FIGURES = re.compile(r"[\d.,]+")


@dataclass
class _Row:
    id: int
    alert: Alert
    acknowledged: bool


class AlertBoard:
    """An active alert whose figures change keeps its row, so it is acknowledged only once."""

    def __init__(self, run: Run) -> None:
        self._ids = count(1)
        self._latest: deque[_Row] = deque(maxlen=LATEST)
        self._active: dict[tuple[str, str], _Row] = {}
        self._misses = 0
        for alert in run.standing_alerts:
            self._active[_key(alert)] = self._new_row(alert)

    def add(self, alert: Alert, run: Run) -> None:
        row = self._active.pop(_key(alert), None)
        is_active = alert in run.standing_alerts
        if row and is_active and _wording(row.alert) == _wording(alert):
            row.alert = alert
        else:
            row = self._new_row(alert, only_clears=bool(row) and not is_active)
        if is_active:
            self._active[_key(alert)] = row

    def update(self, run: Run) -> None:
        """Take in new misses, and the alerts that a watch has settled."""
        if len(self._active) != len(run.standing_alerts):
            keys = set(map(_key, run.standing_alerts))
            self._active = {key: row for key, row in self._active.items() if key in keys}
        for miss in run.misses[self._misses :][-LATEST:]:
            self._new_row(_as_alert(miss))
        self._misses = len(run.misses)

    def acknowledge(self, ids: Collection[int]) -> None:
        for row in (*self._latest, *self._active.values()):
            row.acknowledged |= row.id in ids

    def rows(self) -> list[dict[str, object]]:
        """Newest first."""
        active = {row.id: row for row in self._active.values()}
        rows = active | {row.id: row for row in self._latest}
        return [
            {
                "id": id,
                "time": row.alert.time,
                "kind": row.alert.kind,
                "subject": row.alert.subject,
                "message": row.alert.message,
                "active": id in active,
                "acknowledged": row.acknowledged,
            }
            for id, row in sorted(rows.items(), reverse=True)
        ]

    def _new_row(self, alert: Alert, only_clears: bool = False) -> _Row:
        self._latest.append(row := _Row(next(self._ids), alert, acknowledged=only_clears))
        return row


class Pulses:
    """When each node last reported. The page warns of a silence before the run records a fault."""

    def __init__(self, clock: Callable[[], float] = time.monotonic) -> None:
        self._clock = clock
        self._heard: dict[str, tuple[float, bool]] = {}

    def hear(self, reports: Iterable[Health]) -> None:
        now = self._clock()
        self._heard = self._heard | {each.node: (now, each.is_vital) for each in reports}

    def silent(self) -> dict[str, bool]:
        """Return whether each silent node is vital."""
        since = self._clock() - SILENCE
        return {node: is_vital for node, (at, is_vital) in self._heard.items() if at < since}


def _key(alert: Alert) -> tuple[str, str]:
    return alert.kind, alert.subject


def _wording(alert: Alert) -> str:
    return _FIGURES.sub("", alert.message)


def _as_alert(miss: Miss) -> Alert:
    return Alert(miss.time, "miss", miss.target or miss.uav or "", miss.cause)
