import math

import pytest
from tests.sites import scenario

from lomoro.model.route import Route, Stop, StopKind
from lomoro.strategies.visits.dispatch.spares import queue_relief
from lomoro.strategies.visits.problem import Start


def relief(batteries, slots=1, other=(10, 0)):
    """Return who leaves the first of two stations, where UAVs stand with these `batteries`."""
    stations = [
        {"id": name, "position": place, "charge_rate": 0.4, "slots": slots}
        for name, place in (("busy", (0, 0)), ("free", other))
    ]
    mission = scenario(len(batteries), stations=stations).mission
    stop = Stop(StopKind.GROUND, (0.0, 0.0), -math.inf, 0.0, "busy")
    starts = [
        Start(name, kind, stop, battery)
        for (name, kind), battery in zip(mission.envelopes.items(), batteries, strict=True)
    ]
    routes = {start.uav: Route(start.uav, (stop,)) for start in starts}
    return queue_relief(starts, routes, list(mission.stations.values()), 0.0, gain=1.5)


def test_a_uav_leaves_a_long_queue_for_a_free_station():
    assert relief([4, 9, 4, 4]) == {1: "free"}


@pytest.mark.parametrize(
    "case",
    [
        {"batteries": [4, 9, 4, 4], "slots": None},
        {"batteries": [4, 9, 4, 4], "slots": 4},
        {"batteries": [4, 9, 4, 4], "other": (200, 0)},
        {"batteries": [12, 12]},
        {"batteries": [0.5, 0.5, 0.5, 0.5]},
    ],
)
def test_it_stays_if_it_gains_little_or_cannot_get_there(case):
    assert relief(**case) == {}
