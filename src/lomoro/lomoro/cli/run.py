"""`lomoro run`: a mission without ROS."""

import argparse
import shlex
import signal

from rich.console import Console
from rich.progress import Progress

from lomoro.cli.main import INTERRUPTED
from lomoro.cli.options import add_out_options, add_scenario_options, new_run_folder, scenario_from
from lomoro.planning.planners.registry import find_planner
from lomoro.runs.folder import claim_folder
from lomoro.runs.plot import save_plot
from lomoro.sim.loop import Simulation


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_scenario_options(parser)
    add_out_options(parser)


def run(args: argparse.Namespace) -> int:
    scenario = scenario_from(args)
    find_planner(scenario.planner.name)
    out = args.out or new_run_folder(scenario)
    claim_folder(out, args.overwrite)

    console = Console(stderr=True)
    with Progress(console=console, transient=True, disable=not console.is_terminal) as progress:
        task = progress.add_task("Preparing the planner (the first run compiles it)", total=None)
        simulation = Simulation(scenario, out)
        progress.update(task, description="Flying", total=scenario.duration)
        interruptions: list[int] = []
        # Stop between steps, so that the folder holds whole frames and a true summary.
        for number in (signal.SIGINT, signal.SIGTERM):
            signal.signal(number, lambda number, _: interruptions.append(number))
        for time in simulation.steps():
            progress.update(task, completed=time)
            if interruptions:
                break

    result = simulation.recording.finish()
    save_plot(result, out / "plot.png")
    print(result.verdict())
    print(f"The run is in {out}, with a plot. For a replay: lomoro report {shlex.quote(str(out))}")
    return INTERRUPTED if interruptions else int(bool(result.misses))
