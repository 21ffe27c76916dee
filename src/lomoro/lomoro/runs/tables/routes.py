"""Where each UAV is going and why: in words, thinned out, and as `routes.csv`."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from lomoro.model.route import Route, Stop, StopKind
from lomoro.model.visit import VisitKind
from lomoro.runs.tables.rows import Table, finite, points, text_of

_SWEEP_SHOWN = 0.5  # of a sweep; the rest is planned again many times before it is flown
_KNOTS = 16
_SAMPLES_PER_SWEEP = 15  # each replan renews a sweep, and most change it little
_MOST_NAMES = 3
_VERBS = {
    VisitKind.REVISIT: "visits",
    VisitKind.JUNCTION: "at a junction for",
    VisitKind.ESCORT: "escorts",
    VisitKind.SEARCH: "searches for",
}

Knot = tuple[float, float, float]
"""A time, x and y."""


def stops_ahead(route: Route, time: float) -> list[Stop]:
    """Return the rest of a UAV's flight: its landing only when nothing comes before."""
    stops: list[Stop] = []
    for stop in route.ahead(time):
        if stop.kind is StopKind.GROUND:
            return stops or [stop]
        if not stop.is_turn:
            stops.append(stop)
    return stops


def purpose(stop: Stop, time: float) -> tuple[str, list[str]]:
    """Return what a stop is for: a few words, and the names that follow them."""
    if stop.kind is StopKind.GROUND:
        return ("returns to", [stop.station]) if stop.station else ("lands", [])
    if stop.kind is StopKind.FOLLOW:
        return "follows", [stop.target]
    watches = [watch for watch in stop.watches if watch.end > time] or stop.watches
    watches = sorted(watches, key=lambda w: (w.visit.kind is not VisitKind.SEARCH, w.start))
    names = list(dict.fromkeys(watch.visit.target for watch in watches))
    if stop.kind is StopKind.SWEEP and not (names and watches[0].visit.kind is VisitKind.SEARCH):
        return "sweeps for" if names else "sweeps", names
    return _VERBS[watches[0].visit.kind], names


def listing(words: str, names: Sequence[str], most: int = _MOST_NAMES) -> str:
    more = f" +{len(names) - most}" if len(names) > most else ""
    return f"{words} {', '.join(names[:most])}{more}".strip()


def sweep_ahead(stop: Stop, time: float, count: int = _KNOTS) -> list[Knot]:
    """Return the part of a sweep that is worth showing at `time`; of another stop, its place."""
    if not (path := stop.path):
        return [(max(min(stop.arrive, stop.leave), time), *stop.position)]
    start, end = path.times[0], path.times[-1]
    begin = min(max(time, start), end)
    times = np.linspace(begin, min(begin + _SWEEP_SHOWN * (end - start), end), count)
    return [(moment, *path.at(moment)) for moment in times.tolist()]


class PlannedStop(NamedTuple):
    """The stops of one UAV with one `time` are a route, which holds until its next."""

    time: float
    uav: str
    kind: StopKind
    leave: float
    task: str
    path: Sequence[Knot]


class RouteSampler:
    def __init__(self) -> None:
        self._sweeps_until: dict[str, float] = {}

    def sample(self, time: float, route: Route) -> list[PlannedStop]:
        """Return the stops of a new route, unless it only renews a sweep that was just kept."""
        stops = [stop for stop in route.ahead(time) if not stop.is_turn]
        sweep = stops[0].path if stops else None
        if sweep and time < self._sweeps_until.get(route.uav, -math.inf) - 1e-6:
            return []
        lasts = sweep.times[-1] - sweep.times[0] if sweep else 0.0
        self._sweeps_until[route.uav] = time + lasts / _SAMPLES_PER_SWEEP
        return [
            PlannedStop(
                time,
                route.uav,
                stop.kind,
                stop.leave,
                listing(*purpose(stop, time)),
                [knot for knot in sweep_ahead(stop, time) if math.isfinite(knot[0])],
            )
            for stop in stops
        ]


def _leave(cell: str) -> float:
    return math.inf if cell == "inf" else finite(cell)


ROUTES = Table(
    "routes.csv",
    PlannedStop,
    t=finite,
    id=text_of,
    kind=StopKind,
    leave=_leave,
    task=text_of,
    path=lambda cell: points(cell, 3),
)
