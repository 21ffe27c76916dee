"""A ROS package that was written against the release keeps working.

tests/ros/live/test_released.py holds the topics, services and parameters of a running stack.
"""

import pytest
from tests.released import command_surface
from tests.released.record import RECORD, TOP


def test_launch_arguments_keep_their_names():
    source = (TOP / "launch" / "sim.launch.py").read_text("utf-8")
    assert [name for name in RECORD["launch"] if f'"{name}"' not in source] == []


def test_colcon_installs_the_same_executables():
    pytest.importorskip("setuptools")
    assert set(RECORD["executables"]) <= set(command_surface.executables(TOP))


def test_messages_and_services_keep_their_fields():
    now = command_surface.interfaces(TOP)
    for name, released in RECORD["interfaces"].items():
        assert [line for line in now[name] if line in released] == released, name
