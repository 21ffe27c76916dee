"""The audit's own judgement of what is seen: against the sensor's, and under cover."""

from dataclasses import replace

import numpy as np
import pytest
import shapely
from tests.audit.test_audit import frames, there
from tests.sites import scenario, town

from lomoro.audit.audit import Audit
from lomoro.audit.ledger import Gap, GapTally
from lomoro.audit.sight import Sight
from lomoro.audit.truth import TruthFrame
from lomoro.model.geometry import STILL
from lomoro.model.ground.ground import Building, Ground
from lomoro.model.ground.terrain import Terrain
from lomoro.model.sensing.camera import Aim, Pointing
from lomoro.model.sensing.sensor import Sensor
from lomoro.model.target import Briefing
from lomoro.model.uav import FlightState, Telemetry

FIXED = {"pixels": (1920, 1080), "field_of_view": 80}
GIMBAL = {"pixels": (1920, 1080), "field_of_view": (7, 62), "slew": 90}


def hilly_town(rng):
    terrain = Terrain(rng.uniform(0, 40, (8, 8)), (0.02, 0.0, 0.0, 0.0, 0.02, 0.0))
    blocks = [shapely.Point(p).buffer(rng.uniform(4, 20), 1) for p in rng.uniform(0, 300, (50, 2))]
    blocks.append(shapely.box(100, 100, 160, 160).difference(shapely.box(110, 110, 150, 150)))
    buildings = tuple(Building(each, rng.uniform(30, 60)) for each in blocks)
    return Ground(terrain, buildings, (shapely.box(200, 0, 210, 300),))


def frame(places, sizes, eye, pointing):
    targets = {str(k): Briefing(str(k), 0, (0, 0), (0, 0), (0, 1), 9, size=s) for k, s in sizes}
    me = Telemetry("uav_1", 0.0, eye, STILL, 1.0, FlightState.TRANSIT, pointing=pointing)
    return TruthFrame(0.0, (me,), targets, places)


@pytest.mark.parametrize("camera", [None, FIXED, GIMBAL])
def test_the_audit_and_the_sensor_agree(camera):
    rng = np.random.default_rng(1)
    uav = {"sensor_range": None if camera else 200, "camera": camera}
    mission = replace(town(1, uav).mission, ground=hilly_town(rng))
    sensor = Sensor(mission.uavs["uav_1"], mission.sensing, mission.ground)
    seen = differ = 0
    for _ in range(80):
        places, sizes = rng.uniform(0, 300, (300, 2)), rng.uniform(0.3, 3, 300)
        eye = (*rng.uniform(0, 300, 2), rng.uniform(62, 100))
        aim = Aim("uav_1", 0, (*places[0], 20), rng.uniform(15, 62))
        pointing = camera and sensor.uav.camera.pointing_for(aim, eye)
        expected = sensor.sees(sensor.look(eye, pointing), places, sizes).nonzero()[0]
        found, _ = Sight(mission, 16).judge(frame(places, enumerate(sizes), eye, pointing))
        seen, differ = seen + len(expected), differ + len(set(map(int, found)) ^ set(expected))
    assert seen > 300
    assert differ <= 0.005 * seen  # each tries a line that skims a crest at its own points


@pytest.mark.parametrize(("yaw", "sharp"), [(4.9, True), (5.1, False), (-355.1, True)])
def test_a_turn_of_over_a_quarter_of_the_field_of_view_blurs_the_picture(yaw, sharp):
    sight = Sight(town(1, {"sensor_range": None, "camera": GIMBAL}).mission, 16)
    looks = [
        sight.judge(frame(np.array([[50.0, 0.0]]), [(0, 1)], (0, 0, 2), Pointing(each, 0, 20)))[0]
        for each in (0, yaw, yaw)
    ]
    assert [bool(each) for each in looks] == [True, sharp, True]


def test_seconds_under_cover_do_not_count_in_a_gap():
    tunnel = shapely.box(-0.5, -1, 0.5, 1)  # the target is in it from 5.1 s to 15.1 s
    mission = replace(scenario().mission, ground=Ground(covered=(tunnel,)))
    audit, flight = Audit(mission), lambda time: there(7, 14)(time) if time < 20 else late(time)
    late = there(29, 32)
    for each in frames(mission, flight, seconds=60, max_gap=20):
        audit.inspect(each)
    assert [miss.time for miss in audit.close()] == [52]
    assert audit.watches.ledger.gaps == [Gap(0, 29, "t", 10), Gap(32, 60, "t", 0, True, True)]
    assert audit.watches.ledger.targets == {"t": GapTally(20, 2, 1, 28, 10, 28)}
