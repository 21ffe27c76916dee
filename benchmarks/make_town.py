"""Draw the imaginary town of config/town.yaml and hill_town.yaml, and an hour of errands in it.

python -m benchmarks.make_town [--seed N] [--out FOLDER]

People and vans take the shortest way from one errand to the next, beside the mapped line. They wait
at junctions, stop, and change their minds, and people cut across open ground.
"""

import argparse
import json
import math
from collections.abc import Iterator
from itertools import combinations, pairwise
from pathlib import Path
from typing import NamedTuple

import networkx as nx
import numpy as np
import rasterio
import shapely
from shapely.ops import substring

from lomoro.model.geometry import Point
from lomoro.scenario.earth import MapFrame
from lomoro.scenario.schema import Origin

FRAME = MapFrame(Origin(lat=54.7, lon=2.5))  # on the Dogger Bank, where no real town is
DURATION = 3600
PARK = shapely.Point(-330, 170).buffer(95)  # people leave its paths
MARKET = shapely.Point(0, 0).buffer(30)
LANDING_PLACES = shapely.MultiPoint([(-75, 190), (-250, -45), (195, -135)]).buffer(32)
SETBACK = 7.0  # metres from the middle of a street to a wall
WALKERS = ["ada", "ben", "cleo", "dev", "elif", "finn", "gus", "hana"]
VANS = ["post_van"]


class Manner(NamedTuple):
    pace: tuple[float, float]
    """In m/s."""
    beside: float
    """Metres to the right of the mapped line."""
    errand: tuple[float, float]
    """The shortest and longest stop, in seconds."""


ON_FOOT, DRIVING = Manner((1.0, 1.6), 4.0, (5, 240)), Manner((5.0, 7.5), 2.0, (40, 300))


def curve(*points: Point) -> list[Point]:
    """Round the corners, by Chaikin's method. A line that ends where it starts stays closed."""
    line, closed = np.array(points, float), points[0] == points[-1]
    for _ in range(3):
        cuts = np.stack([0.75 * line[:-1] + 0.25 * line[1:], 0.25 * line[:-1] + 0.75 * line[1:]], 1)
        cuts = cuts.reshape(-1, 2)
        line = np.vstack([cuts, cuts[:1]] if closed else [line[:1], cuts, line[-1:]])
    return list(shapely.LineString(line).simplify(0.5).coords)


def streets() -> dict[str, tuple[str, list[Point]]]:
    """Each street's kind and line. One that ends at another overshoots, and is trimmed later."""
    wall = [(-150, -40), (-145, 90), (-40, 160), (100, 140), (165, 20), (120, -115), (-50, -140)]
    square = [(-32, -24), (38, -18), (34, 32), (-36, 26)]
    lawn = [(-400, 130), (-390, 230), (-290, 250), (-245, 170), (-300, 95)]
    roads: dict[str, list[Point]] = {
        "Wall Street": curve(*wall, wall[0]),
        "Market Square": [*square, square[0]],
        "West Gate": curve((-470, -10), (-330, 15), (-200, -15), (-29, 2)),
        "East Gate": curve((31, 6), (160, 15), (300, 0), (470, 30)),
        "North Gate": curve((0, 24), (-5, 110), (20, 210), (10, 310)),
        "Bridge Street": curve((2, -16), (10, -120), (-10, -220), (0, -300)),
        "River Road": curve((-400, -130), (-250, -215), (0, -205), (200, -235), (420, -150)),
        "Mill Lane": curve((-320, 13), (-335, -80), (-310, -188)),
        "Tanner Street": curve((-336, -78), (-230, -95), (-112, -78)),
        "Park Road": curve((-215, -14), (-205, 120), (-170, 250), (20, 255), (236, 200)),
        "First Terrace": [(222, 208), (250, -221)],
        "Second Terrace": [(305, 140), (326, -192)],
        "Third Terrace": [(385, 140), (402, -162)],
        "School Street": [(223, 128), (391, 137)],
        "Orchard Street": [(125, -72), (403, -66)],
        "The Crescent": curve((280, 126), (275, 215), (370, 225), (362, 130)),
        "Well Close": curve((-95, 245), (-100, 285), (-130, 310)),
        "Smithy Yard": curve((-150, -205), (-155, -250), (-195, -275)),
        "Dock Lane": curve((140, -217), (135, -270), (190, -295)),
        "Church Street": curve((85, 120), (115, 170), (130, 233)),
    }
    paths = {
        "Park Walk": curve(*lawn, lawn[0]),
        "Park Gate": curve((-345, 6), (-355, 60), (-340, 118)),
        "Lime Avenue": curve((-263, 175), (-230, 185), (-186, 170), (-88, 113)),
        "Bakers' Row": curve((-33, 23), (-75, 50), (-130, 85)),
        "Candle Alley": curve((32, 29), (70, 70), (116, 105)),
        "Fish Steps": curve((35, -15), (70, -65), (100, -105), (95, -228)),
        "Rope Walk": curve((-29, -21), (-60, -70), (-85, -115), (-110, -213)),
    }
    kinds = {"road": roads, "path": paths}
    return {name: (kind, line) for kind, lines in kinds.items() for name, line in lines.items()}


