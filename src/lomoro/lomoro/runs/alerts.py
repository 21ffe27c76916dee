"""What the operator was told: the latest alerts, those that are active, and what they explain."""

from collections import deque
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace

from lomoro.model.alert import Alert

_MOST_ALERTS, _MOST_FAULTS, _MOST_DROPPED = 1000, 100, 100
_UNTIL_WATCHED = "unserved"  # the planner does not clear these, so the next watch does


@dataclass(frozen=True, slots=True)
class Fault:
    """A time in which the system, or a part of it such as the planner, did not do its work."""

    start: float
    end: float | None
    """None if it lasted to the end."""
    subject: str
    message: str

    def __str__(self) -> str:
        until = "" if self.end is None else f" to {self.end:.1f} s"
        return f"{self.subject} {self.message} (from {self.start:.1f} s{until})".strip()


class AlertLog:
    def __init__(self) -> None:
        self.latest: deque[Alert] = deque(maxlen=_MOST_ALERTS)
        self.faults: deque[Fault] = deque(maxlen=_MOST_FAULTS)
        self._pauses: deque[Fault] = deque(maxlen=_MOST_FAULTS)
        """The times at which the operator had paused or recalled the fleet."""
        self.dropped: dict[str, str] = {}
        """Why each target was dropped or refused, if it has not been taken on since."""
        self._standing: dict[tuple[str, str], Alert] = {}
        self._restored: set[Alert] = set()

    @property
    def standing(self) -> list[Alert]:
        """Oldest first. However many alerts follow an active one, it is not forgotten."""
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
        clears = before is not None and before.stands
        if alert.stands or (alert.kind == _UNTIL_WATCHED and not clears):
            self._standing[alert.kind, alert.subject] = alert
        if alert.kind in ("planner", "node"):
            _note(alert, self.faults)
        elif alert.kind == "order":
            _note(alert, self._pauses)
        elif alert.kind == "dropped" and not alert.stands:
            self.dropped.pop(alert.subject, None)
        elif alert.kind == "dropped" and len(self.dropped) < _MOST_DROPPED:
            self.dropped[alert.subject] = alert.message

    def settle(self, now: float, unwatched_for: Mapping[str, float]) -> None:
        """Drop the `unserved` alerts whose target has been watched since, or has left."""
        for key, alert in list(self._standing.items()):
            answered = now - unwatched_for.get(alert.subject, 0.0) > alert.time
            if answered and not alert.stands:
                del self._standing[key]

    def explanation(self, subject: str | None, start: float, end: float) -> str | None:
        """Return why `subject` may have had a miss at `end`, from what was amiss since `start`.

        While the fleet is paused or recalled, nothing that the planner asks for would help. What
        was amiss with the fleet as a whole is given only if nothing else is known.
        """
        pauses, faults = (_during(start, end, each) for each in (self._pauses, self.faults))
        is_paused = any(pause.end is None for pause in pauses)
        said = None if is_paused else self.last_word(subject, start, end)
        causes = [*map(str, pauses + faults), said]
        if not any(causes):
            causes = [
                f"{alert.subject} {alert.message}".strip()
                for alert in self.latest
                if alert.kind == "uav" and alert.stands and start <= alert.time <= end
            ]
            causes += [alert.message for alert in self.standing if alert.kind == "no_spare"]
        return "; ".join(dict.fromkeys(filter(None, causes))) or None

    def last_word(self, subject: str | None, start: float, end: float) -> str | None:
        """Return the last thing amiss with `subject` up to `end`, if it held after `start`."""
        recent, stood = [], dict[str, Alert]()
        for alert in (each for each in self.latest if each.subject == subject and each.time <= end):
            # One that clears another says only that the other held until then.
            cleared = stood.pop(alert.kind, None)
            if alert.stands:
                stood[alert.kind] = alert
            if alert.time >= start:
                recent.append(cleared if cleared and not alert.stands else alert)
        about = [a for a in [*self.standing, *recent] if a.subject == subject and a.time <= end]
        return next((a.message for a in reversed(about) if a.kind != "dropped"), None)


def _note(alert: Alert, faults: deque[Fault]) -> None:
    for index, fault in enumerate(list(faults)):
        if fault.end is None and fault.subject == alert.subject:
            faults[index] = replace(fault, end=alert.time)
    if alert.stands:
        faults.append(Fault(alert.time, None, alert.subject, alert.message))


def _during(start: float, end: float, faults: Iterable[Fault]) -> list[Fault]:
    return [f for f in faults if f.start <= end and (f.end is None or f.end >= start)]
