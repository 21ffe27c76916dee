"""`lomoro sim`: a simulated mission on ROS 2 nodes."""

import argparse

from lomoro.cli.live import add_live_options, run_live
from lomoro.cli.options import add_scenario_options, scenario_from
from lomoro.ros.bringup.options import DETECTIONS, parse_gazebo, parse_speed
from lomoro.ros.bringup.stack import BACKENDS


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_scenario_options(parser)
    parser.add_argument(
        "--speed", default="1", metavar="X", help="times real time, or max (default: %(default)s)"
    )
    parser.add_argument("--backend", default="sim", choices=BACKENDS, help="what the UAVs are")
    parser.add_argument("--gazebo", action="store_true", help="fly PX4's vehicles in Gazebo")
    parser.add_argument("--headless", action="store_true", help="open no window for Gazebo")
    parser.add_argument(
        "--detections",
        default="",
        choices=DETECTIONS,
        help="in Gazebo, whether its cameras or the simulated sensors detect (default: gazebo)",
    )
    add_live_options(parser)


def run(args: argparse.Namespace) -> int:
    gazebo = parse_gazebo(args.gazebo, args.headless, args.detections)
    return run_live(args, scenario_from(args), parse_speed(args.speed), gazebo=gazebo)
