"""How time and memory grow with the map: `python benchmarks/large_map.py MAP`.

MAP is laid out once, and ten times side by side, as GeoJSON. For each, `lomoro init` writes a
scenario, which is loaded and then flown. Times are processor seconds. Memory is the peak that
Python and NumPy allocate in a second pass.
"""

import argparse
import json
import time
import tracemalloc
from collections.abc import Callable
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from lomoro import load_scenario, simulate
from lomoro.advice.init.starter import write_starter
from lomoro.model.roads import RoadNetwork

COPIES, COLUMNS = 10, 4
FLIGHT = {"duration": 120, "controller": "kinematic"}


def tiled(roads: RoadNetwork, copies: int) -> str:
    """Return copies of the roads in rows, each joined to the one before it and the one below."""
    nodes = np.array(list(roads.nodes.values()))
    pitch = np.ptp(nodes, axis=0) + 50
    lines = []
    for copy in range(copies):
        row, column = divmod(copy, COLUMNS)
        offset = pitch * (column, row)
        lines += [np.array(road.points) + offset for road in roads.roads]
        for axis in np.flatnonzero((column, row)):
            near, far = nodes[nodes[:, axis].argmin()], nodes[nodes[:, axis].argmax()]
            lines.append(np.array([near, far - pitch * np.eye(2)[axis]]) + offset)
    return json.dumps({"type": "MultiLineString", "coordinates": [each.tolist() for each in lines]})


def cost(job: Callable[[], object]) -> tuple[float, float]:
    """Return seconds and megabytes."""
    start = time.process_time()
    job()
    seconds = time.process_time() - start
    tracemalloc.start()
    job()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return seconds, peak / 1e6


def measure(roads: RoadNetwork, copies: int, folder: Path) -> dict[str, tuple[float, float]]:
    drawing, path = folder / f"{copies}.geojson", folder / f"{copies}.yaml"
    drawing.write_text(tiled(roads, copies))
    write_starter(drawing, path, crs="local")
    costs = {"load": cost(lambda: load_scenario(path).mission.horizon)}
    scenario = load_scenario(path, FLIGHT)
    run = simulate(scenario)
    costs["plan and fly"] = cost(partial(simulate, scenario))
    print(
        f"{copies:2} ×: {len(scenario.map.roads):,} pieces of road, "
        f"{len(scenario.mission.roads.junctions):,} junctions, {len(scenario.stations)} stations, "
        f"{len(run.replans)} replans, {len(run.misses)} misses"
    )
    return costs


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("map", type=Path)
    source = {"file": parser.parse_args().map.resolve(), "largest_piece": True}
    roads = load_scenario(changes={"map": source}).mission.roads
    with TemporaryDirectory() as folder:
        small, large = (measure(roads, copies, Path(folder)) for copies in (1, COPIES))
    print("| Step | Seconds | Ratio | MB | Ratio |\n|---|---|---|---|---|")
    for step in small:
        pairs = zip(small[step], large[step], strict=True)
        print(f"| {step} |", *(f"{a:.2f} → {b:.2f} | {b / a:.1f} |" for a, b in pairs))


if __name__ == "__main__":
    main()
