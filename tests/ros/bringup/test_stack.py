import pytest

from lomoro.cli.main import main
from lomoro.errors import InputError
from lomoro.ros.__main__ import NODES
from lomoro.ros.bringup.options import LaunchOptions, parse_speed
from lomoro.ros.bringup.stack import describe
from lomoro.scenario.files import load_scenario


def test_only_the_simulator_is_given_targets_events_and_seed(tmp_path):
    scenario = load_scenario(changes={"seed": 7, "events": [{"at": 5, "fail_uav": "uav_1"}]})
    nodes = describe(LaunchOptions(scenario, tmp_path))
    assert len({node.full_name for node in nodes}) == 12 + 4
    assert {node.executable for node in nodes} <= NODES.keys()
    for node in nodes:
        given = load_scenario(node.parameters["scenario"])
        if node.leads:
            assert given.model_dump() == scenario.model_dump()
        else:
            assert (given.targets, given.events, given.seed) == ((), (), 0)


@pytest.mark.parametrize(
    ("choice", "count"),
    [("ground", 4), ("controllers", 12), ("uav_3", 1), ("planner,uav_1,uav_1", 2)],
)
def test_a_machine_starts_its_share_of_the_nodes(tmp_path, choice, count):
    assert len(describe(LaunchOptions(load_scenario(), tmp_path, nodes=choice))) == count


@pytest.mark.parametrize("wrong", [{"nodes": "uav_13"}, {"backend": "gazebo"}])
def test_a_wrong_choice_is_refused_by_name(tmp_path, wrong):
    with pytest.raises(InputError, match=f"{next(iter(wrong))}: none is called"):
        describe(LaunchOptions(load_scenario(), tmp_path, **wrong))


@pytest.mark.parametrize("text", ["-1", "nan", "inf", "fast", "1,5", ""])
def test_a_wrong_speed_is_refused(text):
    with pytest.raises(InputError, match="speed"):
        parse_speed(text)


def test_a_run_that_is_there_is_not_overwritten(tmp_path, capsys):
    pytest.importorskip("rclpy")
    (tmp_path / "summary.json").write_text("mine")
    assert main(["sim", "--out", str(tmp_path)]) == 2
    assert "already holds summary.json" in capsys.readouterr().err
    assert (tmp_path / "summary.json").read_text() == "mine"
