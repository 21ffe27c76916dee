"""A run that is flown by a script, so that every figure in its reports is known beforehand.

The first target walks east from x = 0 at 1 m/s. One UAV takes off at 10 s and hovers over the
junction at x = 60 with a range of 8.1 m, so it watches from 52 s to 68 s; it lands at 80 s. That
target's `max_gap` of 55 s runs out at 123 s.
"""

from lomoro.model.alert import Alert
from lomoro.model.replan import Replan
from lomoro.model.uav import Command, FlightState
from lomoro.runs.recording import Recording
from lomoro.scenario.files import load_scenario
from lomoro.sim.world import World

HTML_NAME = '</script><img src=x onerror="window.injected=1">&amp;'
FORMULA_NAME = "=1+1,\n'é"
ORIGIN = {"lat": 47.0, "lon": 8.0}

_AIRFRAME = {"max_speed": 5, "battery": 100, "hover_drain": 0.5, "cruise_drain": 0.5}
_WALKER = {"speed": 1, "max_gap": 55, "position": [0, 0], "toward": [60, 0]}
_CHANGES = {
    "format": 1,
    "name": "<b>Zürich</b> $name",
    "duration": 130,
    "pad": [60, 0],
    "stations": [
        {"id": "<i>yard</i>", "position": [0, 30], "charge_rate": 1},
        {"id": "van", "path": [[0, -20], [40, -20]], "speed": 1, "charge_rate": 1},
    ],
    "uavs": [{"count": 2, "sensor_range": 8.1, **_AIRFRAME}],
    "targets": [{"id": HTML_NAME, **_WALKER}],
    "no_fly": [{"id": "school", "polygon": [[10, 10], [10, 20], [20, 20]]}],
    "events": [
        {"at": 20, "add_target": {"id": FORMULA_NAME, **_WALKER}},
        {"at": 30, "remove_target": FORMULA_NAME},
    ],
    "map": {
        "nodes": {"a": [0, 0], "b": [60, 0], "c": [160, 5], "d": [160, -5]},
        "roads": [["a", "b"], ["b", "c"], ["b", "d"]],
        "origin": ORIGIN,
        "credit": "<u>Surveyors</u>",
    },
}


def record(folder, changes=None):
    scenario = load_scenario(changes=_CHANGES | (changes or {}))
    world, recording = World(scenario), Recording(scenario, folder)
    recording.note_replan(Replan(0.0, "start", 0.004, 1, 0, 1))
    recording.note_alert(Alert(100.0, "unserved", HTML_NAME, f"no UAV is free for {HTML_NAME}"))
    recording.add(world.frame)
    while not world.finished:
        intent = _intent(world.time, world.frame.uavs[0].state)
        recording.add(world.step({"uav_1": Command("uav_1", world.time, intent, altitude=8)}))
    return recording.finish()


def _intent(time, state):
    if time < 10:
        return FlightState.IDLE
    if time >= 80:
        return FlightState.IDLE if state is FlightState.IDLE else FlightState.LANDING
    on_the_way_up = state in (FlightState.IDLE, FlightState.TAKEOFF)
    return FlightState.TAKEOFF if on_the_way_up else FlightState.WATCHING
