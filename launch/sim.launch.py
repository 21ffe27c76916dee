"""ros2 launch lomoro sim.launch.py scenario:=paper_wide speed:=4"""

from lomoro.cli.launching import launch_description
from lomoro.scenario.files import DEFAULT_SCENARIO, load_scenario

ARGUMENTS = {
    "scenario": (DEFAULT_SCENARIO, "a scenario file, or the name of a shipped one"),
    "seed": ("", "in place of the scenario's"),
    "planner": ("", "in place of the scenario's"),
    "speed": ("1", "times real time, or max"),
    "rviz": ("true", "whether to start RViz"),
    "out": ("", "the run folder; by default a new one in runs/"),
    "overwrite": ("false", "whether to replace a run that is in `out`"),
    "backend": ("sim", "what the UAVs are: sim, or an autopilot such as px4"),
    "px4": ("", "a PX4 SITL binary to start"),
    "gazebo": ("false", "whether those PX4s fly in Gazebo"),
    "headless": ("false", "whether to open no window for Gazebo"),
    "detections": ("", "in Gazebo: gazebo, for its cameras, or simulated"),
    "nodes": ("all", "start only these here: ground, controllers, UAV ids or node names"),
}


def read_scenario(given):
    changes = {"seed": given["seed"], "planner.name": given["planner"]}
    return load_scenario(given["scenario"], {k: v for k, v in changes.items() if v})


def generate_launch_description():
    return launch_description(ARGUMENTS, read_scenario)
