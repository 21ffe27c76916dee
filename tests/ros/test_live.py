"""Runs each file in live/ on real rclpy and DDS, in a process and a network of its own."""

import os
import re
import subprocess
import sys
from functools import cache
from importlib.util import find_spec
from pathlib import Path

import pytest

from lomoro.ros.interfaces import ros_environment

FILES = sorted(Path(__file__).with_name("live").glob("test_*.py"))
LOOPBACK_ONLY = 'ip link set lo up && mount -t tmpfs tmpfs /dev/shm && exec "$@"'


@cache
def isolation():
    """Return the words that put a command in its own namespaces, where we may make them."""
    for user in ([], ["--map-root-user"]):
        words = ["unshare", *user, "--net", "--mount", "sh", "-c", LOOPBACK_ONLY, "-"]
        if subprocess.run(["env", *words, "true"], capture_output=True).returncode == 0:
            return words
    return []


@pytest.mark.skipif(not find_spec("rclpy"), reason="no ROS 2: source it, or install the ros extra")
@pytest.mark.parametrize("file", FILES, ids=lambda file: file.stem.removeprefix("test_"))
def test_on_ros(file, tmp_path):
    environment = ros_environment() | {
        "LOMORO_LIVE_TESTS": "isolated" if isolation() else "shared",
        "ROS_AUTOMATIC_DISCOVERY_RANGE": "LOCALHOST",
        "ROS_DOMAIN_ID": str(40 + FILES.index(file)),
        "ROS_HOME": str(tmp_path),
    }
    environment.pop("ROS_STATIC_PEERS", None)
    command = [sys.executable, "-m", "pytest", "-qx", "-p", "no:cacheprovider", os.fspath(file)]
    command += ["--basetemp", str(tmp_path / "live")]
    done = subprocess.run([*isolation(), *command], env=environment, capture_output=True, text=True)
    if done.returncode not in (pytest.ExitCode.OK, pytest.ExitCode.NO_TESTS_COLLECTED):
        pytest.fail(done.stdout + done.stderr, pytrace=False)
    if not re.search(r"\d+ passed", done.stdout):
        pytest.skip("; ".join(re.findall(r"SKIPPED .*?: (.*)", done.stdout)) or "nothing ran")
