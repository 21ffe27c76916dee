"""PX4's vehicles in Gazebo: a world node that starts it, and bridges that follow its clock."""

import os
from dataclasses import replace
from pathlib import Path

from lomoro.errors import InputError
from lomoro.gazebo.installation import Installation
from lomoro.libraries import lack_of_cameras
from lomoro.ros.bringup.options import LaunchOptions, NodeSpec


def fly_in_gazebo(options: LaunchOptions, nodes: dict[str, NodeSpec], px4: str) -> None:
    scenario, gazebo = options.scenario, options.gazebo
    assert gazebo
    if not px4:
        raise InputError("gazebo: it starts a PX4 for each UAV; name the SITL binary with `px4`")
    if scenario.px4.vehicles:
        raise InputError(
            f"{scenario.name}: px4.vehicles: they run elsewhere, and cannot join the mission's "
            "Gazebo; leave that key out"
        )
    has_cameras = any(uav.camera for uav in scenario.fleet)
    detects = gazebo.detects and has_cameras and scenario.sensing.source == "simulated"
    Installation.find(Path(px4)).check(Path(px4))
    if detects and lack_of_cameras():
        raise InputError(
            "gazebo: its cameras' detections need `vision_msgs` and `tf2_ros`, which ROS wheels "
            "lack; source a ROS 2 that has them, or set `detections` to `simulated`"
        )
    has_screen = bool(os.environ.get("DISPLAY") or os.environ.get("WAYLAND_DISPLAY"))
    world = nodes["simulator"] = replace(nodes["simulator"], executable="gazebo_world")
    world.parameters.update(px4=px4, window=has_screen and not gazebo.headless, detects=detects)
    if detects:
        nodes["cameras"] = NodeSpec("cameras", "cameras", dict(nodes["stations"].parameters))
    for node in nodes.values():
        if node.executable == "px4_bridge":
            node.parameters["gazebo"] = True
