"""The planner's alerts: the latest ones, and those that still stand."""

from collections import deque
from collections.abc import Iterable, Mapping

from lomoro.model.alert import Alert

_MOST_ALERTS = 1000
_UNTIL_WATCHED = "unserved"  # the planner does not call these off, so the next watch does


class AlertLog:
    def __init__(self) -> None:
        self.latest: deque[Alert] = deque(maxlen=_MOST_ALERTS)
        self._standing: dict[tuple[str, str], Alert] = {}
        self._restored: set[Alert] = set()

    @property
    def standing(self) -> list[Alert]:
        """Oldest first. However many alerts follow one that stands, it is not forgotten."""
        return list(self._standing.values())

    def restore(self, latest: Iterable[Alert], standing: Iterable[Alert]) -> None:
        self.latest.extend(latest)
        self._restored = set(self.latest)
        self._standing = {(alert.kind, alert.subject): alert for alert in standing}

    def add(self, alert: Alert) -> None:
        if alert in self._restored:
            return  # a restarted recorder is told the latest ones again
        self.latest.append(alert)
        before = self._standing.pop((alert.kind, alert.subject), None)
        calls_off = before is not None and before.stands
        if alert.stands or (alert.kind == _UNTIL_WATCHED and not calls_off):
            self._standing[alert.kind, alert.subject] = alert

    def settle(self, now: float, unwatched_for: Mapping[str, float]) -> None:
        """Drop the `unserved` alerts whose target has been watched since, or has left."""
        for key, alert in list(self._standing.items()):
            answered = now - unwatched_for.get(alert.subject, 0.0) > alert.time
            if answered and not alert.stands:
                del self._standing[key]

    def last_word(self, subject: str | None, start: float, end: float) -> str | None:
        """Return the last thing amiss with `subject` up to `end`, if it held after `start`."""
        recent, stood = [], dict[str, Alert]()
        for alert in (each for each in self.latest if each.subject == subject and each.time <= end):
            # One that calls another off says only that the other held until then.
            called_off = stood.pop(alert.kind, None)
            if alert.stands:
                stood[alert.kind] = alert
            if alert.time >= start:
                recent.append(called_off if called_off and not alert.stands else alert)
        about = [a for a in [*self.standing, *recent] if a.subject == subject and a.time <= end]
        return about[-1].message if about else None
