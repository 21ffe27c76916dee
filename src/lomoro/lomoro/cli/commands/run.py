"""`lomoro run`: a mission without ROS.

Numba takes a second to import, so that is done once progress shows.
"""

import argparse
import signal
import sys
import time
from contextlib import ExitStack, closing
from pathlib import Path
from typing import TYPE_CHECKING

from lomoro.cli.options import add_out_options, add_scenario_options, new_run_folder, scenario_from
from lomoro.cli.progress import RunProgress
from lomoro.cli.web import add_web_options, web_settings
from lomoro.ros.bringup.options import parse_speed
from lomoro.runs.conclusion import conclude
from lomoro.runs.replacing import check_folder
from lomoro.runs.run import Run
from lomoro.scenario.scenario import Scenario
from lomoro.web.settings import WebSettings

if TYPE_CHECKING:
    from lomoro.web.server import LiveServer

_POLL = 0.05  # wall-clock seconds


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_scenario_options(parser)
    add_out_options(parser)
    add_web_options(parser)
    parser.add_argument(
        "--speed", default="max", help="times real time, to leave time for orders (default: max)"
    )


def run(args: argparse.Namespace) -> int:
    web, speed = web_settings(args.web, vars(args)), parse_speed(args.speed)
    interruptions: list[int] = []
    with ExitStack() as stack:
        with RunProgress("Preparing the mission").shown() as progress:
            from lomoro.mission.registry import check_plug_ins

            scenario = scenario_from(args)
            check_plug_ins(scenario.planner)
            out = args.out or new_run_folder(scenario)
            server = stack.enter_context(closing(_server(web, scenario))) if web else None
            check_folder(out, args.overwrite)
            result = _fly(scenario, out, args.overwrite, speed, server, progress, interruptions)
        conclude(result)
        # A short run is over before its page can be opened. A script is not kept waiting.
        if server and not interruptions and sys.stdin.isatty() and sys.stdout.isatty():
            print(f"The page stays at {server.url} until you press Ctrl-C.")
            while not interruptions:
                time.sleep(0.1)
    return result.judgement.exit_status


def _server(settings: WebSettings, scenario: Scenario) -> "LiveServer":
    from lomoro.web.server import LiveServer

    return LiveServer(settings, settings.underlay_for(scenario))


def _fly(
    scenario: Scenario,
    out: Path,
    overwrite: bool,
    speed: float,
    server: "LiveServer | None",
    progress: RunProgress,
    interruptions: list[int],
) -> Run:
    from lomoro.sim.loop import Simulation

    simulation = Simulation(scenario, out, overwrite)
    if server:
        server.show(simulation.recording)
        progress.say(server.settings.invitation())
    # Stop between steps, so that the folder holds whole frames and a true summary.
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda number, _: interruptions.append(number))
    due = time.monotonic()
    for now in simulation.steps():
        misses = len(simulation.recording.misses)
        words = f"Flying: {now:.0f} of {scenario.duration:g} s, misses {misses}"
        progress.show(words, now / scenario.duration)
        due = max(due + scenario.simulator.step / speed, time.monotonic()) if speed else 0.0
        while True:
            if server:
                server.inbox.carry_out(simulation.order)
            if interruptions or (wait := due - time.monotonic()) <= 0:
                break
            time.sleep(min(wait, _POLL))
        if interruptions:
            break
    return simulation.recording.finish()
