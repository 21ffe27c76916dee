"""A crowded moment, with every state, kind of stop and awkward name in it."""

import math

from lomoro.model.alert import Alert
from lomoro.model.geometry import Course
from lomoro.model.route import Route, Stop, StopKind, Watch
from lomoro.model.target import Belief
from lomoro.model.uav import FlightState, Telemetry
from lomoro.model.visit import VisitKey, VisitKind
from lomoro.runs.rviz.palette import share_out
from lomoro.runs.rviz.scene import Scene, Sighted
from lomoro.scenario.files import load_scenario

LONG_ALERT = "the revisit visit due at 119.6 s has no UAV: " + "a nearer station would do; " * 20
WATCHES = tuple(Watch(VisitKey(name, VisitKind.REVISIT), 10, 30) for name in ("van", "t1", "van"))
SWEEP = Stop(
    StopKind.SWEEP, (9, 9), 10, 30, watches=WATCHES, path=Course((10, 30), ((1, 9), (9, 9)))
)
FOLLOW = Stop(StopKind.FOLLOW, (4, 5), 0, 30, target="van")
HOME = Stop(StopKind.GROUND, (3, 3), 40, station="west")


def crowded():
    zone = {"id": "école", "polygon": [[40, 40], [46, 40], [43, 42], [46, 46], [40, 46]]}
    lorry = {"id": "lorry", "path": [[5, 5], [9, 5]], "speed": 1, "charge_rate": 1}
    changes = {"no_fly": [zone], "stations.1": lorry, "uavs.0.count": 60, "map.credit": "© Us"}
    changes["keep_in"] = {"polygon": [[-9, -9], [60, -9], [60, 60], [-9, 60]]}
    scenario, states = load_scenario(changes=changes), list(FlightState)
    names = ["van", "车\n1", "x" * 200, *(f"t{k}" for k in range(21))]
    scene = Scene(
        time=12.6,
        uavs=[
            Telemetry(name, 12.6, (n / 2, 2, n % 2), (0, 0, 0), n % 11, states[n % len(states)])
            for n, name in enumerate(scenario.mission.uavs)
        ],
        targets=[
            Sighted(name, (20 + math.cos(k) * k / 3, 20 + math.sin(k) * k / 3), 3 * k - 9, 60)
            for k, name in enumerate(names)
        ],
        misses=2,
        beliefs={
            "van": Belief("van", Course.fixed((1, 2)), 80, 60, True, ((5, 6), (7, 8))),
            "t1": Belief("t1", Course((0, 99), ((1, 2), (3, 4))), 80, 60, late_chance=0.25),
        },
        routes={
            f"uav_{number}": Route("", stops)
            for number, stops in {5: (SWEEP, HOME), 6: (FOLLOW, HOME), 13: (HOME,)}.items()
        },
        predictions={"uav_5": [(1, 2, 3)]},
        colours=share_out(list(scenario.mission.uavs), {}),
        closed=frozenset({"lorry"}),
        alerts=[Alert(9, "unserved", "van", LONG_ALERT)] * 3,
    )
    return scenario, scene
