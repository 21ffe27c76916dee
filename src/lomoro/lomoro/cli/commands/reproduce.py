"""`lomoro reproduce`: the paper's table and plots."""

import argparse
from dataclasses import replace

from lomoro.cli.experiment_options import add_runner_options, open_runner, report_failures
from lomoro.errors import InputError
from lomoro.experiments.grid import RESULTS, trials_in, write_results
from lomoro.experiments.reproduction import FULL, QUICK, comparison, plot_cells, table_cells
from lomoro.experiments.scalability import save_scalability

TABLE, PLOTS = "table.md", "scalability.png"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--quick", action="store_true", help="minutes, not hours: fewer, shorter, smaller missions"
    )
    parser.add_argument("--only", choices=["table", "plots"], help="leave the other out")
    parser.add_argument(
        "--planner",
        metavar="NAME",
        help="a planner to add to the table, and to plot in place of mam; module:Class is your own",
    )
    parser.add_argument("--controller", choices=["nmpc", "kinematic"], help="default: kinematic")
    parser.add_argument("--duration", type=float, metavar="S", help="seconds of each mission")
    parser.add_argument(
        "--time-limit", type=float, metavar="S", help="seconds for a replan of ni-mam or cma"
    )
    add_runner_options(parser, seeds=None, out="runs/reproduce")


def run(args: argparse.Namespace) -> int:
    given = {
        name: getattr(args, name) for name in ("seeds", "duration", "time_limit", "controller")
    }
    effort = replace(
        QUICK if args.quick else FULL, **{k: v for k, v in given.items() if v is not None}
    )
    if not (0 < effort.duration < float("inf") and 0 < effort.time_limit < float("inf")):
        raise InputError("--duration and --time-limit: give a number of seconds above 0")
    planner = args.planner or "mam"
    table = table_cells(effort, ["refined", planner]) if args.only != "plots" else []
    plots = plot_cells(effort, planner) if args.only != "table" else []

    with open_runner(args, (*RESULTS, TABLE, PLOTS)) as runner:
        try:
            runner.run(trials_in([*table, *plots]))
        finally:
            write_results(args.out, [*table, *plots], runner)
    if table:
        text = comparison(table, runner, effort)
        (args.out / TABLE).write_text(text, encoding="utf-8")
        print(f"{text}\nThe table is in {args.out / TABLE}")
    if plots:
        save_scalability(plots, runner, args.out / PLOTS)
        print(f"The plots are in {args.out / PLOTS}")
    print(f"Every figure is in {' and '.join(RESULTS)} in {args.out}")
    report_failures(runner)
    return int(bool(runner.failures))
