"""Which nodes `--gazebo` starts, and what it says of each part that is missing."""

import sys

import pytest

from lomoro.errors import InputError
from lomoro.gazebo.installation import Installation
from lomoro.ros.bringup import gazebo_stack
from lomoro.ros.bringup.options import GazeboOptions, LaunchOptions, parse_gazebo
from lomoro.ros.bringup.stack import describe
from lomoro.scenario.files import load_scenario

PARTS = {
    "gazebo/bin/gz": "run `make gazebo`",
    "gazebo/bin/python3": "lacks Gazebo's bindings; run `make gazebo`",
    "px4/build/sitl/bin/px4-gz_bridge": "built without its Gazebo bridge; .*CMAKE_PREFIX_PATH",
    "px4/Tools/simulation/gz/models/x500/model.sdf": "git submodule update",
}


def program(path, output=""):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(f"#!/bin/sh\necho {output}\n")
    path.chmod(0o755)
    return path


@pytest.fixture
def px4(tmp_path, monkeypatch):
    """Lay out the files by which an installation is known. Nothing here is flown."""
    for name in ("PX4_GZ_MODELS", "GZ_SIM_RESOURCE_PATH", "DISPLAY", "WAYLAND_DISPLAY"):
        monkeypatch.delenv(name, raising=False)
    monkeypatch.setenv("PATH", "")
    monkeypatch.setattr(sys, "prefix", str(tmp_path))
    monkeypatch.setattr(gazebo_stack, "lack_of_cameras", str)
    for part in PARTS:
        program(tmp_path / part, "8.10.0")
    return program(tmp_path / "px4/build/sitl/bin/px4")


def nodes(px4, changes=None, base="village", **options):
    options = {"backend": "px4", "px4": str(px4), "gazebo": GazeboOptions()} | options
    flight = LaunchOptions(load_scenario(base, changes or {}), px4.parent, **options)
    return {node.full_name: node for node in describe(flight)}


def test_the_world_node_starts_gazebo_and_every_bridge_follows_it(px4, capsys):
    started = nodes(px4)
    assert started["/lomoro/simulator"].executable == "gazebo_world"
    assert started["/lomoro/simulator"].parameters["detects"]
    assert started["/uav_1/bridge"].parameters["gazebo"]
    assert started["/uav_2/bridge"].parameters["gazebo"]
    assert started["/lomoro/cameras"].parameters["scenario"].endswith("mission.yaml")
    assert not capsys.readouterr().err


@pytest.mark.parametrize(
    "how",
    [
        {"gazebo": GazeboOptions(detects=False)},
        {"changes": {"sensing.source": "external"}},
        {"base": "px4_field"},
    ],
)
def test_its_cameras_detect_only_where_nothing_else_is_to(px4, how):
    assert not nodes(px4, **how)["/lomoro/simulator"].parameters["detects"]


def test_a_window_opens_where_there_is_a_screen(px4, monkeypatch):
    def has_window(headless):
        return nodes(px4, gazebo=GazeboOptions(headless))["/lomoro/simulator"].parameters["window"]

    assert not has_window(headless=False)
    monkeypatch.setenv("DISPLAY", ":0")
    assert (has_window(headless=False), has_window(headless=True)) == (True, False)


@pytest.mark.parametrize("part", PARTS)
def test_a_missing_part_is_named_with_its_remedy(px4, tmp_path, part):
    (tmp_path / part).unlink()
    with pytest.raises(InputError, match=PARTS[part]):
        nodes(px4)


def test_another_release_and_a_ros_without_vision_msgs_are_refused(px4, tmp_path, monkeypatch):
    monkeypatch.setattr(gazebo_stack, "lack_of_cameras", lambda: "they are missing")
    with pytest.raises(InputError, match=r"vision_msgs.*`detections` to `simulated`"):
        nodes(px4)
    program(tmp_path / "gazebo/bin/gz", "7.9.0")
    with pytest.raises(InputError, match=r"has gz-sim 7\.9\.0, but Harmonic's 8"):
        nodes(px4)


def test_options_that_cannot_go_together_are_refused(px4):
    with pytest.raises(InputError, match="choose the backend `px4`"):
        nodes(px4, backend="sim")
    with pytest.raises(InputError, match="name the SITL binary"):
        describe(
            LaunchOptions(
                load_scenario("village"), px4.parent, backend="px4", gazebo=GazeboOptions()
            )
        )
    with pytest.raises(InputError, match="cannot join the mission's Gazebo"):
        nodes(px4, {"px4.vehicles": {"uav_1": {"address": "udpin:127.0.0.1:14600"}}})
    with pytest.raises(InputError, match="turn it on too"):
        parse_gazebo(wanted=False, headless=True, detections="")
    with pytest.raises(InputError, match="is no choice"):
        parse_gazebo(wanted=True, headless=False, detections="gazbo")


def test_two_missions_on_one_machine_never_share_a_gazebo(px4, monkeypatch):
    installation, partitions = Installation.find(px4), set()
    for domain, site in (("0", ""), ("1", ""), ("0", "/a/b"), ("0", "/a_b")):
        monkeypatch.setenv("ROS_DOMAIN_ID", domain)
        partitions.add(installation.environment(site)["GZ_PARTITION"])
    assert len(partitions) == 4
