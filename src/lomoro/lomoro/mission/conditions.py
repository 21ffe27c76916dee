"""What is amiss just now, and the alerts that tell of changes in it."""

from collections.abc import Mapping

from lomoro.model.alert import Alert

_REPEAT = 60.0  # seconds before an active alert is sent again because its wording has changed


class Conditions:
    def __init__(self) -> None:
        self.current: dict[tuple[str, str], str] = {}
        """Messages, by the kind and subject of their alerts."""
        self._alerts: list[Alert] = []
        self._sent_at: dict[tuple[str, str], float] = {}

    def announce(self, now: float, kind: str, subject: str, message: str) -> None:
        """Tell of something that has happened, and does not last."""
        self._alerts.append(Alert(now, kind, subject, message))

    def update(self, now: float, kind: str, subject: str, message: str, over: str = "") -> bool:
        """Set a condition, or clear it with an empty `message`. Return whether that is news."""
        if self.current.get((kind, subject), "") == message:
            return False
        old = self.current.pop((kind, subject), "")
        if message:
            self.current[kind, subject] = message
        self._sent_at[kind, subject] = now
        news = message or over or f"cleared: {old}"
        self._alerts.append(Alert(now, kind, subject, news, stands=bool(message)))
        return True

    def update_all(self, now: float, kind: str, messages: Mapping[str, str]) -> None:
        """Make `messages`, by subject, the only conditions of a kind. Rewording is rationed."""
        active = {subject for each, subject in self.current if each == kind}
        for subject in sorted(active | messages.keys()):
            is_kept = subject in active and subject in messages
            if not is_kept or now >= self._sent_at[kind, subject] + _REPEAT:
                self.update(now, kind, subject, messages.get(subject, ""))

    def take_alerts(self) -> list[Alert]:
        alerts, self._alerts = self._alerts, []
        return alerts
