"""What is amiss just now, and the alerts that tell of changes in it."""

from lomoro.model.alert import Alert


class Conditions:
    def __init__(self) -> None:
        self.current: dict[tuple[str, str], str] = {}
        """Messages, by the kind and subject of their alerts."""
        self._alerts: list[Alert] = []

    def announce(self, now: float, kind: str, subject: str, message: str) -> None:
        self._alerts.append(Alert(now, kind, subject, message))

    def update(self, now: float, kind: str, subject: str, message: str, over: str = "") -> bool:
        """Set a condition, or clear it with an empty `message`. Return whether that is news."""
        if self.current.get((kind, subject), "") == message:
            return False
        self.current.pop((kind, subject), None)
        if message:
            self.current[kind, subject] = message
        if message or over:
            self.announce(now, kind, subject, message or over)
        return True

    def take_alerts(self) -> list[Alert]:
        alerts, self._alerts = self._alerts, []
        return alerts
