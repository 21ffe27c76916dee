"""How time and memory grow with the area of a site that has terrain and buildings.

python -m benchmarks.large_site [--duration SECONDS]

It generates a town of 1,764 buildings on rolling ground, and one of ten times the area and
buildings. In each, a fresh `lomoro run` watches the same 24 walkers with cameras on gimbals.
Run any mission with a camera first, so that the kernels are compiled.
"""

import argparse
import json
import os
import subprocess
import sys
from itertools import product
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import shapely

BLOCKS = (14, 44)  # along each side of the town
BLOCK = 110.0  # metres between streets, with three by three buildings between them
CELL = 10.0  # metres, of the terrain
UAV = {
    "count": 18,
    "max_speed": 15,
    "flight_time": "45 min",
    "charge_time": "35 min",
    "altitude": 100,
    "camera": {"pixels": [1920, 1080], "field_of_view": [7, 62], "slew": 90},
}


def write_town(folder: Path, blocks: int, duration: float) -> Path:
    streets, rng = BLOCK * (np.arange(blocks + 1) - blocks // 2), np.random.default_rng(1)
    lines = [[(a, b) for b in streets] for a in streets]
    roads = shapely.MultiLineString([*lines, *([(b, a) for a, b in line] for line in lines)])
    (folder / "roads.geojson").write_text(shapely.to_geojson(roads))

    fronts = (streets[:-1, None] + (12, 44, 76)).ravel()
    houses = [
        {
            "type": "Feature",
            "properties": {"height": round(rng.uniform(4, 18), 1)},
            "geometry": shapely.box(x, y, x + 22, y + 22).__geo_interface__,
        }
        for x, y in product(fronts, fronts)
    ]
    (folder / "houses.geojson").write_text(json.dumps(houses))

    across = np.arange(streets[0] - 200, streets[-1] + 200, CELL)
    heights = 15 * np.outer(np.sin(across[::-1] / 400), np.cos(across / 300))
    header = f"ncols {len(across)}\nnrows {len(across)}\n"
    header += f"xllcenter {across[0]}\nyllcenter {across[0]}\ncellsize {CELL}"
    np.savetxt(folder / "ground.asc", heights, "%.2f", header=header, comments="")

    starts = np.random.default_rng(2).uniform(-600, 600, (24, 2)).round().tolist()
    scenario = {
        "duration": duration,
        "sensing": {"noise": 2, "miss_rate": 0.1, "handover": 120},
        "map": {"file": "roads.geojson", "crs": "local"},
        "terrain": {"file": "ground.asc", "crs": "local"},
        "buildings": {"file": "houses.geojson", "crs": "local"},
        "pad": [0, 0],
        "stations": [{"id": "west", "position": [-330, 0]}, {"id": "east", "position": [330, 0]}],
        "uavs": [UAV],
        "targets": [{"position": place, "speed": [0, 2], "max_gap": 180} for place in starts],
    }
    (folder / "town.yaml").write_text(json.dumps(scenario))
    return folder / "town.yaml"


def measure(scenario: Path) -> tuple[float, float]:
    """Return the processor seconds and the peak megabytes of one run, from start to exit."""
    command = [sys.executable, "-m", "lomoro", "run", scenario, "--controller", "kinematic"]
    with subprocess.Popen([*command, "--out", scenario.with_name("run")]) as process:
        _, status, used = os.wait4(process.pid, 0)
    if os.waitstatus_to_exitcode(status) not in (0, 1):
        sys.exit("The mission was not flown.")
    return used.ru_utime + used.ru_stime, used.ru_maxrss / 1000


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--duration", type=float, default=120, help="seconds (default: 120)")
    duration, rows = parser.parse_args().duration, []
    for blocks in BLOCKS:
        with TemporaryDirectory() as folder:
            cost = measure(write_town(Path(folder), blocks, duration))
        rows.append(((blocks * BLOCK / 1000) ** 2, 9 * blocks**2, *cost))
    rows.append(tuple(np.divide(rows[1], rows[0])))
    print(f"{'':8}{'km²':>10}{'buildings':>10}{'seconds':>10}{'MB':>10}")
    for name, row in zip(("small", "large", "ratio"), rows, strict=True):
        print(f"{name:8}" + "".join(f"{each:10,.1f}" for each in row))


if __name__ == "__main__":
    main()
