import json

import pytest

from lomoro.ros.bringup.options import NodeSpec
from lomoro.ros.bringup.restarts import Next, Restarts
from lomoro.ros.executables import LEFT_FLYING, REFUSED

SIMULATOR, PLANNER, DISPLAY = (NodeSpec(name, name) for name in ("simulator", "planner", "display"))
MISSION = NodeSpec("mission", "mission", {"on_interrupt": "home"})


def endings(restarts, node, code, ran_for=1.0):
    """Return how many restarts it gets, and what follows them."""
    for count in range(1000):
        if (then := restarts.after(node, code, ran_for)) is not Next.RESTART:
            return count, then
    raise AssertionError("it is restarted without end")


@pytest.mark.parametrize("code", [1, 3, 0, -9, -11])
def test_every_kind_of_ending_is_counted(code, tmp_path):
    restarts = Restarts([SIMULATOR, PLANNER])
    assert endings(restarts, PLANNER, code) == (4, Next.STOP)
    assert restarts.outcome(tmp_path)[0] == 3


def test_a_node_that_dies_now_and_then_is_borne_longer_but_not_for_ever():
    assert endings(Restarts([SIMULATOR, PLANNER]), PLANNER, -9, ran_for=600) == (49, Next.STOP)


def test_real_vehicles_come_home_before_a_broken_mission_stops(tmp_path):
    restarts = Restarts([MISSION, PLANNER, DISPLAY])
    assert endings(restarts, DISPLAY, -11)[1] is Next.GO_ON
    assert restarts.after(MISSION, -9, 1.0) is Next.RESTART
    assert restarts.after(PLANNER, REFUSED, 1.0) is Next.GO_HOME
    assert restarts.after(MISSION, LEFT_FLYING, 1.0) is Next.STOP
    code, fault = restarts.outcome(tmp_path)
    assert code == LEFT_FLYING
    assert "refused its input" in fault
    assert "left in the air" in fault


@pytest.mark.parametrize(("outcome", "code"), [("kept", 0), ("broken", 1), ("broken", 130)])
def test_the_outcome_is_the_runs(tmp_path, outcome, code):
    verdict = {"outcome": outcome, "result": "", "doubts": [], "exit_status": code}
    (tmp_path / "summary.json").write_text(json.dumps({"verdict": verdict}))
    restarts = Restarts([SIMULATOR])
    assert restarts.after(SIMULATOR, 0, 1.0) is Next.STOP
    assert restarts.outcome(tmp_path)[0] == code
    assert bool(restarts.outcome(tmp_path)[1]) == (outcome == "broken")


def test_the_outcome_is_never_that_of_a_run_that_was_to_be_overwritten(tmp_path):
    (tmp_path / "summary.json").write_text(json.dumps({"verdict": {"exit_status": 0}}))
    restarts = Restarts([NodeSpec("simulator", "simulator", {"out": str(tmp_path)})])
    assert restarts.outcome(tmp_path) == (130, "")
