"""`lomoro fly`: a mission in the field, with real vehicles and outside detections."""

import argparse

from lomoro.cli.live import add_live_options, run_live
from lomoro.cli.options import parse_setting
from lomoro.ros.bringup.stack import BACKENDS, load_site


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("site", metavar="SITE", help="a scenario file; it needs no `duration`")
    parser.add_argument(
        "--set", action="append", default=[], metavar="KEY=VALUE", help="change a scenario key"
    )
    autopilots = [name for name in BACKENDS if name != "sim"]
    parser.add_argument("--backend", default="px4", choices=autopilots, help="the link to them")
    parser.add_argument(
        "--phones",
        default="",
        metavar="HOST:PORT",
        help="take targets' positions from phone apps there, as in 0.0.0.0:5055; it needs a secret "
        "in LOMORO_PHONES_SECRET",
    )
    add_live_options(parser)


def run(args: argparse.Namespace) -> int:
    return run_live(args, load_site(args.site, dict(map(parse_setting, args.set))), field=True)
