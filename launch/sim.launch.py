"""ros2 launch lomoro sim.launch.py scenario:=paper_wide speed:=4"""

import atexit
import shutil
import tempfile
from pathlib import Path

from launch import LaunchDescription
from launch.actions import (
    DeclareLaunchArgument,
    LogInfo,
    OpaqueFunction,
    SetEnvironmentVariable,
    Shutdown,
)
from launch.conditions import IfCondition
from launch.substitutions import LaunchConfiguration
from launch_ros.actions import Node

from lomoro.cli.options import new_run_folder
from lomoro.planning.planners.registry import find_planner
from lomoro.ros.bringup.domain import claim_domain
from lomoro.ros.bringup.options import LaunchOptions, parse_speed
from lomoro.ros.bringup.rviz_config import write_rviz_config
from lomoro.ros.bringup.stack import describe
from lomoro.runs.folder import claim_folder
from lomoro.scenario.files import DEFAULT_SCENARIO, load_scenario

ARGUMENTS = {
    "scenario": (DEFAULT_SCENARIO, "a scenario file, or the name of a shipped one"),
    "seed": ("", "in place of the scenario's"),
    "planner": ("", "in place of the scenario's"),
    "speed": ("1", "times real time, or max"),
    "rviz": ("true", "whether to start RViz"),
    "out": ("", "the run folder; by default a new one in runs/"),
    "overwrite": ("false", "whether to replace a run that is in `out`"),
    "backend": ("sim", "what the UAVs are: sim or px4"),
    "px4": ("", "a PX4 SITL binary to start"),
    "nodes": ("all", "start only these here: ground, controllers, UAV ids or node names"),
}


def generate_launch_description():
    return LaunchDescription(
        [
            *(
                DeclareLaunchArgument(name, default_value=default, description=description)
                for name, (default, description) in ARGUMENTS.items()
            ),
            OpaqueFunction(function=start_mission),
        ]
    )


def start_mission(context):
    given = {name: LaunchConfiguration(name).perform(context) for name in ARGUMENTS}
    rviz, overwrite = (IfCondition(given[key]).evaluate(context) for key in ("rviz", "overwrite"))
    changes = {"seed": given["seed"], "planner.name": given["planner"]}
    scenario = load_scenario(given["scenario"], {k: v for k, v in changes.items() if v})
    find_planner(scenario.planner.name)
    folder = Path(tempfile.mkdtemp(prefix="lomoro-"))
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    out = Path(given["out"]) if given["out"] else new_run_folder(scenario)
    speed = parse_speed(given["speed"])
    options = LaunchOptions(
        scenario, folder, out, speed, given["backend"], given["px4"], given["nodes"]
    )
    nodes = describe(options)

    actions = []
    if any(node.leads for node in nodes):
        actions.append(SetEnvironmentVariable("ROS_DOMAIN_ID", claim_domain()))
        claim_folder(out, overwrite)
    actions += map(as_action, nodes)
    if rviz and shutil.which("rviz2"):
        config = str(write_rviz_config(options))
        actions.append(Node(package="rviz2", executable="rviz2", arguments=["-d", config]))
    elif rviz:
        actions.append(LogInfo(msg="There is no rviz2 here, so the mission flies unseen."))
    return actions


def as_action(node):
    return Node(
        package="lomoro",
        executable=node.executable,
        name=node.name,
        namespace=node.namespace,
        parameters=[node.parameters],
        output="screen",
        respawn=not node.leads,
        respawn_delay=0.5,
        sigterm_timeout="30",
        on_exit=[Shutdown(reason="the mission is over")] if node.leads else None,
    )
