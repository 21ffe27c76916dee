"""Draw the site, and say before anything flies whether the promise can hold."""

import argparse
import logging
from functools import partial
from pathlib import Path

from lomoro.advice.check.checks import assess, notes, shortages
from lomoro.advice.check.finding import Finding
from lomoro.advice.check.overview import overview
from lomoro.advice.check.rehearsal import rehearse
from lomoro.advice.check.site_plot import save_site_plot
from lomoro.advice.pictures import picture_path
from lomoro.cli.options import add_scenario_options, scenario_from
from lomoro.cli.progress import RunProgress
from lomoro.mission.registry import find_planner, find_tracker
from lomoro.scenario.files import find_scenario, load_scenario


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_scenario_options(parser)
    parser.add_argument(
        "--out",
        type=Path,
        metavar="FILE",
        help="the picture, as .png, .svg or .pdf (default: SCENARIO_site.png in this folder)",
    )
    parser.add_argument(
        "--quick",
        action="store_true",
        help="fly no rehearsal, and so judge no fleet size",
    )


def run(args: argparse.Namespace) -> int:
    loading = logging.getLogger(load_scenario.__module__)
    loading.disabled = True  # its warnings are among the findings
    try:
        scenario = scenario_from(args)
    finally:
        loading.disabled = False
    if not scenario.planner.name.partition(":")[2]:  # a user's own module is never imported here
        find_planner(scenario.planner.name)
    if (tracker := scenario.planner.tracker) and not tracker.partition(":")[2]:
        find_tracker(tracker)
    picture = picture_path(args.out or Path(f"{find_scenario(args.scenario).stem}_site.png"))
    findings, rehearsal = assess(scenario), None
    if not (args.quick or _has_problem(findings)):
        words = "Rehearsing the mission"
        with RunProgress(words).shown() as progress:
            rehearsal = rehearse(scenario, partial(progress.show, words))
    findings += [*shortages(scenario, rehearsal), *notes(scenario)]
    print(overview(scenario, findings, rehearsal))
    save_site_plot(scenario, findings, picture)
    print(f"The site is drawn in {picture}")
    return int(_has_problem(findings))


def _has_problem(findings: list[Finding]) -> bool:
    return any(finding.level == "problem" for finding in findings)
