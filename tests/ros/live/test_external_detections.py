import sys
from pathlib import Path

from tests.ros.live.rig import SMALL, Probe, Program, fly

from lomoro.ros import topics

EXAMPLE = Path(__file__).parents[3] / "examples" / "external_detector.py"


def test_the_example_node_takes_the_place_of_the_simulated_sensors(tmp_path):
    changes = SMALL | {"sensing.source": "external", "duration": 130}
    with (
        Program([sys.executable, EXAMPLE], tmp_path, "detector") as detector,
        fly(tmp_path, changes, 10) as mission,
        Probe(mission, detector).listen(topics.DETECTIONS, topics.BELIEFS) as probe,
    ):
        probe.until(lambda: any(scan.detections for scan in probe.heard[topics.DETECTIONS]))
        probe.until(lambda: "detector" in probe.node.get_node_names())  # names come apart from data
        writers = probe.node.get_publishers_info_by_topic(topics.DETECTIONS.name)
        assert [writer.node_name for writer in writers] == ["detector"]
        # Only a watch that the planner has heard of moves a deadline on.
        probe.until(lambda: all(each.due > 80 for each in probe.latest(topics.BELIEFS).beliefs))
        assert mission.wait() == 0
        assert detector.press_ctrl_c() == 0
    assert mission.summary["misses"] == []
    assert "dropped" not in mission.log
