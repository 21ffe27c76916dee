"""Small scenarios for tests, and ways to fly them.

They are of format 1, so that a protection is on only in the tests that are about it.
"""

from itertools import pairwise

from lomoro import Scenario
from lomoro.sim.loop import Simulation

UAV = {
    "max_speed": 3.0,
    "max_acceleration": 3.0,
    "battery": 20.0,
    "hover_drain": 0.2,
    "cruise_drain": 0.2,
    "sensor_range": 3.0,
}


def roads(*lines):
    """Return a map in which each of `lines` is a chain of points, joined where they are equal."""
    names = {point: f"{point[0]:g}/{point[1]:g}" for line in lines for point in line}
    pieces = [(names[a], names[b]) for line in lines for a, b in pairwise(line)]
    return {"nodes": {name: point for point, name in names.items()}, "roads": pieces}


CROSS = roads([(-40, 0), (0, 0), (40, 0)], [(0, -40), (0, 0), (0, 40)])


def target(position=(-10, 0), toward=(0, 0), speed=0.25, max_gap=80, **more):
    return {"position": position, "toward": toward, "speed": speed, "max_gap": max_gap, **more}


def scenario(count=4, uav=None, **keys):
    """Return a crossing with four dead ends, a pad and a station, with `keys` replaced."""
    document = {
        "format": 1,
        "duration": 120,
        "controller": "kinematic",
        "pad": (8, 8),
        "stations": [{"id": "home", "position": (-8, 8), "charge_rate": 0.4}],
        "uavs": [{**UAV, "count": count, **(uav or {})}],
        "targets": [target()],
        "map": CROSS,
    }
    return Scenario.model_validate(document | keys)


def fly(scenario, each_step=None):
    """Return the run and all its frames. `each_step` is called with the simulation."""
    simulation, frames = Simulation(scenario), []
    while not simulation.world.finished:
        if each_step:
            each_step(simulation)
        simulation.step()
        frames.append(simulation.world.frame)
    return simulation.recording.finish(), frames


def alerts(run, kind):
    return [alert for alert in run.alerts if alert.kind == kind]


DRONE = {
    "max_speed": 15.0,
    "max_acceleration": 4.0,
    "battery": 100.0,
    "reserve": 15.0,
    "hover_drain": 0.0355,
    "cruise_drain": 0.04,
    "sensor_range": 35.0,
    "altitude": 60.0,
    "takeoff_time": 10.0,
    "landing_time": 10.0,
}
_STREETS = range(-300, 301, 100)
TOWN = roads(
    *([(x, y) for x in _STREETS] for y in _STREETS), *([(x, y) for y in _STREETS] for x in _STREETS)
)


def walker(position=(-50, 0), toward=(0, 0), **more):
    return target(position, toward, **{"speed": (0, 2.0), "max_gap": 120} | more)


def town(count=6, uav=None, **keys):
    """Return blocks of 100 m, with camera drones and real targets, with `keys` replaced."""
    document = {
        "format": 1,
        "duration": 240,
        "controller": "kinematic",
        "rules": {"junctions": "free"},
        "sensing": {"noise": 2.0, "miss_rate": 0.1, "handover": 20},
        "pad": (50, 50),
        "stations": [{"id": "home", "position": (-50, 50), "radius": 30, "charge_rate": 0.2}],
        "uavs": [{**DRONE, "count": count, **(uav or {})}],
        "targets": [walker()],
        "map": TOWN,
    }
    return Scenario.model_validate(document | keys)
