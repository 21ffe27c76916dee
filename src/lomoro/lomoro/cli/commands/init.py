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
from lomoro.refusal import FieldError
from lomoro.scenario.files import read_scenario
from lomoro.scenario.parsing.coercion import read
from lomoro.scenario.tracks.keys import TrackFile


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "map",
        nargs="?",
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
        "--tracks",
        action="extend",
        nargs="+",
        metavar="FILE",
        help="watch the tracks of these CSV, GPX or FCD files",
    )
    parser.add_argument(
        "--column",
        action="append",
        default=[],
        metavar="KEY=HEADING",
        help="which column of the tracks is the id, time, date, lat, lon, x or y",
    )
    parser.add_argument(
        "--time-format",
        help="the unit of the tracks' times, such as ms, or a pattern like %%H%%M%%S",
    )
    parser.add_argument("--timezone", help="of the tracks' times that state none (default: UTC)")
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
    if args.map is None and len(args.tracks or ()) < 2:
        raise InputError("name a map, as in `lomoro init site.osm`")
    args.map = args.map or Path(args.tracks.pop())  # `--tracks` takes every name after it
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
            _track_files(args) if args.tracks else None,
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


def _track_files(args: argparse.Namespace) -> TrackFile:
    columns = dict(each.partition("=")[::2] for each in args.column)
    keys = {"columns": columns, "time_format": args.time_format, "timezone": args.timezone}
    try:
        return read(TrackFile, {"file": args.tracks, **keys})
    except FieldError as error:
        raise InputError(f"--tracks: {error}") from None
