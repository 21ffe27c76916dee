"""Checks each UAV's camera before a flight, with the node that will read it in the air."""

import json
import subprocess
from pathlib import Path
from tempfile import TemporaryDirectory

from lomoro.errors import InputError
from lomoro.libraries import lack_of_cameras
from lomoro.model.check import Check
from lomoro.ros.bringup.options import LaunchOptions, NodeSpec, Parameters
from lomoro.ros.bringup.supervisor import command_for
from lomoro.ros.interfaces import node_environment
from lomoro.scenario.files import save_scenario
from lomoro.scenario.scenario import Scenario


def check_cameras(
    scenario: Scenario, site: str = "", params: Path | None = None, seconds: float = 8.0
) -> dict[str, list[Check]]:
    """Listen for `seconds`. `site` is the mission's namespace, and `params` its parameter file."""
    if lack := lack_of_cameras():  # which is no fault where a user's own node publishes scans
        return {
            uav: [Check("detector", "", f"not checked: {lack}")] for uav in scenario.mission.uavs
        }
    with TemporaryDirectory(prefix="lomoro-") as folder:
        mission, found = Path(folder, "mission.yaml"), Path(folder, "cameras.json")
        save_scenario(scenario.without_truth(), mission)
        parameters: Parameters = {"scenario": str(mission), "out": str(found), "seconds": seconds}
        node = NodeSpec("camera_check", "cameras", parameters, f"{site}/lomoro")
        command = command_for(node, LaunchOptions(scenario, Path(folder), site=site, params=params))
        done = subprocess.run(command, env=node_environment(), capture_output=True, text=True)
        if not found.exists():
            raise InputError(f"the cameras node stopped: {done.stderr.strip()}")
        return {uav: [Check(*each)] for uav, each in json.loads(found.read_text()).items()}