def town() -> nx.Graph:
    """Return the streets, cut where they cross, with points as nodes."""
    drawn = streets()
    lines = [shapely.LineString(line) for _, line in drawn.values()]
    graph, tree = nx.Graph(), shapely.STRtree(lines)
    for part in shapely.union_all(lines, grid_size=0.1).geoms:
        name = list(drawn)[tree.nearest(part.interpolate(0.5, normalized=True))]
        for a, b in pairwise(part.coords):
            length = math.dist(a, b)
            graph.add_edge(a, b, name=name, use=drawn[name][0], length=length, street=length)
    for end in [node for node, degree in graph.degree if degree == 1]:
        near = nx.single_source_dijkstra_path(graph, end, cutoff=25, weight="length")
        overshoots = [way for node, way in near.items() if graph.degree[node] > 2]
        graph.remove_nodes_from(min(overshoots, key=len, default=[])[:-1])
    return graph


def as_geojson(graph: nx.Graph) -> str:
    features = []
    for name, (kind, _) in streets().items():
        pieces = [edge for *edge, own in graph.edges(data="name") if own == name]
        line = shapely.line_merge(shapely.MultiLineString(pieces))
        geometry = {"type": "LineString", "coordinates": _degrees(line.coords, 7)}
        features.append(({"name": name, "use": kind}, geometry))
    return _collection(features)


def buildings(graph: nx.Graph, rng: np.random.Generator) -> str:
    """Return GeoJSON of terraces along the roads. They are tallest round the market."""
    ways = shapely.MultiLineString(list(graph.edges)).buffer(SETBACK - 0.5)
    taken, features = shapely.union_all([ways, PARK, MARKET, LANDING_PLACES]), []
    roads = (shapely.LineString(line) for kind, line in streets().values() if kind == "road")
    for kerb in (road.offset_curve(side * SETBACK) for road in roads for side in (1, -1)):
        along = 0.0
        while along < kerb.length - 15:
            length, depth = rng.uniform(22, 55), rng.uniform(11, 16)
            front = substring(kerb, along, along + length).coords
            wall = shapely.LineString([front[0], front[-1]])
            sides = (wall.offset_curve(side * (depth / 2 + 1)) for side in (1, -1))
            blocks = (each.buffer(depth / 2, cap_style="flat") for each in sides)
            block = next((each for each in blocks if not each.intersects(taken)), None)
            along += length + 4 if block else 5
            if block and wall.length > 15:
                taken = taken.union(block.buffer(2))
                height = 6 + 14 * math.exp(-block.distance(MARKET) / 150) + rng.uniform(0, 4)
                outline = {"type": "Polygon", "coordinates": [_degrees(block.exterior.coords, 6)]}
                features.append(({"height": round(height)}, outline))
    return _collection(features)


def write_hill(path: Path) -> None:
    """Write a GeoTIFF of ground that rises from the river to a hill 30 m high behind the park."""
    (west, south), (east, north) = FRAME.to_degrees([(-700, -550), (700, 550)])
    rows, columns = 44, 56
    transform = rasterio.transform.from_bounds(west, south, east, north, columns, rows)
    lon, lat = rasterio.transform.xy(transform, *np.indices((rows, columns)).reshape(2, -1))
    x, y = FRAME.to_metres(np.column_stack([lon, lat])).T
    heights = 10 + 0.015 * y + 30 * np.exp(-((x + 300) ** 2 + (y - 220) ** 2) / (2 * 170**2))
    shape = {"width": columns, "height": rows, "count": 1, "dtype": "float32"}
    with rasterio.open(
        path, "w", "GTiff", crs="EPSG:4326", transform=transform, compress="deflate", **shape
    ) as raster:
        raster.write(heights.round(1).reshape(1, rows, columns).astype("float32"))
        raster.units = ("m",)


