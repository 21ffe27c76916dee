"""Gimbals among buildings, from the planner's aims to the scans that come back."""

import math

from tests.ros.live.rig import Probe, fly

from lomoro.ros import topics
from lomoro.ros.convert import decode

UAVS = [f"uav_{number}" for number in (1, 2, 3)]


def test_aims_reach_the_gimbals_and_far_detections_reach_the_tracker(tmp_path):
    changes = {"duration": 100_000, "controller": "kinematic", "uavs.0.count": len(UAVS)}
    attitudes = [topics.GIMBAL_ATTITUDE.of(uav) for uav in UAVS]
    with fly(tmp_path, changes, "max", "hill_town") as mission, Probe(mission) as probe:
        probe.listen(topics.TRUTH, topics.DETECTIONS, topics.BELIEFS, *attitudes)

        def far_scan():
            scans = map(decode.scan, probe.heard[topics.DETECTIONS][-20:])
            seen = ((scan, each) for scan in scans for each in scan.detections if each.target)
            return next((s for s, each in seen if math.dist(each.position, s.centre) > 100), None)

        scan = probe.until(far_scan)
        assert scan.height > 30
        assert scan.pointing.pitch < 60
        assert scan.pointing.field_of_view < 60
        assert probe.latest(topics.GIMBAL_ATTITUDE.of(scan.uav)).header.frame_id == "map"

        def is_confirmed():
            beliefs = probe.latest(topics.BELIEFS).beliefs
            return any(each.due - each.max_gap > scan.time for each in beliefs)

        probe.until(is_confirmed)
        assert any(each.late_chance >= 0 for each in probe.latest(topics.BELIEFS).beliefs)
    assert "dropped" not in mission.log
    assert "Traceback" not in mission.log
