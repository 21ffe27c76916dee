"""Compiling, or loading, the kernels before the mission's clock starts."""

import math

from lomoro.model.geometry import Course
from lomoro.model.route import Stop, StopKind
from lomoro.model.visit import Visit, VisitKey, VisitKind
from lomoro.strategies.visits.kernels.calendar import book_span, rebook
from lomoro.strategies.visits.kernels.sortie import NEAREST
from lomoro.strategies.visits.kernels.tables import SLOT
from lomoro.strategies.visits.network import Network
from lomoro.strategies.visits.problem import Planner, Problem, Start


def warm_up(planner: Planner) -> None:
    """Solve a problem of one UAV and one visit."""
    mission = planner.mission
    name, uav = next(iter(mission.envelopes.items()))
    station = next(iter(mission.stations.values()))
    place = station.position_at(0.0)
    start = Start(name, uav, Stop(StopKind.GROUND, place, -math.inf, 0.0, station.id), uav.capacity)
    visit = Visit(VisitKey("", VisitKind.REVISIT), Course.fixed(place), 0.0, mission.horizon, 1.0)
    problem = Problem(mission, 0.0, (start,), (visit,))
    planner.plan(problem)
    network = Network(problem)
    network.schedule(0, [0, NEAREST])
    book_span(network.tables, 0, SLOT, 0, 0.0, 0.0)
    rebook(network.tables, 0, network.tables.booked[0].copy())
