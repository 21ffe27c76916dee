"""`lomoro score`: a planner on the fixed suite, beside the built-in ones."""

import argparse
from dataclasses import replace

from lomoro.cli.experiment_options import add_runner_options, open_runner, report_failures
from lomoro.experiments import suite
from lomoro.experiments.grid import RESULTS, trials_in, write_results
from lomoro.experiments.scoring import Entrant, Scoring

TABLE = "score.md"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "planner", metavar="PLANNER", help="a built-in or an installed one, or module:Class"
    )
    parser.add_argument(
        "--tracker",
        metavar="NAME",
        help="yours, for real targets; the rivals keep the built-in one",
    )
    parser.add_argument("--quick", action="store_true", help="fewer seeds, and shorter missions")
    parser.add_argument(
        "--missions",
        type=lambda text: text.replace(",", " ").split(),
        default=[],
        metavar="A,B,…",
        help=f"only these, of {', '.join(each.name for each in suite.SUITE)}",
    )
    add_runner_options(parser, seeds=None, out="runs/score")


def run(args: argparse.Namespace) -> int:
    form = suite.QUICK if args.quick else suite.FULL
    form = replace(form, seeds=args.seeds or form.seeds)
    scoring = Scoring(Entrant(args.planner, args.tracker), form, args.missions)
    with open_runner(args, (*RESULTS, TABLE)) as runner:
        try:
            runner.run(trials_in(scoring.cells))
        finally:
            write_results(args.out, scoring.cells, runner)
    report = scoring.report(runner)
    (args.out / TABLE).write_text(report, encoding="utf-8")
    print(f"{report}\nThe table is in {args.out / TABLE}, and every figure in {RESULTS[0]} there")
    report_failures(runner)
    return int(bool(runner.failures))
