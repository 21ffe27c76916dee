"""The options that several commands share."""

import argparse
from datetime import datetime
from pathlib import Path
from typing import Any

from lomoro.errors import InputError
from lomoro.scenario.files import DEFAULT_SCENARIO, load_scenario
from lomoro.scenario.parsing.yaml_reader import parse
from lomoro.scenario.scenario import Scenario


def add_scenario_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "scenario",
        nargs="?",
        default=DEFAULT_SCENARIO,
        metavar="SCENARIO",
        help="a scenario file, or the name of a shipped one (default: %(default)s)",
    )
    parser.add_argument("--seed", type=int, metavar="N", help="in place of the scenario's")
    parser.add_argument(
        "--planner", metavar="NAME", help="patrol, refined, an installed one, or module:Class"
    )
    parser.add_argument(
        "--tracker", metavar="NAME", help="for real targets: an installed one, or module:Class"
    )
    parser.add_argument("--controller", choices=["nmpc", "kinematic"], help="kinematic is faster")
    parser.add_argument(
        "--set",
        action="append",
        default=[],
        metavar="KEY=VALUE",
        help="change a scenario key, as in --set targets.0.count=30; may be repeated",
    )


def add_out_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--out", type=Path, metavar="DIR", help="the run folder (default: a new one in runs/)"
    )
    parser.add_argument("--overwrite", action="store_true", help="replace a run that is in DIR")


def parse_setting(text: str) -> tuple[str, Any]:
    key, equals, value = text.partition("=")
    if not (key and equals):
        raise InputError(f"`{text}`: write KEY=VALUE, as in targets.0.count=30")
    return key, parse(value, f"`{text}`")


def changes_from(args: argparse.Namespace) -> dict[str, Any]:
    named = {"seed": args.seed, "controller": args.controller}
    named |= {"planner.name": args.planner, "planner.tracker": args.tracker}
    return dict(map(parse_setting, args.set)) | {k: v for k, v in named.items() if v is not None}


def scenario_from(args: argparse.Namespace) -> Scenario:
    return load_scenario(args.scenario, changes_from(args))


def new_run_folder(scenario: Scenario) -> Path:
    """Return a folder under runs/ that does not exist yet."""
    name = "".join(c if c.isalnum() or c in "-_" else "_" for c in scenario.name)[:60]
    stem = f"{name}-{datetime.now():%Y%m%d-%H%M%S}"
    folder, number = Path("runs", stem), 1
    while folder.exists():
        number += 1
        folder = Path("runs", f"{stem}-{number}")
    return folder
