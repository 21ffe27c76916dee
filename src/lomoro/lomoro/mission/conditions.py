"""What is wrong just now, and the alerts that tell of changes in it."""

from collections.abc import Iterable, Mapping

from lomoro.model.alert import Alert

_REWORDING = 60.0  # seconds before an active alert is sent again because its wording has changed


class Conditions:
    def __init__(self) -> None:
        self._active: dict[tuple[str, str], Alert] = {}
        self._unsent: list[Alert] = []

    @property
    def current(self) -> dict[tuple[str, str], str]:
        """The messages of the active alerts, by their kind and subject."""
        return {key: alert.message for key, alert in self._active.items()}

    def announce(self, now: float, kind: str, subject: str, message: str) -> None:
        """Tell of something that has happened, and does not last."""
        self._unsent.append(Alert(now, kind, subject, message))

    def update(self, now: float, kind: str, subject: str, message: str, over: str = "") -> bool:
        """Set a condition, or clear it with an empty `message`. Return whether that is news."""
        active = self._active.get((kind, subject))
        if message == (active.message if active else ""):
            return False
        if message:
            self._active[kind, subject] = Alert(now, kind, subject, message, stands=True)
            self._unsent.append(self._active[kind, subject])
        else:
            cleared = self._active.pop((kind, subject))
            self.announce(now, kind, subject, over or f"cleared: {cleared.message}")
        return True

    def update_all(self, now: float, kind: str, messages: Mapping[str, str]) -> None:
        """Make `messages`, by subject, the only conditions of a kind. Rewording is rationed."""
        for subject in sorted(self.subjects(kind) | messages.keys()):
            active, message = self._active.get((kind, subject)), messages.get(subject, "")
            if not (active and message) or now >= active.time + _REWORDING:
                self.update(now, kind, subject, message)

    def subjects(self, kind: str) -> set[str]:
        return {subject for each, subject in self._active if each == kind}

    def clear(self, now: float) -> None:
        for kind, subject in list(self._active):
            self.update(now, kind, subject, "")

    def take_alerts(self) -> list[Alert]:
        alerts, self._unsent = self._unsent, []
        return alerts

    def save(self) -> tuple[Alert, ...]:
        return tuple(self._active.values())

    def restore(self, active: Iterable[Alert]) -> None:
        """Take over the alerts that an earlier process left active, so that they can be cleared."""
        self._active.update({(alert.kind, alert.subject): alert for alert in active})
