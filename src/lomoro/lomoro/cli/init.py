"""Write a commented scenario that runs, for a map of your own."""

import argparse
import shlex
from pathlib import Path

from lomoro.scenario.check.checks import assess
from lomoro.scenario.check.overview import overview
from lomoro.scenario.files import load_scenario
from lomoro.scenario.init.starter import DEFAULT_TARGETS, write_starter


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "map", type=Path, metavar="MAP", help="OpenStreetMap XML or PBF, GeoJSON or GraphML"
    )
    parser.add_argument(
        "--out", type=Path, metavar="FILE", help="the scenario (default: MAP.yaml in this folder)"
    )
    parser.add_argument(
        "--targets",
        type=int,
        default=DEFAULT_TARGETS,
        metavar="N",
        help="how many walkers to watch (default: %(default)s)",
    )
    parser.add_argument(
        "--kinds",
        default="all",
        help="roads to keep: all (default), drive, walk or `highway` tags, joined by commas",
    )
    parser.add_argument(
        "--crs", help="the map's coordinate system, if it states none: EPSG:27700, or local"
    )
    parser.add_argument(
        "--px4", action="store_true", help="choose speeds, times and margins that PX4 can keep"
    )
    parser.add_argument("--overwrite", action="store_true", help="replace the scenario file")


def run(args: argparse.Namespace) -> int:
    kinds = args.kinds.replace(",", " ").split()
    out = write_starter(
        args.map, args.out, args.targets, args.overwrite, args.px4, kinds=kinds, crs=args.crs
    )
    scenario = load_scenario(out)
    print(overview(scenario, assess(scenario)))
    name = shlex.quote(str(out))
    fly = f"sim {name} --backend px4 --px4 PATH" if args.px4 else f"run {name}"
    print(f"Wrote {out}. Put in your own figures, then:\n  lomoro check {name}\n  lomoro {fly}")
    return 0
