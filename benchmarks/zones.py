"""How the time to start and to fly grows with the corners of no-fly zones."""

import argparse
import math
import time

import numpy as np
import shapely

from lomoro import Scenario, simulate

SIDE = 2_000.0  # metres
STREETS = 11


def ring(x, y, radius, corners, wobble=0.0):
    angles = np.linspace(0, 2 * math.pi, corners, endpoint=False) + math.pi / 4
    radii = radius + wobble * np.random.default_rng(corners).uniform(-1, 1, corners)
    return np.column_stack([x + radii * np.cos(angles), y + radii * np.sin(angles)]).tolist()


def one_outline(corners):
    """A surveyed boundary that fills one block."""
    return [ring(900, 900, 70, corners, wobble=1.0)]


def many_outlines(corners):
    """Round zones of 100 corners, one to a block."""
    blocks = np.random.default_rng(1).permutation(100)[: corners // 100]
    return [ring(100 + 200 * (k % 10), 100 + 200 * (k // 10), 60, 100) for k in blocks]


def houses(corners):
    """Squares, 25 to a block, too far apart to merge: no corner can be simplified away."""
    rows = [200 * block + 36 + 32 * house for block in range(10) for house in range(5)]
    places = np.random.default_rng(1).permutation([(x, y) for x in rows for y in rows])
    return [ring(x, y, 10, 4) for x, y in places[: corners // 4]]


def town(outlines):
    grid = np.linspace(0, SIDE, STREETS).tolist()
    nodes = {f"{i}/{j}": (x, y) for i, x in enumerate(grid) for j, y in enumerate(grid)}
    roads = [
        pair
        for i in range(STREETS)
        for j in range(STREETS - 1)
        for pair in ((f"{i}/{j}", f"{i}/{j + 1}"), (f"{j}/{i}", f"{j + 1}/{i}"))
    ]
    uav = {"max_speed": 15, "battery": 130, "hover_drain": 0.07, "cruise_drain": 0.08}
    return {
        "format": 1,
        "duration": 300,
        "controller": "kinematic",
        "map": {"nodes": nodes, "roads": roads},
        "pad": (1000, 1000),
        "stations": [{"id": "yard", "position": (1000, 800), "charge_rate": 0.08}],
        "uavs": [{"count": 8, "sensor_range": 40, **uav}],
        "targets": [{"count": 4, "speed": 1.0, "max_gap": 240}],
        "no_fly": [{"id": str(k), "polygon": outline} for k, outline in enumerate(outlines)],
    }


def main():
    shapes = {shape.__name__: shape for shape in (one_outline, many_outlines, houses)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--shapes", nargs="+", choices=shapes, default=list(shapes))
    parser.add_argument("--corners", nargs="+", type=int, default=[1_000, 10_000])
    args = parser.parse_args()
    simulate(Scenario.model_validate(town([ring(900, 900, 70, 4)]) | {"duration": 5}))  # compile
    print("| Zones | Corners | To fly round | Fence, s | 300 s of flight, s | Misses |")
    print("|---|--:|--:|--:|--:|--:|")
    for name in args.shapes:
        for corners in args.corners:
            outlines = shapes[name](corners)
            assert all(shapely.Polygon(outline).is_valid for outline in outlines)
            start = time.process_time()
            scenario = Scenario.model_validate(town(outlines))
            kept = len(scenario.mission.fence.corners)
            built = time.process_time()
            misses = len(simulate(scenario).misses)
            flown = time.process_time()
            row = name, f"{corners:,}", kept, f"{built - start:.1f}", f"{flown - built:.1f}", misses
            print("|", " | ".join(map(str, row)), "|", flush=True)


if __name__ == "__main__":
    main()
