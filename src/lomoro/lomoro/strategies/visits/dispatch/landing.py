"""Routes for the UAVs that a plan has no work for."""

import math
from dataclasses import replace

from lomoro.model.route import Route, Stop, StopKind
from lomoro.strategies.visits.kernels.sortie import NEAREST
from lomoro.strategies.visits.network import Network
from lomoro.strategies.visits.problem import Problem


def ways_to_the_ground(problem: Problem) -> list[Route]:
    """Keep each landed UAV where it is, and send each other one to its nearest station."""
    routes = [
        Route(start.uav, (replace(start.stop, leave=math.inf),))
        for start in problem.starts
        if start.landed
    ]
    flying = [s.continuing(None) for s in problem.starts if not s.landed]
    if not flying:
        return routes
    # A closed station is still a place to land, if no other is open.
    closed = problem.closed if problem.closed != problem.mission.stations.keys() else frozenset()
    network = Network(Problem(problem.mission, problem.time, tuple(flying), (), closed))
    for number, start in enumerate(flying):
        legs = network.schedule(number, [NEAREST])
        if legs is None:  # walled in by no-fly zones
            down = Stop(StopKind.GROUND, start.stop.position, start.stop.leave)
            routes.append(Route(start.uav, (start.stop, down)))
        else:
            routes.append(network.route(number, legs))
    return routes
