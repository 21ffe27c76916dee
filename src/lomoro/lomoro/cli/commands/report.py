"""Turn a run into a report to hand to a client, and into CSV, MCAP or GeoJSON."""

import argparse
from pathlib import Path
from zoneinfo import ZoneInfo

from lomoro.errors import InputError
from lomoro.runs.export import write_csv, write_geojson, write_mcap, write_page
from lomoro.runs.saved import load_run
from lomoro.scenario.tracks.keys import known_zone


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("folder", type=Path, metavar="DIR", help="the folder that a run wrote")
    parser.add_argument(
        "--timezone",
        metavar="ZONE",
        help="of a field mission's clock times, such as Europe/Paris (default: the site's)",
    )
    parser.add_argument(
        "--map", default="", metavar="SOURCE", help="an orthophoto or tiles, to go under its map"
    )
    parser.add_argument(
        "--csv", type=Path, metavar="FOLDER", help="also write the report's tables into this folder"
    )
    parser.add_argument(
        "--mcap", type=Path, metavar="FILE", help="also write a bag for ROS 2 and Foxglove"
    )
    parser.add_argument(
        "--geojson", type=Path, metavar="FILE", help="also write the tracks, on a geographic map"
    )
    parser.add_argument("--overwrite", action="store_true", help="replace those files")


def run(args: argparse.Namespace) -> int:
    saved = load_run(args.folder, _zone(args.timezone) if args.timezone else None)
    print(f"Open {write_page(saved, args.map).resolve().as_uri()}")
    exports = (args.csv, write_csv), (args.geojson, write_geojson), (args.mcap, write_mcap)
    for path, write in exports:
        if path:
            write(saved, path, args.overwrite)
            print(f"Wrote {path}")
    return 0


def _zone(name: str) -> ZoneInfo:
    try:
        return ZoneInfo(known_zone(name))
    except ValueError as error:
        raise InputError(f"--timezone {error}") from None
