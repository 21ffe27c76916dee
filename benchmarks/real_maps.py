"""What real map files come to, in a table. docs/data.md says where to get some.

python -m benchmarks.real_maps FILE...

"Ends" are the nodes where other than two pieces meet, so dead ends count.
"""

import argparse
import math
import time
from pathlib import Path

import networkx as nx

from lomoro.scenario.maps.map_file import MapFile
from lomoro.scenario.maps.reading import read_map


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="+", type=Path)
    print("| File | Road, km | Ends | Dead ends | Pieces | One-way | Covered | Seconds |")
    for path in parser.parse_args().files:
        began = time.perf_counter()
        roads = read_map(path, MapFile(file=path.name))
        seconds, graph = time.perf_counter() - began, nx.Graph(roads.roads)
        length = sum(math.dist(roads.nodes[a], roads.nodes[b]) for a, b in roads.roads)
        ends = [degree for _, degree in graph.degree if degree != 2]
        counts = len(ends), ends.count(1), nx.number_connected_components(graph)
        cells = path.name, f"{length / 1000:.1f}", *counts, len(roads.one_way), len(roads.covered)
        print("|", " | ".join(map(str, cells)), f"| {seconds:.1f} |")


if __name__ == "__main__":
    main()
