"""A planning problem as a vehicle routing problem with time windows, for PyVRP and OR-Tools.

Neither knows moving targets, footprints or charging. So a visit stands where its target is in
the middle of its window, flights are shortened by a share of the footprint, and a UAV flies one
sortie, no longer than its battery, to the nearest station. The cost is time in the air.
"""

import math
import time
from collections import defaultdict
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pyvrp
from ortools.constraint_solver import pywrapcp, routing_enums_pb2

from lomoro import Problem
from lomoro.strategies.visits.kernels.sortie import earliest_start

TICKS = 100  # in a second
NEVER = 10_000 * TICKS
PRIZE = 500 * TICKS

Orders = dict[str, list[int]]
"""The visits of each UAV, by their number in the problem."""


class Client(NamedTuple):
    early: int
    late: int
    service: int


class Vehicle(NamedTuple):
    start: int
    ready: int
    endurance: int
    airborne: bool


@dataclass(frozen=True)
class Vrp:
    """Node 0 is the nearest station. The clients follow, then the places where UAVs start.

    After the visits comes a client for each UAV in the air that only it can serve, at once. That
    makes it pay for its way home even if it does nothing else.
    """

    visits: int
    clients: list[Client]
    vehicles: dict[Vehicle, list[str]]
    flights: np.ndarray


def vrp_of(problem: Problem, graze: float) -> Vrp:
    uav, clients, places = problem.starts[0].envelope, [], []

    def ticks(moment: float) -> int:
        return round(min(max(moment - problem.time, 0.0) * TICKS, NEVER))

    for visit in problem.visits:
        early = max(earliest_start(visit), problem.time)
        late = max(min(visit.deadline, early + 100), early)
        clients.append(Client(ticks(early), ticks(late), round((visit.end(late) - late) * TICKS)))
        places.append(visit.course.at((early + late) / 2))
    airborne = [start for start in problem.starts if not start.landed]
    clients += [Client(ticks(start.stop.leave), ticks(start.stop.leave), 0) for start in airborne]
    places += [start.stop.position for start in airborne]

    vehicles, homes = defaultdict(list), {}
    for start in problem.starts:
        battery, ready = start.battery, start.stop.leave
        if station := problem.mission.stations.get(start.stop.station):
            battery, ready = uav.capacity, ready + (uav.capacity - battery) / station.charge_rate
        home = (start.stop.position, start.uav * (not start.landed))
        node = homes.setdefault(home, 1 + len(clients) + len(homes))
        endurance = max(round((battery - uav.floor) / uav.fly_drain * TICKS), 0)
        vehicles[Vehicle(node, ticks(ready), endurance, not start.landed)].append(start.uav)

    points = np.array([(0.0, 0.0), *places, *(place for place, _ in homes)])
    lengths = np.linalg.norm(points[:, None] - points, axis=2)
    stations = np.array([station.position for station in problem.mission.stations.values()])
    lengths[:, 0] = np.linalg.norm(points[:, None] - stations, axis=2).min(axis=1)
    reach = np.zeros(len(points))
    reach[1 : 1 + len(problem.visits)] = graze * uav.sight
    lengths = (lengths - reach[:, None] - reach).clip(min=0)
    seconds = lengths / uav.speed + (lengths > 0) * uav.speed / uav.acceleration
    flights = np.ceil(seconds * TICKS).astype(np.int64)
    for marker, start in enumerate(airborne, start=1 + len(problem.visits)):
        home = homes[start.stop.position, start.uav]
        flights[:, marker], flights[home, :], flights[home, marker] = NEVER, NEVER, 0
        flights[home, 0] = 0
    np.fill_diagonal(flights, 0)
    return Vrp(len(problem.visits), clients, vehicles, flights)


def solve_with_pyvrp(vrp: Vrp, seconds: float) -> Orders:
    nodes = len(vrp.flights)
    depots = [0, *range(1 + len(vrp.clients), nodes)]
    clients = [
        pyvrp.Client(
            1 + k,
            [],
            [],
            each.service,
            each.early,
            each.late,
            prize=PRIZE * (1 + (k >= vrp.visits)),
            required=False,
        )
        for k, each in enumerate(vrp.clients)
    ]
    kinds = [
        pyvrp.VehicleType(
            len(names),
            start_depot=depots.index(each.start),
            tw_early=each.ready,
            start_late=each.ready if each.airborne else None,
            shift_duration=each.endurance,
            unit_distance_cost=0,
            unit_duration_cost=1,
        )
        for each, names in vrp.vehicles.items()
    ]
    places, depots = [pyvrp.Location(0, 0)] * nodes, list(map(pyvrp.Depot, depots))
    data = pyvrp.ProblemData(places, clients, depots, kinds, [vrp.flights], [vrp.flights])
    stop_by = time.process_time() + seconds
    best = pyvrp.solve(data, lambda _: time.process_time() > stop_by, 1, collect_stats=False).best
    spare = [list(names) for names in vrp.vehicles.values()]
    return {
        spare[route.vehicle_type()].pop(): [
            stop.idx for stop in route if stop.is_client() and stop.idx < vrp.visits
        ]
        for route in best.routes()
    }


def solve_with_ortools(vrp: Vrp, seconds: float) -> Orders:
    fleet = [(each, name) for each, names in vrp.vehicles.items() for name in names]
    starts = [each.start for each, _ in fleet]
    manager = pywrapcp.RoutingIndexManager(len(vrp.flights), len(fleet), starts, [0] * len(fleet))
    model = pywrapcp.RoutingModel(manager)
    services = np.zeros(len(vrp.flights), np.int64)
    services[1 : 1 + len(vrp.clients)] = [each.service for each in vrp.clients]
    transit = model.RegisterTransitMatrix((vrp.flights + services[:, None]).tolist())
    model.SetArcCostEvaluatorOfAllVehicles(transit)
    model.AddDimension(transit, NEVER, 2 * NEVER, False, "time")
    clock = model.GetDimensionOrDie("time")
    clock.SetSlackCostCoefficientForAllVehicles(1)
    for k, each in enumerate(vrp.clients):
        clock.CumulVar(manager.NodeToIndex(1 + k)).SetRange(each.early, each.late)
        model.AddDisjunction([manager.NodeToIndex(1 + k)], PRIZE * (1 + (k >= vrp.visits)))
    for k, (each, _) in enumerate(fleet):
        clock.CumulVar(model.Start(k)).SetRange(each.ready, each.ready if each.airborne else NEVER)
        clock.SetSpanUpperBoundForVehicle(each.endurance, k)

    settings = pywrapcp.DefaultRoutingSearchParameters()
    kinds = routing_enums_pb2
    settings.first_solution_strategy = kinds.FirstSolutionStrategy.LOCAL_CHEAPEST_INSERTION
    settings.local_search_metaheuristic = kinds.LocalSearchMetaheuristic.GUIDED_LOCAL_SEARCH
    settings.time_limit.FromSeconds(math.ceil(30 * seconds))
    model.CloseModelWithParameters(settings)
    # Its own limit is on the wall clock, so it is stopped at its first solution after ours.
    stop_by = time.process_time() + seconds
    model.AddAtSolutionCallback(lambda: time.process_time() > stop_by and model.CancelSearch())
    solution, orders = model.SolveWithParameters(settings), {}
    for k, (_, name) in enumerate(fleet if solution else []):
        index, orders[name] = solution.Value(model.NextVar(model.Start(k))), []
        while not model.IsEnd(index):
            if (visit := manager.IndexToNode(index) - 1) < vrp.visits:
                orders[name].append(visit)
            index = solution.Value(model.NextVar(index))
    return orders
