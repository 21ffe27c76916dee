"""`lomoro preflight`: check each vehicle and each camera, and arm nothing."""

import argparse
import os
import sys
import textwrap
import time
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing
from functools import partial
from pathlib import Path

from lomoro.cli.options import parse_setting
from lomoro.errors import InputError
from lomoro.model.check import Check
from lomoro.model.px4 import Px4Vehicle
from lomoro.refusal import quoted, suggestion
from lomoro.ros.bringup.camera_check import check_cameras
from lomoro.ros.bringup.options import parse_params, parse_site
from lomoro.ros.bringup.stack import load_site
from lomoro.ros.interfaces import node_environment
from lomoro.scenario.files import vary
from lomoro.scenario.scenario import Scenario
from lomoro.vehicles.px4.dds_link import Bus
from lomoro.vehicles.px4.sitl import find_binary

_POLL = 0.04  # seconds, as a bridge's
_LONGEST = 600  # seconds
_NOT_CHECKED = "not checked"
_WIDTH = 100  # columns


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("site", metavar="SITE", help="the scenario file that `lomoro fly` will get")
    parser.add_argument(
        "--set", action="append", default=[], metavar="KEY=VALUE", help="change a scenario key"
    )
    parser.add_argument(
        "--backend", default="px4", choices=("px4", "px4_dds"), help="the link to the vehicles"
    )
    parser.add_argument(
        "--uav", action="append", default=[], metavar="ID", help="check only this one, or these"
    )
    parser.add_argument(
        "--wait", type=float, default=20.0, metavar="SECONDS", help="for all to pass (default: 20)"
    )
    for flag, metavar, words in (
        ("--px4", "PATH", "a PX4 SITL binary to start"),
        ("--namespace", "NAME", "that of the mission, in which the detectors publish"),
        ("--params-file", "FILE", "a ROS parameter file for the cameras node"),
    ):
        parser.add_argument(flag, default="", metavar=metavar, help=words)


def run(args: argparse.Namespace) -> int:
    if not 0 < args.wait <= _LONGEST:
        raise InputError(f"--wait: give seconds, up to {_LONGEST}")
    site_file = load_site(args.site, dict(map(parse_setting, args.set)))
    scenario = vary(site_file, {"sensing.source": "external", "px4.energy": "vehicle"})
    known = scenario.mission.uavs
    for uav in args.uav:
        if uav not in known:
            raise InputError(f"--uav: none is called {quoted(uav)}; {suggestion(uav, known)}")
    uavs = [uav for uav in known if uav in (args.uav or known)]
    site, params = parse_site(args.namespace), parse_params(args.params_file)
    binary, is_dds = find_binary(args.px4) if args.px4 else None, args.backend == "px4_dds"

    from lomoro.vehicles.px4.preflight import check_for_px4  # pymavlink is optional

    for warning in check_for_px4(scenario, is_dds):
        print(f"lomoro: warning: {warning}", file=sys.stderr)
    print(f"Checking for up to {args.wait:g} s. Nothing is armed or set.", file=sys.stderr)
    with ThreadPoolExecutor() as pool:
        cameras = pool.submit(check_cameras, scenario, site, params)
        vehicles = _check_vehicles(
            scenario, uavs, binary, _dds(site) if is_dds else None, args.wait
        )
    checks = {uav: vehicles[uav] + cameras.result()[uav] for uav in uavs}
    print(_report(checks))
    return int(any(check.trouble for each in checks.values() for check in each))


def _check_vehicles(
    scenario: Scenario,
    uavs: Sequence[str],
    binary: Path | None,
    dds: Callable[[Px4Vehicle], Bus] | None,
    seconds: float,
) -> dict[str, list[Check]]:
    from lomoro.vehicles.px4.autopilot import Px4Autopilot
    from lomoro.vehicles.px4.inspection import Inspection

    look_at = partial(Px4Autopilot, scenario=scenario, binary=binary, dds=dds, only_looks=True)
    with ExitStack() as links:
        inspection = Inspection({uav: links.enter_context(closing(look_at(uav))) for uav in uavs})
        give_up = time.monotonic() + seconds
        while not inspection.step(now := time.monotonic()) and now < give_up:
            time.sleep(_POLL)
    return inspection.checks


def _dds(site: str) -> Callable[[Px4Vehicle], Bus]:
    os.environ.update(node_environment())
    import rclpy

    from lomoro.ros.nodes.px4.dds import RosBus

    rclpy.init(signal_handler_options=rclpy.SignalHandlerOptions.NO)
    return partial(RosBus, namespace=f"{site}/lomoro")


def _report(checks: Mapping[str, Sequence[Check]]) -> str:
    width = max(len(check.subject) for each in checks.values() for check in each)
    lines = []
    for uav, each in checks.items():
        lines.append(uav)
        for subject, trouble, found in each:
            mark = "FAIL" if trouble else "-" if found.startswith(_NOT_CHECKED) else "ok"
            head = f"  {mark:4}  {subject:{width}}  "
            words = f"{trouble} ({found})" if trouble and found else trouble or found
            rest = textwrap.wrap(words, _WIDTH - len(head), break_long_words=False)
            lines.append((head + f"\n{' ' * len(head)}".join(rest)).rstrip())
    unready = [uav for uav, each in checks.items() if any(check.trouble for check in each)]
    verdict = f"Not ready: {', '.join(unready)}." if unready else "No check has failed."
    return "\n".join([*lines, verdict])
