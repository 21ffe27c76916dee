"""Small planning problems: made by hand, or drawn from a seed."""

import math
import random

import numpy as np

from lomoro.mission.validation import RouteValidator
from lomoro.model.flight.envelope import Envelope
from lomoro.model.geometry import Course
from lomoro.model.mission import Mission
from lomoro.model.roads import RoadNetwork
from lomoro.model.route import Stop, StopKind
from lomoro.model.settings import PlannerSettings, Rules
from lomoro.model.station import Station
from lomoro.model.uav import Uav
from lomoro.model.visit import Visit, VisitKey, VisitKind
from lomoro.strategies.visits.kernels.labels import make_workspace
from lomoro.strategies.visits.kernels.martins import (
    add_visit,
    begin,
    incremental_martins,
    martins_process,
)
from lomoro.strategies.visits.network import Network
from lomoro.strategies.visits.problem import Problem, Start

WORKSPACE = make_workspace()


def envelope(**changes):
    """By default a flight of d metres takes d seconds, and a second in the air costs 1."""
    limits = {"speed": 1.0, "acceleration": math.inf, "sight": 1.0, "capacity": 100.0, "floor": 0.0}
    limits |= {"fly_drain": 1.0, "hover_drain": 1.0, "takeoff_time": 0.0, "landing_time": 0.0}
    return Envelope(**limits | {"time_margin": 0.0, "max_targets": 6} | changes)


def on_ground(place=(0.0, 0.0), station="s0", battery=None, name="u0", **changes):
    uav = envelope(**changes)
    stop = Stop(StopKind.GROUND, place, -math.inf, 0.0, station)
    return Start(name, uav, stop, uav.capacity if battery is None else battery)


def in_air(place=(0.0, 0.0), battery=None, name="u0", **changes):
    uav = envelope(**changes)
    stop = Stop(StopKind.HOVER, place, 0.0, 0.0)
    return Start(name, uav, stop, uav.capacity if battery is None else battery)


def visit(target, place, release=0.0, deadline=1000.0, velocity=(0.0, 0.0), duration=2.0, **more):
    later = place[0] + 1e4 * velocity[0], place[1] + 1e4 * velocity[1]
    key = VisitKey(target, VisitKind.JUNCTION if "until" in more else VisitKind.REVISIT)
    course = Course((0.0, 1e4), (place, later))
    return Visit(key, course, release, deadline, duration, speed=math.hypot(*velocity), **more)


def problem_of(starts, visits, stations=((0.0, 0.0),), rate=1.0, slots=None, **settings):
    airframe = {"max_speed": 1, "battery": 100, "hover_drain": 1, "cruise_drain": 1}
    airframe |= {"reserve": 0, "takeoff_time": 0, "landing_time": 0}
    mission = Mission(
        roads=RoadNetwork({"a": (0.0, 0.0), "b": (1.0, 0.0)}, [("a", "b")]),
        pad=stations[0],
        stations={
            f"s{k}": Station(id=f"s{k}", position=place, charge_rate=rate, slots=slots)
            for k, place in enumerate(stations)
        },
        uavs={start.uav: Uav(id=start.uav, sensor_range=1, **airframe) for start in starts},
        rules=Rules(junctions="present", separation=0, ceiling=None),
        planner=PlannerSettings(horizon=30, **settings),
    )
    return Problem(mission, 0.0, tuple(starts), tuple(visits))


def random_problem(seed, visits, uavs=1, levels=2, latest=110.0, max_targets=6):
    """Moving targets, a third of them at junctions, and UAVs that hover for less than they fly."""
    rng = random.Random(seed)

    def place():
        return rng.uniform(0, 36), rng.uniform(0, 36)

    def any_visit(name):
        heading, speed = rng.uniform(0, math.tau), rng.choice([0.0, 0.1, 0.2])
        velocity = speed * math.cos(heading), speed * math.sin(heading)
        deadline = rng.uniform(20, latest)
        if rng.random() < 1 / 3:
            window = {"until": deadline + 2.5, "branch_time": deadline + 0.4, "position_error": 0.1}
            return visit(name, place(), deadline - rng.choice([0, 1]), deadline, velocity, **window)
        return visit(name, place(), rng.choice([0, rng.uniform(0, deadline)]), deadline, velocity)

    def any_start(name):
        charged = {"name": name, "battery": rng.uniform(4, 10), **limits}
        return rng.choice(
            [
                in_air(place(), **charged),
                on_ground(place(), "", **charged),
                on_ground(stations[0], "s0", **charged),
            ]
        )

    stations = [(rng.uniform(0, 12), place()[1]), (rng.uniform(24, 36), place()[1])]
    limits = {"speed": 1.5, "acceleration": 2.5, "sight": 3.0, "capacity": 10.0, "floor": 0.3}
    limits |= {"fly_drain": 0.2, "hover_drain": rng.choice([0.05, 0.12, 0.2])}
    limits |= {"takeoff_time": rng.choice([0.0, 1.5]), "landing_time": rng.choice([0.0, 2.0])}
    limits |= {"max_targets": max_targets}
    return problem_of(
        [any_start(f"u{k}") for k in range(uavs)],
        [any_visit(f"t{k}") for k in range(visits)],
        stations,
        rate=rng.choice([0.3, 0.6]),
        charge_levels=levels,
    )


def from_scratch(problem, visits, uav=0):
    """Return when the compiled search first lands with all `visits` done, or None."""
    tables = Network(problem).tables
    begin(tables, WORKSPACE, uav, True, False)
    for number in visits:
        add_visit(tables, WORKSPACE, number)
    goal = martins_process(tables, WORKSPACE, problem.mission.planner.charge_levels, 10**9)
    assert not WORKSPACE.search["overflowed"].any()
    return float(WORKSPACE.labels["time"][goal]) if goal >= 0 else None


def compiled_ima(tables, candidates, levels, patience, uav=0):
    """Return the `candidates` that fit, and when the UAV first lands with them done, or None."""
    goal = incremental_martins(tables, WORKSPACE, uav, np.array(candidates), 0, levels, patience)
    kept = WORKSPACE.visits["index"][: WORKSPACE.search["visits"][0]].tolist()
    return kept, float(WORKSPACE.labels["time"][goal]) if goal >= 0 else None


def served_by(problem, plan):
    """Return the targets that each UAV serves, by the check that every route must pass."""
    validator = RouteValidator(problem.mission, {v.key: v for v in problem.visits}, problem.closed)
    served = {}
    for start in problem.starts:
        if route := plan.routes.get(start.uav):
            found = validator.validate(
                route, start.envelope, start.stop.leave - 1e-9, start.battery
            )
            assert not found.fault, found.fault
            served[start.uav] = [key.target for key in found.served]
    return served
