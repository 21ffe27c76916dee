"""What `lomoro sim` and `lomoro fly` share: a mission on ROS 2 nodes, under our own supervisor."""

import argparse
import shutil
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from lomoro.cli.options import add_out_options, new_run_folder
from lomoro.cli.web import add_web_options, web_settings
from lomoro.errors import InputError
from lomoro.ros.bringup.options import (
    GazeboOptions,
    LaunchOptions,
    parse_params,
    parse_processes,
    parse_site,
)
from lomoro.ros.bringup.preparation import prepare
from lomoro.ros.bringup.supervisor import Supervisor
from lomoro.ros.interfaces import node_environment
from lomoro.scenario.scenario import Scenario


def add_live_options(parser: argparse.ArgumentParser) -> None:
    add_out_options(parser)
    add_web_options(parser)
    parser.add_argument("--rviz", action="store_true", help="show it in RViz 2")
    parser.add_argument("--record", action="store_true", help="write a bag into the run folder")
    for flag, default, metavar, words in (
        ("--rviz-config", "", "FILE", "show it in RViz 2, with a config of your own"),
        ("--px4", "", "PATH", "a PX4 SITL binary to start"),
        ("--nodes", "all", "NAMES", "start only these here: ground, controllers, UAVs or nodes"),
        ("--processes", "", "N", "over how many to spread the controllers"),
        ("--namespace", "", "NAME", "for the whole mission, so that several can share a domain"),
        ("--params-file", "", "FILE", "a ROS parameter file for the nodes"),
    ):
        parser.add_argument(flag, default=default, metavar=metavar, help=words)


def run_live(
    args: argparse.Namespace,
    scenario: Scenario,
    speed: float = 1.0,
    field: bool = False,
    gazebo: GazeboOptions | None = None,
) -> int:
    rviz = bool(args.rviz or args.rviz_config)
    if rviz and not shutil.which("rviz2"):
        raise InputError("--rviz: there is no rviz2 here; source a ROS 2 that has it")
    out = args.out or new_run_folder(scenario)
    with TemporaryDirectory(prefix="lomoro-") as folder:
        options = LaunchOptions(
            scenario,
            Path(folder),
            out=out,
            speed=speed,
            backend=args.backend,
            px4=args.px4,
            gazebo=gazebo,
            nodes=args.nodes,
            field=field,
            site=parse_site(args.namespace),
            processes=parse_processes(args.processes),
            params=parse_params(args.params_file),
            web=web_settings(args.web, vars(args)),
            phones=args.phones if field else "",
            overwrite=args.overwrite,
            rviz=rviz,
            rviz_config=args.rviz_config,
            record=args.record,
        )
        environment = node_environment()
        processes = prepare(options)
        print(f"Starting {len(processes.nodes)} processes for {scenario.name}.", file=sys.stderr)
        supervisor = Supervisor(processes.nodes, options, environment | processes.environment)
        supervisor.run(processes.viewer, processes.bag)
    code, fault = supervisor.restarts.outcome(out)
    if supervisor.restarts.failure:  # the verdict has told of misses
        print(f"lomoro: {fault}", file=sys.stderr)
    return code