def _collection(features: list[tuple[dict, dict]]) -> str:
    lines = (
        json.dumps({"type": "Feature", "properties": tags, "geometry": shape}, separators=",:")
        for tags, shape in features
    )
    return '{"type":"FeatureCollection","features":[\n' + ",\n".join(lines) + "\n]}\n"


def errands(graph: nx.Graph, manner: Manner, rng: np.random.Generator) -> np.ndarray:
    """Return rows of time, x and y."""
    rows: list[tuple[float, float, float]] = []
    for (x, y), pace, wait in _waypoints(graph, manner, rng):
        time = rows[-1][0] + max(math.dist(rows[-1][1:], (x, y)) / pace, 0.5) if rows else 0.0
        rows += [(time, x, y), (time + wait, x, y)] if wait else [(time, x, y)]
        if time > DURATION:
            break
    return np.array(rows)


def _waypoints(
    graph: nx.Graph, manner: Manner, rng: np.random.Generator
) -> Iterator[tuple[Point, float, float]]:
    """Yield a place, the pace on the way there, and the seconds spent there."""
    nodes = sorted(graph)
    street = np.array([graph.degree(node, "street") for node in nodes], float)
    goals = (nodes[index] for index in rng.choice(len(nodes), DURATION, p=street / street.sum()))
    here = next(goals)
    for goal in goals:
        way = nx.shortest_path(graph, here, goal, "length")
        changes_mind = rng.random() < 0.2
        way = way[: len(way) // 2 + 1] if changes_mind else way
        pace = rng.uniform(*manner.pace)
        for before, here in pairwise(way):
            east, north = np.subtract(here, before) * manner.beside / math.dist(here, before)
            wait = 0.0
            if here == way[-1] and not changes_mind:
                wait = math.exp(rng.uniform(*np.log(manner.errand)))
            elif graph.degree[here] > 3 and rng.random() < 0.3:
                wait = rng.uniform(3, 25)
            if wait or graph.degree[here] > 2 or math.dist(here, before) > 12:
                yield (here[0] + north, here[1] - east), pace, wait


def with_lawns(graph: nx.Graph) -> nx.Graph:
    """Return the ways that people take, which include some that are on no map."""
    graph = graph.copy()
    for a, b in combinations([node for node in graph if shapely.contains_xy(PARK, *node)], 2):
        graph.add_edge(a, b, length=math.dist(a, b), street=1.0)
    return graph


def as_csv(tracks: dict[str, np.ndarray]) -> str:
    lines = [
        f"{name},{time:.1f},{lat:.6f},{lon:.6f}\n"
        for name, rows in tracks.items()
        for time, (lon, lat) in zip(rows[:, 0], _degrees(rows[:, 1:], 6), strict=True)
    ]
    return "".join(["id,time,lat,lon\n", *lines])


def _degrees(points: np.ndarray, digits: int) -> list[list[float]]:
    return FRAME.to_degrees(points).round(digits).tolist()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--out", type=Path, default=Path("config/town"))
    args = parser.parse_args()
    graph, rng = town(), np.random.default_rng(args.seed)
    paths = with_lawns(graph)
    roads = graph.edge_subgraph((a, b) for a, b, kind in graph.edges(data="use") if kind == "road")
    files = {
        "streets.geojson": as_geojson(graph),
        "walkers.csv": as_csv({name: errands(paths, ON_FOOT, rng) for name in WALKERS}),
        "vans.csv": as_csv({name: errands(roads, DRIVING, rng) for name in VANS}),
        "buildings.geojson": buildings(graph, rng),
    }
    args.out.mkdir(parents=True, exist_ok=True)
    for name, text in files.items():
        (args.out / name).write_text(text, encoding="utf-8")
    write_hill(args.out / "ground.tif")


if __name__ == "__main__":
    main()
