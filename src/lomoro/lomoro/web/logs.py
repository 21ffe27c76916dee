"""What the feed keeps of one UAV, and of one target."""

from typing import Any

from lomoro.model.mission import Mission
from lomoro.model.target import Briefing
from lomoro.runs.page import data
from lomoro.web.series import Line, Rows, Steps


class UavLog:
    def __init__(self, mission: Mission) -> None:
        self.path, self.height = Line(data.path_error(mission)), Line(data.path_error(mission))
        self.view = Line(data.view_error(mission))
        self.battery, self.state, self.routes = Line(data.BATTERY_ERROR), Steps(), Rows()
        self.flew = False

    @property
    def series(self) -> dict[str, Rows]:
        return {name: rows for name, rows in vars(self).items() if isinstance(rows, Rows)}


class TargetLog:
    """One stay of a target. Its watches and gaps are rows of start and end, by their end."""

    def __init__(self, key: int, briefing: Briefing, time: float, tolerance: float) -> None:
        self.key, self.name, self.briefing = key, briefing.target, briefing
        self.limits = [(time, briefing.max_gap)]
        self.lost, self.unwatched_for = False, 0.0
        self.late_chance: float | None = None
        self.path, self.beliefs, self.cover = Line(tolerance), Rows(), Steps()
        self.watches, self.gaps = Rows(key=1), Rows(key=1)
        self.watched_until = self.present_until = time

    def note(self, time: float, briefing: Briefing, unwatched_for: float) -> None:
        if briefing.max_gap != self.briefing.max_gap:
            self.limits = [*self.limits, (time, briefing.max_gap)]
        self.briefing, self.unwatched_for = briefing, unwatched_for

    def news(self, since: float, watch: list[object] | None) -> dict[str, Any]:
        gap = self.watched_until, self.present_until
        return {
            "key": self.key,
            "name": self.name,
            "limit": self.briefing.max_gap,
            "limits": self.limits,
            "priority": self.briefing.priority,
            "is_place": self.briefing.is_place,
            "reports": bool(self.briefing.reports),
            "unwatched_for": round(self.unwatched_for, 1),
            "lost": self.lost,
            "late_chance": self.late_chance,
            "path": self.path.since(since),
            "beliefs": self.beliefs.since(since),
            "cover": self.cover.since(since),
            "watches": self.watches.since(since) + ([watch] if watch else []),
            "gaps": self.gaps.since(since) + ([gap] if gap[0] < gap[1] else []),
        }
