"""In CI, a test may be skipped only for one of the reasons listed here."""

import os
import re

import pytest

ALLOWED_SKIPS = {
    r"PX4 SITL|LOMORO_PX4|px4_msgs": "PX4 must be built from source, which takes too long",
    r"vision_msgs|tf2_ros|`ros2` command|rviz2": "the ROS 2 wheels do not have these",
    r"network namespaces": "a container may forbid them",
    r"`benchmarks` .*extra": "the peers' libraries are large, and only benchmarks use them",
    r"\.\./shared/|recorded logs": "that data is not ours to publish",
}


def unexpected_skips(config):
    """Return the skips that are not allowed. tests/ros/test_live.py joins its reasons with `; `."""
    reporter = config.pluginmanager.get_plugin("terminalreporter")
    if not (os.environ.get("CI") and reporter):
        return []
    return [
        f"{report.nodeid}: {reason}"
        for report in reporter.stats.get("skipped", [])
        for reason in report.longrepr[2].split("; ")
        if not re.search("|".join(ALLOWED_SKIPS), reason)
    ]


def pytest_sessionfinish(session):
    if unexpected_skips(session.config) and session.exitstatus == pytest.ExitCode.OK:
        session.exitstatus = pytest.ExitCode.TESTS_FAILED


def pytest_terminal_summary(terminalreporter, config):
    if skips := unexpected_skips(config):
        terminalreporter.section("skips that CI does not allow (tests/conftest.py)", red=True)
        terminalreporter.write_line("\n".join(skips))
