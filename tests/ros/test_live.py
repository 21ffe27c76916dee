"""Runs each file in live/ on real rclpy and DDS, in a process and a network of its own."""

import os
import re
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from importlib.util import find_spec
from pathlib import Path
from xml.etree import ElementTree

import pytest

from lomoro.ros.interfaces import ros_environment

FILES = sorted(Path(__file__).with_name("live").glob("test_*.py"))
# These mostly wait for the wall clock, so they wait together.
WAITING = [
    file for file in FILES if re.fullmatch("test_(clock|field|network|no_planner)", file.stem)
]
LOOPBACK_ONLY = 'ip link set lo up && mount -t tmpfs tmpfs /dev/shm && exec "$@"'

pytestmark = [
    pytest.mark.skipif(not find_spec("rclpy"), reason="no ROS 2: source it, or install its extra"),
    pytest.mark.timeout(1800),  # each test inside has a limit of its own
]


@cache
def isolation():
    """Return the words that put a command in its own namespaces, where we may make them."""
    for user in ([], ["--map-root-user"]):
        words = ["unshare", *user, "--net", "--mount", "sh", "-c", LOOPBACK_ONLY, "-"]
        if subprocess.run(["env", *words, "true"], capture_output=True).returncode == 0:
            return words
    return []


def report_of(file, folder):
    return folder / f"{file.stem}.xml"


def run(file, folder):
    environment = ros_environment() | {
        "LOMORO_LIVE_TESTS": "isolated" if isolation() else "shared",
        "ROS_AUTOMATIC_DISCOVERY_RANGE": "LOCALHOST",
        "ROS_DOMAIN_ID": str(40 + FILES.index(file)),
        "ROS_HOME": str(folder),
    }
    environment.pop("ROS_STATIC_PEERS", None)
    command = [sys.executable, "-m", "pytest", "-qx", "-p", "no:cacheprovider", os.fspath(file)]
    command += ["--basetemp", str(folder / file.stem), "--junit-xml", str(report_of(file, folder))]
    return subprocess.run([*isolation(), *command], env=environment, capture_output=True, text=True)


def run_together(files, folder):
    """Fail if any test in `files` fails, and otherwise skip if any was skipped."""
    with ThreadPoolExecutor(len(files)) as pool:
        outcomes = list(pool.map(lambda file: run(file, folder), files))
    fine = pytest.ExitCode.OK, pytest.ExitCode.NO_TESTS_COLLECTED
    if failures := [done.stdout + done.stderr for done in outcomes if done.returncode not in fine]:
        pytest.fail("\n".join(failures), pytrace=False)
    reports = [ElementTree.parse(report_of(file, folder)) for file in files]
    assert all(report.find(".//testcase") is not None for report in reports), "nothing ran"
    if reasons := {reason_of(skip) for report in reports for skip in report.iter("skipped")}:
        pytest.skip("; ".join(sorted(reasons)))


def reason_of(skip):
    """A whole file that is skipped has its reason in the element's text."""
    whole_file = re.search(r"Skipped: (.*).\)$", skip.text or "")
    return whole_file[1] if whole_file else skip.get("message")


def test_the_missions_that_wait_for_the_wall_clock(tmp_path):
    run_together(WAITING, tmp_path)


@pytest.mark.parametrize(
    "file",
    [file for file in FILES if file not in WAITING],
    ids=lambda file: file.stem.removeprefix("test_"),
)
def test_on_ros(file, tmp_path):
    run_together([file], tmp_path)
