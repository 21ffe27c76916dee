"""Runs each file in live/ on real rclpy and DDS, in a process and a network of its own."""

import os
import re
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from importlib.util import find_spec
from pathlib import Path

import pytest

from lomoro.ros.interfaces import ros_environment

FILES = sorted(Path(__file__).with_name("live").glob("test_*.py"))
# These mostly wait for the wall clock, so they wait together.
WAITING = [
    file for file in FILES if re.fullmatch("test_(clock|field|network|no_planner)", file.stem)
]
LOOPBACK_ONLY = 'ip link set lo up && mount -t tmpfs tmpfs /dev/shm && exec "$@"'

pytestmark = pytest.mark.skipif(
    not find_spec("rclpy"), reason="no ROS 2: source it, or install the ros extra"
)


@cache
def isolation():
    """Return the words that put a command in its own namespaces, where we may make them."""
    for user in ([], ["--map-root-user"]):
        words = ["unshare", *user, "--net", "--mount", "sh", "-c", LOOPBACK_ONLY, "-"]
        if subprocess.run(["env", *words, "true"], capture_output=True).returncode == 0:
            return words
    return []


def run(file, folder):
    environment = ros_environment() | {
        "LOMORO_LIVE_TESTS": "isolated" if isolation() else "shared",
        "ROS_AUTOMATIC_DISCOVERY_RANGE": "LOCALHOST",
        "ROS_DOMAIN_ID": str(40 + FILES.index(file)),
        "ROS_HOME": str(folder),
    }
    environment.pop("ROS_STATIC_PEERS", None)
    command = [sys.executable, "-m", "pytest", "-qx", "-p", "no:cacheprovider", os.fspath(file)]
    command += ["--basetemp", str(folder / file.stem)]
    return subprocess.run([*isolation(), *command], env=environment, capture_output=True, text=True)


def judge(outcomes):
    fine = pytest.ExitCode.OK, pytest.ExitCode.NO_TESTS_COLLECTED
    if failures := [done.stdout + done.stderr for done in outcomes if done.returncode not in fine]:
        pytest.fail("\n".join(failures), pytrace=False)
    if idle := "".join(
        done.stdout for done in outcomes if not re.search(r"\d+ passed", done.stdout)
    ):
        pytest.skip("; ".join(re.findall(r"SKIPPED \S+ (.*)", idle)) or "nothing ran")


def test_the_missions_that_wait_for_the_wall_clock(tmp_path):
    with ThreadPoolExecutor(len(WAITING)) as pool:
        judge(list(pool.map(lambda file: run(file, tmp_path), WAITING)))


@pytest.mark.parametrize(
    "file",
    [file for file in FILES if file not in WAITING],
    ids=lambda file: file.stem.removeprefix("test_"),
)
def test_on_ros(file, tmp_path):
    judge([run(file, tmp_path)])
