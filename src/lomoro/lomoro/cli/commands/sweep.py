"""`lomoro sweep`: scenario keys varied over seeds."""

import argparse
from typing import Any

from lomoro.cli.experiment_options import add_runner_options, open_runner, report_failures
from lomoro.cli.options import add_scenario_options, changes_from, parse_setting, scenario_from
from lomoro.errors import InputError
from lomoro.experiments.grid import RESULTS, as_text, grid, markdown, trials_in, write_results
from lomoro.refusal import shortened


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_scenario_options(parser)
    parser.add_argument(
        "--vary",
        action="append",
        default=[],
        metavar="KEY=A,B,…",
        help="the values of a scenario key, as in --vary targets.0.count=8,30; "
        "repeat it to fly every combination",
    )
    add_runner_options(parser, seeds=5, out="runs/sweep")


def run(args: argparse.Namespace) -> int:
    first = scenario_from(args).seed
    changes = changes_from(args)
    axes = _axes(args.vary, changes)
    cells = grid(args.scenario, changes, axes, range(first, first + args.seeds))
    with open_runner(args, RESULTS) as runner:
        try:
            runner.run(trials_in(cells))
        finally:
            write_results(args.out, cells, runner)

    header = [*map(shortened, axes), "runs with no miss", "active UAVs", "replan, s"]
    rows = [
        [
            *(shortened(as_text(value)) for value in cell.values.values()),
            cell.clean_runs(runner),
            f"{cell.estimate(runner, 'active_uavs'):.2f}",
            f"{cell.estimate(runner, 'mean_replan_seconds'):.3f}",
        ]
        for cell in cells
    ]
    print(markdown(header, rows))
    print(f"Means with 95% intervals. Every figure is in {' and '.join(RESULTS)} in {args.out}")
    report_failures(runner)
    return int(bool(runner.failures) or any(o.misses for o in runner.outcomes(trials_in(cells))))


def _axes(options: list[str], fixed: dict[str, Any]) -> dict[str, list[Any]]:
    axes: dict[str, list[Any]] = {}
    for option in options:
        key, _, values = option.partition("=")
        if not (key and values.strip()):
            raise InputError(f"--vary `{option}`: write KEY=A,B, as in targets.0.count=8,30")
        if key == "seed":
            raise InputError("--vary seed: use --seed for the first, and --seeds for how many")
        if key in axes or key in fixed:
            raise InputError(f"--vary `{key}`: it is given twice; put all its values in one --vary")
        _, axes[key] = parse_setting(f"{key}=[{values}]")
    return axes
