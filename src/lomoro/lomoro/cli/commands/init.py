"""Write a commented scenario that runs, for a map of your own."""

import argparse
import re
import shlex
from pathlib import Path
from typing import get_args

from lomoro.advice.check.checks import assess
from lomoro.advice.check.overview import overview
from lomoro.advice.init.starter import DEFAULT_TARGETS, write_starter
from lomoro.errors import InputError
from lomoro.model.settings import JunctionRule
from lomoro.scenario.files import read_scenario


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "map",
        type=Path,
        metavar="MAP",
        help="OpenStreetMap, Shapefile, GeoPackage, GeoJSON, KML, GPX, GeoParquet, GraphML, "
        "a SUMO network or a Nav2 route graph",
    )
    parser.add_argument(
        "--out", type=Path, metavar="FILE", help="the scenario (default: MAP.yaml in this folder)"
    )
    targets = parser.add_mutually_exclusive_group()
    targets.add_argument(
        "--targets",
        type=int,
        default=DEFAULT_TARGETS,
        metavar="N",
        help="how many walkers to watch (default: %(default)s)",
    )
    targets.add_argument(
        "--tracks", type=Path, metavar="FILE", help="watch the tracks of a CSV, GPX or FCD file"
    )
    parser.add_argument(
        "--junctions",
        choices=get_args(JunctionRule),
        default="free",
        help="free (default) has walkers that stop and turn back; the others have the paper's",
    )
    parser.add_argument(
        "--kinds",
        default="all",
        help="roads to keep: all (default), drive, walk or road classes, joined by commas",
    )
    parser.add_argument(
        "--crs", help="the map's coordinate system, if it states none: EPSG:27700, or local"
    )
    parser.add_argument("--layer", metavar="NAME", help="which layer of the map, if it has several")
    parser.add_argument(
        "--bbox",
        metavar="W,S,E,N",
        help="read only this part, in degrees; before a minus sign, write --bbox=-122.3,...",
    )
    parser.add_argument(
        "--px4", action="store_true", help="choose speeds, times and margins that PX4 can keep"
    )
    parser.add_argument("--overwrite", action="store_true", help="replace the scenario file")


def run(args: argparse.Namespace) -> int:
    kinds = args.kinds.replace(",", " ").split()
    keys = {"kinds": kinds, "crs": args.crs, "layer": args.layer}
    keys["bbox"] = args.bbox and args.bbox.strip("[] ").replace(",", " ").split()
    try:
        out = write_starter(
            args.map,
            args.out,
            args.targets,
            args.overwrite,
            args.px4,
            args.tracks,
            args.junctions,
            **keys,
        )
    except InputError as error:  # its advice names a scenario's keys, and there is no scenario yet
        raise InputError(re.sub(f"`({'|'.join(keys)})`", r"--\1", str(error))) from None
    scenario = read_scenario(out)
    print(overview(scenario, assess(scenario)))
    name = shlex.quote(str(out))
    fly = f"sim {name} --backend px4 --px4 PATH" if args.px4 else f"run {name}"
    print(f"Wrote {out}. Put in your own figures, then:\n  lomoro check {name}\n  lomoro {fly}")
    return 0
