"""The E-VRPTW instances of Schneider, Stenger and Goeke (2014), solved by the label search."""

import csv
import math
import re
from dataclasses import dataclass
from functools import cache
from itertools import combinations
from pathlib import Path
from typing import NamedTuple

from tests.strategies.visits.cases import WORKSPACE, on_ground, problem_of, visit

from lomoro.strategies.visits.kernels.martins import add_station, add_visit, begin, martins_process
from lomoro.strategies.visits.kernels.tables import GROUND
from lomoro.strategies.visits.network import Network
from lomoro.strategies.visits.planners.mam.ima import Ima

FOLDER = Path(__file__).resolve().parents[2] / "shared" / "evrptw"


class Row(NamedTuple):
    x: float
    y: float
    demand: float
    ready: float
    due: float
    service: float


@dataclass(frozen=True)
class Instance:
    depot: Row
    chargers: list[Row]
    customers: list[Row]
    battery: float
    load: float
    energy_per_distance: float
    seconds_per_energy: float
    speed: float


def published_optima(folder=FOLDER):
    with (folder / "optima.csv").open(encoding="utf-8") as file:
        return {row["instance"]: row for row in csv.DictReader(file)}


def read_instance(name, folder=FOLDER):
    text = (folder / f"{name}.txt").read_text(encoding="utf-8")
    lines = [line.split() for line in text.splitlines()[1:] if line.strip() and "/" not in line]
    rows = {kind: [Row(*map(float, ln[2:])) for ln in lines if ln[1] == kind] for kind in "dfc"}
    return Instance(*rows["d"], rows["f"], rows["c"], *map(float, re.findall("/(.+)/", text)))


def fewest_routes(instance, levels):
    """Return the legs of each vehicle in a smallest split of the customers, or None.

    With one charge level, a vehicle that charges fills up.
    """
    network, customers = _network(instance, levels), instance.customers
    routes = {}
    for size in range(1, len(customers) + 1):
        for group in combinations(range(len(customers)), size):
            fits = sum(customers[k].demand for k in group) <= instance.load
            if fits and (legs := _route(network, [*group, len(customers)], levels)) is not None:
                routes[frozenset(group)] = legs

    @cache
    def split(left):
        if not left:
            return []
        rests = {g: split(left - g) for g in routes if g <= left and min(left) in g}
        splits = [[routes[g], *rest] for g, rest in rests.items() if rest is not None]
        return min(splits, key=len, default=None)

    return split(frozenset(range(len(customers))))


def _network(instance, levels):
    """The depot is a last visit, at its due date: waiting is free, so that only bars being late."""
    depot = instance.depot
    visits = [
        visit(
            f"c{k}", row[:2], row.ready, min(row.due, depot.due - row.service), duration=row.service
        )
        for k, row in enumerate([*instance.customers, depot._replace(ready=depot.due)])
    ]
    vehicle = on_ground(
        depot[:2],
        station="",
        speed=instance.speed,
        capacity=instance.battery,
        fly_drain=instance.energy_per_distance * instance.speed,
        hover_drain=0.0,
    )
    chargers, rate = [row[:2] for row in instance.chargers], 1 / instance.seconds_per_energy
    network = Network(problem_of([vehicle], visits, chargers, rate, charge_levels=levels))
    network.tables.uavs["plug_time"] = 0.0
    return network


def _route(network, visits, levels):
    begin(network.tables, WORKSPACE, 0, True, True)
    for station in range(len(network.stations)):
        add_station(network.tables, WORKSPACE, station)
    for number in visits:
        add_visit(network.tables, WORKSPACE, number)
    goal = martins_process(network.tables, WORKSPACE, levels, 10**9)
    assert not WORKSPACE.search["overflowed"].any()
    return Ima(network, WORKSPACE).assignment(goal).legs if goal >= 0 else None


def drive(instance, legs):
    """Follow `legs` by the instance's own rules, and return the customers served and the length."""
    place, time, battery, length, served = instance.depot[:2], 0.0, instance.battery, 0.0, []
    stops = [*instance.customers, instance.depot]
    for leg in legs[1:-1]:
        is_charger = leg["kind"] == GROUND
        row = (instance.chargers if is_charger else stops)[leg["node"]]
        distance, place = math.dist(place, row[:2]), row[:2]
        length, battery = length + distance, battery - distance * instance.energy_per_distance
        time = max(time + distance / instance.speed, row.ready)
        assert battery >= -1e-6
        assert time <= row.due + 1e-6
        seconds = leg["charged"] - leg["start"] if is_charger else row.service
        battery += is_charger * seconds / instance.seconds_per_energy
        assert battery <= instance.battery + 1e-6
        time += seconds
        served += [] if is_charger or row is instance.depot else [int(leg["node"])]
    assert place == instance.depot[:2]
    assert sum(stops[k].demand for k in served) <= instance.load
    return served, length
