"""`lomoro sim`: a mission on ROS 2 nodes."""

import argparse
import json
import shutil
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from lomoro.cli.main import INTERRUPTED
from lomoro.cli.options import add_out_options, add_scenario_options, new_run_folder, scenario_from
from lomoro.errors import InputError
from lomoro.planning.planners.registry import find_planner
from lomoro.ros.bringup.domain import claim_domain
from lomoro.ros.bringup.options import LaunchOptions, parse_speed
from lomoro.ros.bringup.rviz_config import write_rviz_config
from lomoro.ros.bringup.stack import BACKENDS, describe
from lomoro.ros.bringup.supervisor import Supervisor
from lomoro.ros.interfaces import ros_environment
from lomoro.runs.folder import claim_folder

CRASHED = 3
_DEFAULTS = {
    "ROS_AUTOMATIC_DISCOVERY_RANGE": "LOCALHOST",
    "RCUTILS_CONSOLE_OUTPUT_FORMAT": "[{severity}] {name}: {message}",
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_scenario_options(parser)
    add_out_options(parser)
    parser.add_argument(
        "--speed", default="1", metavar="X", help="times real time, or max (default: %(default)s)"
    )
    parser.add_argument("--rviz", action="store_true", help="show it in RViz 2")
    parser.add_argument("--backend", default="sim", choices=BACKENDS, help="what the UAVs are")
    parser.add_argument("--px4", default="", metavar="PATH", help="a PX4 SITL binary to start")
    parser.add_argument(
        "--nodes",
        default="all",
        metavar="NAMES",
        help="start only these here: ground, controllers, UAV ids or node names, with commas",
    )


def run(args: argparse.Namespace) -> int:
    scenario, speed = scenario_from(args), parse_speed(args.speed)
    find_planner(scenario.planner.name)
    if args.rviz and not shutil.which("rviz2"):
        raise InputError("--rviz: there is no rviz2 here; source a ROS 2 that has it")
    out = args.out or new_run_folder(scenario)
    with TemporaryDirectory(prefix="lomoro-") as folder:
        options = LaunchOptions(
            scenario, Path(folder), out, speed, args.backend, args.px4, args.nodes
        )
        nodes = describe(options)
        environment = _DEFAULTS | ros_environment()
        leads = any(node.leads for node in nodes)
        if leads:
            environment["ROS_DOMAIN_ID"] = claim_domain()
            claim_folder(out, args.overwrite)
        pace = f", with --speed {args.speed}" if leads else ""
        print(f"Starting {len(nodes)} nodes for {scenario.name}{pace}.", file=sys.stderr)
        viewer = ["rviz2", "-d", str(write_rviz_config(options))] if args.rviz else []
        supervisor = Supervisor(nodes, environment)
        try:
            supervisor.run(viewer)
        except ChildProcessError as error:
            saved = f"; the run so far is in {out}" if leads else ""
            print(f"lomoro: {error}{saved}", file=sys.stderr)
            return CRASHED
    return INTERRUPTED if supervisor.interrupted else _outcome(out)


def _outcome(out: Path) -> int:
    path = out / "summary.json"
    summary = json.loads(path.read_bytes()) if path.exists() else {}
    return int(bool(summary["misses"])) if summary.get("complete") else INTERRUPTED
