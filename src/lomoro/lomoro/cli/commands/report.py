"""Turn a run into one HTML page to share, and into MCAP or GeoJSON."""

import argparse
from pathlib import Path

from lomoro.runs.export import write_geojson, write_mcap, write_page
from lomoro.runs.saved import load_run


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("folder", type=Path, metavar="DIR", help="the folder that a run wrote")
    parser.add_argument(
        "--mcap", type=Path, metavar="FILE", help="also write a bag for ROS 2 and Foxglove"
    )
    parser.add_argument(
        "--geojson", type=Path, metavar="FILE", help="also write the tracks, on a geographic map"
    )
    parser.add_argument("--overwrite", action="store_true", help="replace those files")


def run(args: argparse.Namespace) -> int:
    saved = load_run(args.folder)
    print(f"Open {write_page(saved).resolve().as_uri()}")
    for path, write in ((args.geojson, write_geojson), (args.mcap, write_mcap)):
        if path:
            write(saved, path, args.overwrite)
            print(f"Wrote {path}")
    return 0
