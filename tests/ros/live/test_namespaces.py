"""Two missions at once in one domain. The planner of one hangs."""

import os

from tests.ros.live.rig import SMALL, Probe, fly

from lomoro.ros import topics

HANGS = """
import threading
import lomoro

class Hangs(lomoro.Planner):
    def plan(self, problem):
        if problem.time > 0 and len(problem.mission.uavs) == len(problem.starts):
            threading.Event().wait()
        return lomoro.Plan()
"""
PARAMETERS = "/south/lomoro/planner: {ros__parameters: {patience: 1}}"


def test_each_keeps_to_its_namespace_and_a_hung_planner_is_replaced(tmp_path, monkeypatch):
    for site in "north", "south":
        (tmp_path / site).mkdir()
    (tmp_path / "mine.py").write_text(HANGS)
    (tmp_path / "south" / "params.yaml").write_text(PARAMETERS)
    monkeypatch.setenv("PYTHONPATH", str(tmp_path), prepend=os.pathsep)
    changes = SMALL | {"duration": 100_000}
    other = changes | {"targets.0.count": 2, "planner.name": "mine:Hangs"}
    words = "--namespace", "south", "--params-file", "params.yaml"
    with (
        fly(tmp_path / "north", changes, 3, "--namespace", "north") as north,
        fly(tmp_path / "south", other, 10, *words) as south,
        Probe(north, south, site="/north").listen(topics.TRUTH) as in_north,
        Probe(north, south, site="/south").listen(topics.TRUTH) as in_south,
    ):
        in_south.until(in_south.flying)
        in_north.until(in_north.flying)
        assert {len(truth.targets) for truth in in_north.heard[topics.TRUTH]} == {3}
        assert {len(truth.targets) for truth in in_south.heard[topics.TRUTH]} == {2}
        names = {name for name, _ in in_north.node.get_topic_names_and_types()}
        shared = {name for name in names if not name.startswith(("/north/", "/south/"))}
        assert shared == {"/rosout", "/parameter_events"}
    assert "`mine:Hangs` gave no plan in 1 s" in south.log
    assert "so `refined` plans" in south.log
    assert [alert["kind"] for alert in south.summary["standing_alerts"]].count("planner") == 1
    assert north.summary["misses"] == []
    assert not any(word in north.log + south.log for word in ("dropped", "Traceback", "ROS_DOMAIN"))
