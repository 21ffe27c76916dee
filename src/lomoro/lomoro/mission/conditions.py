"""What is amiss just now, and the alerts that tell of changes in it."""

from lomoro.model.alert import Alert


class Conditions:
    def __init__(self) -> None:
        self.current: dict[tuple[str, str], str] = {}
        """Messages, by the kind and subject of their alerts."""
        self._alerts: list[Alert] = []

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
        news = message or over or f"cleared: {old}"
        self._alerts.append(Alert(now, kind, subject, news, stands=bool(message)))
        return True

    def take_alerts(self) -> list[Alert]:
        alerts, self._alerts = self._alerts, []
        return alerts
