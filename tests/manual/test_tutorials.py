"""The tutorials work as they are written."""

import os
import shutil
from importlib.util import find_spec

import pytest
from tests.manual.tutorial import assert_shows, fly_on_ros, follow

PX4 = os.environ.get("LOMORO_PX4") or shutil.which("px4")


@pytest.fixture(autouse=True)
def in_a_new_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize(
    "page",
    [
        "tutorials/own-site.md",
        "tutorials/real-site.md",
        "tutorials/own-planner.md",
        "api.md",
        "learning.md",
    ],
)
def test_a_page_that_needs_no_ros(page, monkeypatch, capfd):
    assert follow(page, monkeypatch, capfd) == []


def test_a_first_mission(monkeypatch, capfd):
    [words] = follow("tutorials/first-mission.md", monkeypatch, capfd)
    if not find_spec("rclpy"):
        pytest.skip("all but `lomoro sim` passed, which needs ROS 2")
    printed = fly_on_ros(words, "duration=4", "uavs.0.count=2")
    assert_shows(printed, "http://127.0.0.1:8800\ntown: no miss in 4 s")


def test_flying_on_px4(monkeypatch, capfd):
    flights = follow("tutorials/px4.md", monkeypatch, capfd)
    assert len(flights) == 2
    if not (PX4 and find_spec("rclpy")):
        pytest.skip("all but the flights passed, which need ROS 2, and LOMORO_PX4 or `px4` on PATH")
    for words in flights:
        words = [PX4 if word == "$LOMORO_PX4" else word for word in words]
        printed = fly_on_ros(words, "duration=20", "uavs.0.count=1", "px4.first_instance=200")
        assert_shows(printed, "no miss in 20 s")
        assert "1 of 1 flew" in printed


def test_output_that_a_page_misquotes_is_noticed():
    assert_shows("town: 12 MISSES in 3.5 s", "town: 2 MISSES … 1 s")
    with pytest.raises(AssertionError):
        assert_shows("town: 12 MISSES in 3.5 s", "town: no miss")
