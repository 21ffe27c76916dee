"""Placed stations against k-means over the length of road, by the active UAVs of whole missions.

python -m benchmarks.stations MAP TRACKS [FLOWN_TRACKS] [--seeds N]

The mission is what `lomoro init MAP --tracks FLOWN_TRACKS` writes, with the kinematic controller.
Only the stations' places differ, and both ways get as many. They are placed for TRACKS.
"""

import argparse
from pathlib import Path
from statistics import fmean
from tempfile import TemporaryDirectory

import numpy as np

from lomoro import load_scenario, simulate
from lomoro.advice.init.starter import write_starter
from lomoro.advice.placement import Placement, road_samples
from lomoro.advice.station_siting import (
    allowed_sites,
    station_layouts,
    stations_at,
    whereabouts,
)
from lomoro.model.geometry import Point
from lomoro.scenario.files import vary


def k_means(samples: np.ndarray, count: int) -> list[Point]:
    """Lloyd's algorithm, from the farthest point each time, with each centre on a road at last."""
    centres = samples[:1].copy()
    while True:
        for last in [False] * 20 + [True]:
            owner = _distances(samples, centres).argmin(axis=1)
            for index in np.unique(owner):
                own = samples[owner == index]
                mean = own.mean(axis=0, keepdims=True)
                centres[index] = own[_distances(own, mean).argmin()] if last else mean[0]
        if len(centres) == count:
            return [(x, y) for x, y in centres.tolist()]
        centres = np.vstack([centres, samples[_distances(samples, centres).min(axis=1).argmax()]])


def _distances(points: np.ndarray, others: np.ndarray) -> np.ndarray:
    return np.linalg.norm(points[:, None] - others[None], axis=2)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("map", type=Path)
    parser.add_argument("tracks", type=Path)
    parser.add_argument("flown", type=Path, nargs="?")
    parser.add_argument("--seeds", type=int, default=1)
    args = parser.parse_args()
    with TemporaryDirectory() as folder:
        path = write_starter(args.map, Path(folder, "a.yaml"), tracks=args.flown or args.tracks)
        scenario = load_scenario(path, {"controller": "kinematic"})
        known = load_scenario(path, {"targets.0.tracks": str(args.tracks.resolve())})
    count, roads = len(scenario.stations), road_samples(scenario.mission.roads)
    targets = whereabouts(known)
    placement = Placement(known.mission, targets)
    busy = np.repeat(
        targets.places, (5000 * targets.present / targets.present.sum()).astype(int), 0
    )
    ways = {
        "k-means over the roads": k_means(roads, count),
        "k-means over the tracks": k_means(busy, count),
        "placed": station_layouts(placement, allowed_sites(known, None), count)[-1].stations,
    }
    for way, places in ways.items():
        figures = f"estimate {placement.price(places).uavs:.2f}"
        if args.seeds and "tracks" not in way:
            sited = vary(scenario, {"stations": stations_at(scenario, places)})
            runs = [simulate(sited, seed=seed + 1) for seed in range(args.seeds)]
            figures += f", flown {fmean(run.active_uavs for run in runs):.2f}"
            figures += f", misses {sum(len(run.misses) for run in runs)}"
        print(f"{args.map.name}, {count} stations, {way}: {figures}", flush=True)


if __name__ == "__main__":
    main()
