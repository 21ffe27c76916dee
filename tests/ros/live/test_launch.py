"""The launch file and the `ros2` command, where a colcon workspace with LOMORO is sourced."""

import os
import shutil
import signal
import subprocess

import pytest
from ament_index_python import get_packages_with_prefixes
from tests.ros.live.rig import PATIENCE, SMALL, Probe, Program, command_line

from lomoro.ros import topics
from lomoro.scenario.files import load_scenario, save_scenario

pytestmark = pytest.mark.skipif(
    not shutil.which("ros2") or "lomoro" not in get_packages_with_prefixes(),
    reason="needs the `ros2` command, and this workspace built with colcon and sourced",
)


def ros2(*words):
    options = {"capture_output": True, "text": True, "check": True, "timeout": PATIENCE}
    return subprocess.run(["ros2", *words], **options).stdout


def test_ros2_launch_flies_a_mission_that_the_ros2_tools_can_meet(tmp_path):
    arguments = [
        "scenario:=paper_small",
        "seed:=3",
        "planner:=mam",
        "speed:=2",
        "rviz:=false",
        "out:=run",
    ]
    with (
        Program(["ros2", "launch", "lomoro", "sim.launch.py", *arguments], tmp_path) as launch,
        Probe(launch).listen(topics.TRUTH) as probe,
    ):
        probe.until(probe.flying)
        echo = ["topic", "echo", "--once", "--no-daemon"]
        assert "uav_1/base_link" in ros2(*echo, "/uav_1/odom", "nav_msgs/msg/Odometry")
        assert "target_10" in ros2(*echo, "/lomoro/beliefs", "lomoro_interfaces/msg/BeliefArray")
        whole_fleet = ["--filter", "len(m.transforms) == 12"]  # parked UAVs are not in every one
        assert "uav_12/base_link" in ros2(*echo, *whole_fleet, "/tf", "tf2_msgs/msg/TFMessage")
        call = ["service", "call", "/lomoro/fail_uav", "lomoro_interfaces/srv/ActOn"]
        assert "success=True" in ros2(*call, "{id: busiest}")

        os.kill(launch.pid_of("__node:=planner"), signal.SIGKILL)
        probe.until(lambda: "with its saved tracks and routes" in launch.log)
        nodes = launch.children()
        assert launch.press_ctrl_c() == 0
    assert not any(map(command_line, nodes))
    assert "user interrupted with ctrl-c" in launch.log
    assert "Traceback" not in launch.log
    assert launch.summary["seed"] == 3


def test_it_follows_a_pushed_namespace_and_exits_with_1_after_misses(tmp_path):
    hopeless = SMALL | {"duration": 6, "targets.0.max_gap": 3}
    save_scenario(load_scenario(changes=hopeless), tmp_path / "hopeless.yaml")
    (tmp_path / "site.launch.xml").write_text("""<launch><group>
        <push-ros-namespace namespace="north"/>
        <include file="$(find-pkg-share lomoro)/launch/sim.launch.py"/>
    </group></launch>""")
    arguments = ["scenario:=hopeless.yaml", "speed:=max", "rviz:=false", "out:=run"]
    with Program(["ros2", "launch", "site.launch.xml", *arguments], tmp_path) as launch:
        assert launch.wait() == 1
    assert "[north.lomoro.simulator]: MISS at" in launch.log
    assert f"the promise was not kept; misses: {len(launch.summary['misses'])}" in launch.log
    assert "Traceback" not in launch.log
