"""Which UAV is next to watch each target, and when, as their routes say."""

from collections.abc import Iterable, Iterator

from lomoro.model.route import Route, StopKind


def next_watches(routes: Iterable[Route], now: float) -> dict[str, dict[str, object]]:
    """Return the `uav` and the `time` by target. A watch that is under way has its own start.

    A sweep lists the watches that lie beyond its path at its very end. Those are `or_later`.
    """
    latest_first = sorted((each for route in routes for each in _watches(route, now)), reverse=True)
    return {
        target: {"uav": uav, "time": round(time, 1), "or_later": or_later}
        for time, uav, target, or_later in latest_first
    }


def _watches(route: Route, now: float) -> Iterator[tuple[float, str, str, bool]]:
    ends = {stop.path.times[-1] for stop in route.stops if stop.path}
    for watch in route.watches(now):
        yield watch.start, route.uav, watch.visit.target, watch.end in ends
    for stop in route.ahead(now):
        if stop.kind is StopKind.FOLLOW and not stop.watches and stop.arrive < stop.leave:
            yield stop.arrive, route.uav, stop.target, False
