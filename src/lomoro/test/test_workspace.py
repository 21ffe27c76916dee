"""What `colcon test` runs: does the built workspace fly? `make test` runs the full suite."""

import json
import os
import shutil
import subprocess
from pathlib import Path

import pytest

from lomoro.ros.executables import NODES

SOURCE = Path(__file__).resolve().parents[1]
PATIENCE = 900  # seconds; the first flight compiles the planner
SHORT_MISSION = """
format: 1
duration: 20
map: {nodes: {a: [0, 0], b: [40, 0]}, roads: [[a, b]]}
pad: [20, 5]
stations: [{id: yard, position: [15, 5], charge_rate: 1}]
uavs: [{count: 2, max_speed: 5, battery: 60, hover_drain: 0.2, cruise_drain: 0.2, sensor_range: 5}]
targets: [{position: [10, 0], toward: [40, 0], speed: 0.5, max_gap: 15}]
"""


@pytest.fixture
def prefix():
    for entry in os.environ.get("AMENT_PREFIX_PATH", "").split(os.pathsep):
        if Path(entry, "share", "lomoro", "package.xml").is_file():
            return Path(entry)
    pytest.fail("lomoro is in no sourced workspace; run `colcon build`, and then `colcon test`")


def fly(folder, *command):
    (folder / "short.yaml").write_text(SHORT_MISSION)
    environment = os.environ | {"ROS_AUTOMATIC_DISCOVERY_RANGE": "LOCALHOST"}
    environment.pop("ROS_STATIC_PEERS", None)
    environment.pop("ROS_DOMAIN_ID", None)  # so that it takes a free one
    subprocess.run(command, cwd=folder, env=environment, check=True, timeout=PATIENCE)
    summary = json.loads((folder / "run" / "summary.json").read_text())
    assert summary["complete"]
    assert summary["ever_flew"] > 0
    assert summary["misses"] == []


def test_every_executable_is_installed(prefix):
    for name in ("lomoro", *NODES):
        assert os.access(prefix / "lib" / "lomoro" / name, os.X_OK), name


@pytest.mark.parametrize("folder", ["config", "launch", "rviz"])
def test_every_shipped_file_is_installed(prefix, folder):
    for path in (SOURCE / "share" / folder).rglob("*.*"):
        if "__pycache__" not in path.parts:
            assert (prefix / "share" / "lomoro" / path.relative_to(SOURCE / "share")).exists()


def test_a_mission_flies_without_ros(prefix, tmp_path):
    fly(tmp_path, prefix / "lib" / "lomoro" / "lomoro", "run", "short.yaml", "--out", "run")


@pytest.mark.skipif(not shutil.which("ros2"), reason="there is no `ros2` command")
def test_a_mission_flies_under_ros2_launch(tmp_path):
    arguments = ["scenario:=short.yaml", "speed:=max", "rviz:=false", "out:=run"]
    fly(tmp_path, "ros2", "launch", "lomoro", "sim.launch.py", *arguments)
