"""`lomoro sim`: a simulated mission on ROS 2 nodes."""

import argparse

from lomoro.cli.live import add_live_options, run_live
from lomoro.cli.options import add_scenario_options, scenario_from
from lomoro.ros.bringup.options import parse_speed
from lomoro.ros.bringup.stack import BACKENDS


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_scenario_options(parser)
    parser.add_argument(
        "--speed", default="1", metavar="X", help="times real time, or max (default: %(default)s)"
    )
    parser.add_argument("--backend", default="sim", choices=BACKENDS, help="what the UAVs are")
    add_live_options(parser)


def run(args: argparse.Namespace) -> int:
    return run_live(args, scenario_from(args), parse_speed(args.speed))
