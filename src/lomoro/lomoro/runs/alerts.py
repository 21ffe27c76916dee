"""The planner's alerts: the latest ones, and those that still stand."""

from collections import deque
from collections.abc import Mapping

from lomoro.model.alert import Alert

_MOST_ALERTS = 1000
_UNTIL_WATCHED = "unserved"  # the planner does not call these off, so the next watch does


class AlertLog:
    def __init__(self) -> None:
        self.latest: deque[Alert] = deque(maxlen=_MOST_ALERTS)
        self._standing: dict[tuple[str, str], Alert] = {}

    @property
    def standing(self) -> list[Alert]:
        """Oldest first. However many alerts follow one that stands, it is not forgotten."""
        return list(self._standing.values())

    def add(self, alert: Alert) -> None:
        self.latest.append(alert)
        if alert.kind == _UNTIL_WATCHED:
            self._standing[alert.kind, alert.subject] = alert

    def settle(self, now: float, unwatched_for: Mapping[str, float]) -> None:
        """Drop the alerts that a watch has answered, or whose target is no longer among these."""
        for key, alert in list(self._standing.items()):
            answered = now - unwatched_for.get(alert.subject, 0.0) > alert.time
            if answered:
                del self._standing[key]

    def last_word(self, subject: str | None, start: float, end: float) -> str | None:
        """Return the last thing said of `subject` up to `end`, if it stands or is after `start`."""
        recent = [alert for alert in self.latest if alert.time >= start]
        about = [a for a in [*self.standing, *recent] if a.subject == subject and a.time <= end]
        return about[-1].message if about else None
