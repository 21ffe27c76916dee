"""A ROS package that was written against the release keeps working.

tests/ros/live/test_released.py holds the topics, services and parameters of a running stack.
"""

import ast
from importlib.util import find_spec

import pytest
from tests.released import command_surface
from tests.released.record import RECORD, TOP


def declared_arguments():
    """Return the launch arguments' defaults; None where only the real `launch` could tell."""
    if find_spec("launch_ros"):
        return command_surface.launch_arguments(TOP)
    for node in ast.parse((TOP / "launch" / "sim.launch.py").read_text("utf-8")).body:
        if isinstance(node, ast.Assign) and ast.unparse(node.targets[0]) == "ARGUMENTS":
            return {key.value: None for key in node.value.keys}
    return {}


def test_launch_arguments_keep_their_names_and_defaults():
    declared = declared_arguments()
    for name, default in RECORD["launch"].items():
        assert declared[name] in (default, None), name


def test_colcon_installs_the_same_executables():
    pytest.importorskip("setuptools")
    assert set(RECORD["executables"]) <= set(command_surface.executables(TOP))


def test_messages_and_services_keep_their_fields():
    now = command_surface.interfaces(TOP)
    for name, released in RECORD["interfaces"].items():
        assert [line for line in now[name] if line in released] == released, name
