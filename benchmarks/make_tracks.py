"""Make fresh tracks from seeds, each with a scenario that is like a given one in all else.

python benchmarks/make_tracks.py walkers ../shared/scenarios/walkers.yaml --seeds 1 2 --out data
python benchmarks/make_tracks.py vans ../shared/scenarios/vans.yaml --seeds 1 2 --out data
python benchmarks/make_tracks.py shuttles ../shared/scenarios/shuttles.yaml --seeds 1 --out data \
    --trips ../shared/tracks/chicago_all_trips.csv

Walkers and vans are moved by SUMO. Shuttles are a draw of recorded trips. `--map` and `--origin`
move the scenario to another town.
"""

import argparse
import bz2
import os
import tempfile
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

import numpy as np
import shapely
import yaml

import lomoro
from lomoro.scenario.earth import MapFrame
from lomoro.scenario.tracks.reading import read_tracks

Tracks = dict[str, np.ndarray]

_TRIP_INTERVAL = 75  # seconds from one shuttle's entry to the next
_STOPPED = 0.1  # m/s


def main() -> None:
    args = _arguments()
    document = yaml.safe_load(args.like.read_text("utf-8"))
    map_file = args.map or args.like.parent / document["map"]["file"]
    if args.map:
        document["map"] = {"file": None, "largest_piece": True}
    if args.origin:
        document["map"]["origin"] = dict(zip(("lat", "lon"), args.origin, strict=True))
    like = lomoro.load_scenario(
        args.like, {"map": document["map"] | {"file": str(map_file.resolve())}, "targets": []}
    )
    given = lomoro.load_scenario(args.like)
    print(_describe(args.like.name, given.targets[0].tracks.rows, given))
    args.out.mkdir(parents=True, exist_ok=True)
    document["map"]["file"] = os.path.relpath(map_file, args.out)
    for key in {"terrain", "buildings"} & document.keys():
        document[key]["file"] = os.path.relpath(args.like.parent / document[key]["file"], args.out)
    with tempfile.TemporaryDirectory() as folder:
        make = _maker(args, like, args.count or given.targets[0].count, map_file, Path(folder))
        for seed in args.seeds:
            name, tracks = f"{args.name or args.kind}_{seed}", make(seed)
            _write(tracks, MapFrame(like.map.origin), args.out / f"{name}.csv")
            document["seed"], document["targets"][0]["tracks"] = seed, f"{name}.csv"
            text = yaml.safe_dump(document, sort_keys=False, default_flow_style=None)
            (args.out / f"{name}.yaml").write_text(text, "utf-8")
            print(_describe(name, tracks, like))


def _arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("kind", choices=["walkers", "vans", "shuttles"])
    parser.add_argument("like", type=Path, help="a scenario whose first targets have tracks")
    parser.add_argument("--seeds", type=int, nargs="+", required=True)
    parser.add_argument("--out", type=Path, required=True, help="the folder to write to")
    parser.add_argument("--name", help="what the files are called, before the seed")
    parser.add_argument("--count", type=int, help="how many tracks (default: as many as given)")
    parser.add_argument("--radius", type=float, help="metres from the origin to any errand")
    parser.add_argument("--trips", type=Path, help="the recorded trips to draw shuttles from")
    parser.add_argument("--map", type=Path, help="another town's map")
    parser.add_argument("--origin", type=float, nargs=2, metavar=("LAT", "LON"))
    args = parser.parse_args()
    if (args.kind == "shuttles") != (args.trips is not None):
        parser.error("`shuttles` and --trips go together")
    return args


def _maker(
    args: argparse.Namespace, like: lomoro.Scenario, count: int, map_file: Path, folder: Path
) -> Callable[[int], Tracks]:
    frame, duration = MapFrame(like.map.origin), round(like.duration)
    if args.trips:
        top = lomoro.load_scenario(args.like).targets[0].speed_range[1]
        trips = read_tracks(args.trips, frame).rows
        smooth = {name: rows for name, rows in trips.items() if _speeds(rows).max() <= top}
        return lambda seed: _draw(smooth, count, seed)
    roads = like.mission.roads  # importing SUMO breaks rasterio, which reads the terrain
    from sumo_errands import VANS, WALKERS, Town  # shuttles need no SUMO

    errands = WALKERS if args.kind == "walkers" else VANS
    errands = replace(errands, radius=args.radius or errands.radius)
    osm = map_file if map_file.suffix == ".osm" else None
    if map_file.name.endswith(".osm.bz2"):
        osm = folder / "town.osm"
        osm.write_bytes(bz2.decompress(map_file.read_bytes()))
    town = Town(errands, roads, frame, osm, folder)
    return lambda seed: town.tracks(count, duration, seed)


def _draw(trips: Tracks, count: int, seed: int) -> Tracks:
    names = np.random.default_rng(seed).choice(list(trips), count, replace=False).tolist()
    return {
        name: trips[name] + (k * _TRIP_INTERVAL - trips[name][0, 0], 0, 0)
        for k, name in enumerate(names)
    }


def _write(tracks: Tracks, frame: MapFrame, path: Path) -> None:
    lines = [
        f"{name},{time:g},{lat:.6f},{lon:.6f}\n"
        for name, rows in tracks.items()
        for time, (lon, lat) in zip(rows[:, 0], frame.to_degrees(rows[:, 1:]), strict=True)
    ]
    path.write_text("id,time,lat,lon\n" + "".join(lines), "utf-8")


def _speeds(rows: np.ndarray) -> np.ndarray:
    steps = np.diff(rows, axis=0)
    return np.hypot(steps[:, 1], steps[:, 2]) / steps[:, 0]


def _describe(name: str, tracks: Tracks, scenario: lomoro.Scenario) -> str:
    """Return the figures that say how hard tracks are, to compare with the given ones."""
    speeds = np.concatenate([_speeds(rows) for rows in tracks.values()])
    points = np.concatenate(list(tracks.values()))[:, 1:]
    roads = shapely.STRtree([shapely.LineString(r.points) for r in scenario.mission.roads.roads])
    _, off = roads.query_nearest(shapely.points(points[::5]), return_distance=True)
    spread = np.hypot(*(points - points.mean(axis=0)).T)
    return (
        f"{name:14} moving at {np.median(speeds[speeds >= _STOPPED]):.2f} m/s, "
        f"top {speeds.max():.1f}; stopped {np.mean(speeds < _STOPPED):.0%}; "
        f"{np.median(spread):.0f} m from their middle, farthest {spread.max():.0f}; "
        f"{np.median(off):.1f} m off the roads, farthest {off.max():.0f}"
    )


if __name__ == "__main__":
    main()
