"""Draw the site, and say before anything flies whether the promise can hold."""

import argparse
import logging
from pathlib import Path

from lomoro.advice.check.checks import assess
from lomoro.advice.check.overview import overview
from lomoro.advice.check.site_plot import save_site_plot
from lomoro.cli.options import add_scenario_options, scenario_from
from lomoro.mission.registry import find_planner
from lomoro.scenario.files import find_scenario, load_scenario


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_scenario_options(parser)
    parser.add_argument(
        "--out",
        type=Path,
        metavar="FILE",
        help="the picture, as .png, .svg or .pdf (default: SCENARIO_site.png in this folder)",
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
    findings = assess(scenario)
    print(overview(scenario, findings))
    picture = args.out or Path(f"{find_scenario(args.scenario).stem}_site.png")
    save_site_plot(scenario, findings, picture)
    print(f"The site is drawn in {picture}")
    return 1 if any(finding.level == "problem" for finding in findings) else 0
