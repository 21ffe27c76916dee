"""The options, and the progress bar, of the commands that fly many missions."""

import argparse
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from rich.console import Console
from rich.progress import MofNCompleteColumn, Progress

from lomoro.experiments.grid import MOST_MISSIONS
from lomoro.experiments.result_log import ResultLog
from lomoro.experiments.runner import ExperimentRunner
from lomoro.experiments.workers import dask_workers, local_cores, local_workers


def add_runner_options(parser: argparse.ArgumentParser, seeds: int | None, out: str | None) -> None:
    parser.add_argument(
        "--seeds",
        type=_count,
        default=seeds,
        metavar="N",
        help="how many seeds to fly" + (" (default: %(default)s)" if seeds else ""),
    )
    parser.add_argument(
        "--out",
        type=Path,
        default=out,
        metavar="DIR",
        help="the folder for results; missions that it already holds are not flown again"
        + (" (default: %(default)s)" if out else ""),
    )
    where = parser.add_mutually_exclusive_group()
    where.add_argument(
        "--jobs", type=_count, metavar="N", help="missions at once (default: one for each core)"
    )
    where.add_argument("--dask", metavar="ADDRESS", help="fly on the Dask cluster at this address")


@contextmanager
def open_runner(
    args: argparse.Namespace, results: tuple[str, ...] = ()
) -> Iterator[ExperimentRunner]:
    log, console = ResultLog(args.out, results), Console(stderr=True)
    jobs = MOST_MISSIONS if args.dask else args.jobs or local_cores()
    columns = (*Progress.get_default_columns(), MofNCompleteColumn())
    bar = Progress(
        *columns,
        console=console,
        transient=True,
        redirect_stdout=sys.stdout.isatty(),
        disable=not console.is_terminal,
    )
    with dask_workers(args.dask) if args.dask else local_workers(jobs) as workers, bar:
        task = bar.add_task("Missions", total=None)
        try:
            yield ExperimentRunner(
                workers,
                log,
                width=jobs,
                shares_cache=jobs > 1 and not args.dask,
                on_progress=lambda done, total: bar.update(task, completed=done, total=total),
            )
        except KeyboardInterrupt:
            if args.out:
                print(f"What was flown is in {args.out}; the same command resumes", file=sys.stderr)
            raise


def report_failures(runner: ExperimentRunner) -> None:
    for why in list(runner.failures.values())[:10]:
        print(f"lomoro: a mission ended in an error ({why})", file=sys.stderr)
    if len(runner.failures) > 10:
        print(f"lomoro: and so did {len(runner.failures) - 10} more", file=sys.stderr)


def _count(text: str) -> int:
    if not (text.isdecimal() and 1 <= int(text) <= MOST_MISSIONS):
        raise argparse.ArgumentTypeError(f"give a whole number from 1 to {MOST_MISSIONS}")
    return int(text)
