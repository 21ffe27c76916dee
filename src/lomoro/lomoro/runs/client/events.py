"""The orders, the breaches and the incidents of a mission, as one list in order of time."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Literal

from lomoro.audit.ledger import Gap
from lomoro.audit.miss import Miss
from lomoro.model.alert import Alert
from lomoro.model.order_record import Source
from lomoro.runs.client.words import Times, gap_length, span
from lomoro.runs.saved import SavedRun
from lomoro.runs.tables.site_changes import ChangeKind

Kind = Literal["order", "refused order", "breach", "incident", "find"]

_FOR_ENGINEERS = {
    "forecast",
    "unserved",
    "no_spare",
    "redundancy",
    "plan",
    "controller",
    "time_limit",
    "warning",
}
"""The kinds of alert that warn of what might happen. Every other kind tells of an incident."""
_RULES = {
    "gap": "late gap",
    "no_fly": "no-fly zone",
    "keep_in": "permitted area",
    "ceiling": "height",
    "spares": "spare battery",
}
_INCIDENTS = {
    "lost": "target lost",
    "dropped": "target dropped",
    "reports": "target silent",
    "uav": "UAV",
    "order": "mission held",
    "planner": "system fault",
    "node": "system fault",
}
_SOURCES = {
    Source.PAGE: "the console",
    Source.SERVICE: "a ROS service",
    Source.RVIZ: "RViz",
    Source.PYTHON: "a program",
    Source.REPORT: "a report of a target",
    Source.EVENTS: "the scenario",
    Source.TERMINAL: "the terminal",
}
_SITE_CHANGES = {
    ChangeKind.CLOSE_STATION: "is closed",
    ChangeKind.OPEN_STATION: "is open",
    ChangeKind.ADD_ZONE: "is a no-fly zone",
    ChangeKind.LIFT_ZONE: "is lifted",
}


@dataclass(frozen=True, slots=True)
class Event:
    time: float
    kind: Kind
    topic: str
    """The kind of order, the rule that was broken, or the kind of incident."""
    subject: str
    """The target, UAV, station or zone concerned, if any."""
    words: str
    source: str = ""
    """Where an order came from."""
    cause: str = ""
    """What the system said of a breach."""
    lasts: bool = False
    end: float | None = None
    """When one that `lasts` was over. None if it lasted to the end of the mission."""


def events(run: SavedRun, times: Times) -> list[Event]:
    late: dict[str | None, list[Gap]] = defaultdict(list)
    for gap in (each for each in run.gaps if each.late):
        late[gap.target].append(gap)
    breaches = [_breach(miss, late[miss.target], times) for miss in run.summary.misses]
    # A folder from before `orders.csv` has its pauses as alerts, and its changes to the site.
    alerts = [alert for alert in run.alerts if alert.kind != "order" or not run.orders]
    orders = _orders(run) if run.orders else _site_changes(run)
    found = [*orders, *_incidents(alerts), *breaches, *_finds(run)]
    return sorted(found, key=lambda event: event.time)


def _orders(run: SavedRun) -> Iterator[Event]:
    for order in run.orders:
        topic = order.kind.replace("_", " ").replace("uav", "UAV")
        source = _SOURCES.get(order.source, order.source.value)
        if order.done:
            yield Event(order.time, "order", topic, order.subject, order.message, source)
        else:
            words = f"{order.subject}: {order.message}" if order.subject else order.message
            yield Event(order.time, "refused order", topic, order.subject, words, source)


def _finds(run: SavedRun) -> Iterator[Event]:
    for search in run.summary.searches:
        if search.found is not None:
            words = f"{search.target} is found, after {span(search.found - search.start)}"
            yield Event(search.found, "find", "missing target", search.target, words)


def _site_changes(run: SavedRun) -> Iterator[Event]:
    for change in run.site_changes:
        topic, words = change.kind.value.replace("_", " "), _SITE_CHANGES[change.kind]
        yield Event(change.time, "order", topic, change.name, f"{change.name} {words}")


def _breach(miss: Miss, late: Sequence[Gap], times: Times) -> Event:
    subject = miss.target or miss.uav or ""
    words = f"{subject}: {miss.cause}"
    if miss.kind == "gap":
        gap = next((each for each in late if each.start < miss.time <= each.end + 1e-3), None)
        words = f"{subject} went unwatched for {_extent(gap, times) if gap else 'too long'}"
    topic = _RULES.get(miss.kind, miss.kind.replace("_", " "))
    return Event(miss.time, "breach", topic, subject, words, cause=miss.explanation or "")


def _extent(gap: Gap, times: Times) -> str:
    said = [gap_length(gap.seconds), f"from {times.moment(gap.start)} to {times.moment(gap.end)}"]
    if gap.under_cover:
        said.append(f"not counting {gap_length(gap.under_cover)} under cover")
    if gap.max_gap:
        said.append(f"with {gap_length(gap.max_gap)} allowed")
    if gap.open:
        said.append("and no watch followed")
    return ", ".join(said)


def _incidents(alerts: Sequence[Alert]) -> list[Event]:
    """An alert and the one that clears it make one incident."""
    found: list[Event] = []
    under_way: dict[tuple[str, str], int] = {}
    for alert in (each for each in alerts if each.kind not in _FOR_ENGINEERS):
        index = under_way.pop((alert.kind, alert.subject), None)
        if index is not None:
            found[index] = replace(found[index], end=alert.time)
        if alert.stands:
            under_way[alert.kind, alert.subject] = len(found)
        if alert.stands or index is None:
            topic = _INCIDENTS.get(alert.kind, alert.kind.replace("_", " "))
            words = f"{alert.subject} {alert.message}".strip()
            found.append(
                Event(alert.time, "incident", topic, alert.subject, words, lasts=alert.stands)
            )
    return found
