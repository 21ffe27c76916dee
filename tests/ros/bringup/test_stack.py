from pathlib import Path

import pytest

from lomoro.cli.main import main
from lomoro.errors import InputError
from lomoro.model.settings import SimulatorSettings
from lomoro.ros.bringup.options import LaunchOptions, parse_site, parse_speed
from lomoro.ros.bringup.stack import describe, load_site
from lomoro.ros.executables import NODES
from lomoro.scenario.files import load_scenario


def test_only_the_simulator_is_given_the_truth(tmp_path):
    truth = {"wind": [0.1, 0], "drain_factor": 1.2, "sensing": {"noise": 0.5}}
    changes = {"seed": 7, "events": [{"at": 5, "fail_uav": "uav_1"}], "simulator": truth}
    scenario = load_scenario(changes=changes | {"bystanders": [{"count": 2, "speed": 0.2}]})
    nodes = describe(LaunchOptions(scenario, tmp_path))
    assert {node.executable for node in nodes} <= NODES.keys()
    for node in nodes:
        given = load_scenario(node.parameters["scenario"])
        if node.leads:
            assert given.model_dump() == scenario.model_dump()
        else:
            assert (given.targets, given.bystanders, given.events, given.seed) == ((), (), (), 0)
            assert given.simulator == SimulatorSettings()


@pytest.mark.parametrize(
    ("choice", "count"),
    [("ground", 4), ("controllers", 1), ("uav_3", 1), ("planner,uav_1,uav_1", 2)],
)
def test_a_machine_starts_its_share_of_the_nodes(tmp_path, choice, count):
    assert len(describe(LaunchOptions(load_scenario(), tmp_path, nodes=choice))) == count


@pytest.mark.parametrize("processes", [1, 5, 12, 99])
def test_every_controller_is_in_one_of_the_processes(tmp_path, processes):
    options = LaunchOptions(load_scenario(), tmp_path, nodes="controllers", processes=processes)
    nodes = describe(options)
    assert len({node.full_name for node in nodes}) == min(processes, 12)
    flown = ",".join(node.parameters.get("uavs", node.namespace[1:]) for node in nodes)
    assert sorted(flown.split(",")) == sorted(options.scenario.mission.uavs)


def test_a_site_holds_every_node(tmp_path):
    options = LaunchOptions(load_scenario(), tmp_path, site=parse_site("/a", "b/"), processes=12)
    assert {"/a/b/lomoro/planner", "/a/b/uav_3/controller"} < {
        node.full_name for node in describe(options)
    }
    assert parse_site("/a", "/") == ""


@pytest.mark.parametrize("text", ["7up", "a b", "a//b", "é", "a__b", "a" * 99])
def test_a_wrong_namespace_is_refused(text):
    with pytest.raises(InputError, match="namespace"):
        parse_site(text)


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


@pytest.mark.parametrize(
    ("changes", "junctions", "planner"),
    [
        ({}, "free", "patrol"),
        ({"targets": [{"speed": 1.2, "max_gap": 60}]}, "free", "patrol"),
        (
            {"targets": [{"speed": 1, "max_gap": 9}], "rules.junctions": "present"},
            "present",
            "refined",
        ),
    ],
)
def test_targets_in_the_field_are_real_unless_the_rules_say_not(changes, junctions, planner):
    site = load_site(str(Path(__file__).with_name("field_default.yaml")), changes)
    assert (site.rules.junctions, site.planner.name) == (junctions, planner)
