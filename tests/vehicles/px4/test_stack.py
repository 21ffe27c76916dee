"""Which nodes the `px4` back end starts."""

import sys
from pathlib import Path

import pytest

from lomoro.errors import InputError
from lomoro.ros.bringup.options import LaunchOptions
from lomoro.ros.bringup.stack import describe
from lomoro.scenario.files import load_scenario


def nodes(tmp_path, **options):
    flight = LaunchOptions(load_scenario("px4_field"), tmp_path, **options)
    return {node.full_name: node for node in describe(flight)}


def test_it_adds_a_bridge_for_each_uav_and_leaves_the_controllers_as_they_are(tmp_path):
    simulated, real = (
        nodes(tmp_path, processes=4),
        nodes(tmp_path, backend="px4", px4=sys.executable),
    )
    assert real.keys() - simulated.keys() == {f"/uav_{number}/bridge" for number in range(1, 5)}
    assert real["/uav_2/controller"].executable == simulated["/uav_2/controller"].executable
    assert real["/uav_2/bridge"].parameters["px4"] == str(Path(sys.executable).resolve())
    assert real["/lomoro/simulator"].executable == "px4_world"


def test_a_uavs_own_computer_gets_its_controller_and_its_bridge(tmp_path):
    chosen = nodes(tmp_path, backend="px4", nodes="uav_3")
    assert chosen.keys() == {"/uav_3/controller", "/uav_3/bridge"}


def test_the_fastest_pace_is_refused(tmp_path):
    with pytest.raises(InputError, match="speed: PX4 waits for no one"):
        nodes(tmp_path, backend="px4", speed=0.0)
