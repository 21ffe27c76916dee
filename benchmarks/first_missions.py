"""Whether what `init` writes flies, and whether `check` foretells misses, on generated maps.

python -m benchmarks.first_missions init --maps 200      # ten minutes of what `init` writes
python -m benchmarks.first_missions check --maps 200     # a minute of targets placed anywhere
python -m benchmarks.first_missions files MAP...         # as `init`, on maps of your own

The generated maps are from 2 m to 20 km across, and have loops, stubs and tiny roads.
"""

import argparse
import json
import math
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

import networkx as nx
import numpy as np
import shapely

from lomoro import Scenario, load_scenario, simulate
from lomoro.advice.check.checks import assess, shortages
from lomoro.advice.check.rehearsal import rehearse
from lomoro.advice.init.starter import write_starter
from lomoro.model.settings import JunctionRule

_TEN_MINUTES = {"duration": 600, "controller": "kinematic"}


def generated_map(rng: np.random.Generator, across: float) -> str:
    """Return GeoJSON in metres: a spanning tree, some more roads, and odd ones at a few places."""
    places = shapely.multipoints(rng.uniform(0, across, (rng.integers(3, 25), 2)))
    graph = nx.Graph()
    for line in shapely.delaunay_triangles(places, only_edges=True).geoms:
        graph.add_edge(*line.coords, weight=line.length)
    tree = nx.minimum_spanning_tree(graph)
    lines = [list(edge) for edge in graph.edges if tree.has_edge(*edge) or rng.random() < 0.3]
    for place in rng.choice(np.array(graph.nodes), rng.integers(1, 7)):
        size = across * 10 ** rng.uniform(-3, -0.7) + 0.3
        angles = rng.uniform(0, 2 * math.pi) + np.array([0.0, 0.6])
        a, b = (place + size * np.column_stack([np.cos(angles), np.sin(angles)])).tolist()
        here = place.tolist()
        loop, stub, tiny_road = (
            [[here, a, b, here]],
            [[here, a]],
            [[here, a], [a, b], [a, [b[0], a[1]]]],
        )
        lines += (loop, stub, tiny_road)[rng.integers(3)]
    return json.dumps({"type": "MultiLineString", "coordinates": lines})


def starter(seed: int, folder: Path, junctions: JunctionRule, largest: float = 20_000) -> Path:
    rng = np.random.default_rng(seed)
    across = math.exp(rng.uniform(math.log(2), math.log(largest)))
    (folder / "map.geojson").write_text(generated_map(rng, across))
    out, targets = folder / f"{seed}.yaml", int(rng.integers(1, 6))
    return write_starter(
        folder / "map.geojson", out, targets, True, junctions=junctions, crs="local"
    )


def first_mission(seed: int, folder: Path, junctions: JunctionRule) -> Scenario:
    return load_scenario(starter(seed, folder, junctions), _TEN_MINUTES | {"seed": seed})


def placed_anywhere(seed: int, folder: Path) -> Scenario:
    """Return a minute of the paper's targets, under `junctions: present`, with any fleet."""
    path, rng = starter(seed, folder, "present", 5000), np.random.default_rng([seed, 1])
    roads = load_scenario(path).mission.roads.roads
    targets = []
    for _ in range(rng.integers(1, 5)):
        road = roads[rng.integers(len(roads))]
        place = {"position": road.point_at(rng.uniform(0, road.length))}
        keys = {"speed": rng.uniform(0.1, 2.0), "max_gap": rng.uniform(40, 300)}
        targets.append(keys | (place if rng.random() < 0.7 else {}))
    changes = {"duration": 60, "controller": "kinematic", "seed": seed, "targets": targets}
    return load_scenario(path, changes | {"uavs.0.count": int(rng.integers(2, 12))})


def _missions(args: argparse.Namespace, folder: Path) -> Iterator[tuple[str, Scenario]]:
    if args.what == "files":
        for file in args.files:
            path = write_starter(file, folder / f"{file.name}.yaml", junctions=args.junctions)
            yield file.name, load_scenario(path, _TEN_MINUTES)
        return
    for seed in range(args.first, args.first + args.maps):
        if args.what == "init":
            yield f"seed {seed}", first_mission(seed, folder, args.junctions)
        else:
            yield f"seed {seed}", placed_anywhere(seed, folder)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("what", choices=["init", "check", "files"])
    parser.add_argument("files", nargs="*", type=Path)
    parser.add_argument("--maps", type=int, default=200)
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    parser.add_argument("--junctions", default="free", help="as for `lomoro init`")
    args = parser.parse_args()
    tally: Counter[str] = Counter()
    with TemporaryDirectory() as name:
        for label, scenario in _missions(args, Path(name)):
            findings = assess(scenario) + shortages(scenario, rehearse(scenario))
            misses = simulate(scenario).misses
            kinds = {finding.kind for finding in findings}
            said = "the first watch" if "first watch" in kinds else "else" if kinds else "nothing"
            tally[f"{'a miss' if misses else 'no miss'}, and a warning of {said}"] += 1
            if misses and (args.what != "check" or "first watch" not in kinds):
                print(f"{label}: {misses[0]}; `check` found {sorted(kinds)}", flush=True)
    print(*(f"{count:4} with {case}" for case, count in sorted(tally.items())), sep="\n")


if __name__ == "__main__":
    main()
